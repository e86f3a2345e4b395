"""Opening files in the page in samples/web, from disk in headless Chromium."""

import pytest
from playwright.sync_api import expect

from tests.support import CONFORMANCE
from tests.web.support import (
    FLIGHT,
    assert_same,
    encoded,
    enlarged,
    noise,
)

MAKE_TRANSFER = """([name, bytes]) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([Uint8Array.from(bytes)], name));
    return transfer;
}"""


def test_a_picked_file_is_enlarged_to_fit_with_sharp_pixels(viewer, tmp_path):
    image = noise("RGB", 37, 50)
    (tmp_path / "noise.vvc").write_bytes(encoded(image))
    with viewer.page.expect_file_chooser() as chooser:
        viewer.button("Choose a file").click()
    chooser.value.set_files(tmp_path / "noise.vvc")
    expect(viewer.page.locator("#zoom")).to_have_text("500%")
    assert_same(viewer.canvas(), enlarged(image, 5))


def test_a_dropped_file_is_shown(viewer):
    image = noise("RGB", 16, 16)
    transfer = viewer.page.evaluate_handle(MAKE_TRANSFER, ["dropped.vvc", list(encoded(image))])
    viewer.page.dispatch_event("#notice", "drop", {"dataTransfer": transfer})
    expect(viewer.page.locator("#name")).to_have_text("dropped.vvc")
    assert_same(viewer.canvas(), enlarged(image, 16))


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("signature--h266", "raw H.266 video"),
        ("signature--wrong", "not a .vvc image"),
        ("checksum--body", "damaged"),
        ("truncated--empty", "ends too soon"),
    ],
)
def test_a_bad_file_replaces_the_picture_with_a_message(viewer, name, message):
    viewer.pick(FLIGHT)
    viewer.pick(CONFORMANCE / "invalid" / f"{name}.vvc")
    expect(viewer.page.get_by_role("alert")).to_contain_text(message)
    expect(viewer.page.locator("#canvas")).to_be_hidden()
    expect(viewer.button("Save PNG")).to_be_disabled()
    viewer.press("s", ".", "Space", "+", "ArrowLeft")


def test_every_control_fits_on_a_narrow_screen(viewer_with):
    viewer = viewer_with(viewport={"width": 320, "height": 560})
    viewer.pick(FLIGHT, "a long name " * 10)
    viewer.button("Details").click()
    for control in viewer.page.locator("button:visible, input:visible, #canvas").all():
        expect(control).to_be_in_viewport(ratio=1)
