"""The viewer answers, shows progress and can be stopped while its worker is at work."""

import pytest
from playwright.sync_api import expect

from tests.support import sample
from tests.web.support import FLIGHT, all_holes, assert_same, encoded, slow_file

RECORD_PROGRESS = """() => {
    const bar = document.querySelector("progress");
    window.shares = [];
    new MutationObserver(() => shares.push(bar.value)).observe(bar, { attributes: true });
}"""


@pytest.mark.parametrize(
    "cancel",
    [lambda viewer: viewer.press("Escape"), lambda viewer: viewer.button("Cancel").click()],
    ids=["key", "button"],
)
def test_opening_can_be_cancelled(viewer, cancel):
    with viewer.page.expect_worker() as started:
        viewer.pick(slow_file(), wait=False)
    expect(viewer.page.locator("#work")).to_contain_text("Drawing")
    with started.value.expect_event("close"):
        cancel(viewer)
    expect(viewer.page.get_by_role("alert")).to_contain_text("Stopped opening picture.vvc")
    expect(viewer.page.get_by_role("progressbar")).to_be_hidden()
    viewer.pick(FLIGHT)
    assert viewer.canvas().size == (256, 192)


def test_another_file_need_not_wait_for_a_slow_one(viewer):
    viewer.pick(slow_file(), wait=False)
    expect(viewer.page.locator("#work")).to_contain_text("Drawing")
    viewer.pick(FLIGHT)
    assert viewer.canvas().size == (256, 192)


def test_the_picture_outlives_a_cancelled_save(viewer):
    viewer.pick(all_holes((8192, 8192), "L"))
    before = viewer.canvas()
    viewer.page.evaluate("for (const id of ['save', 'cancel']) document.getElementById(id).click()")
    expect(viewer.page.locator("#status")).to_have_text("Stopped.")
    viewer.press("1", "0")
    assert_same(viewer.canvas(), before)


def test_progress_rises_in_steps(viewer):
    viewer.page.evaluate(RECORD_PROGRESS)
    viewer.pick(encoded(sample("interface", "RGB", (0, 0, 512, 256)), coding="context"))
    shares = list(filter(None, viewer.page.evaluate("shares")))
    assert shares == sorted(shares)
    assert len({round(share, 1) for share in shares}) > 5
