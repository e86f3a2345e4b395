"""`imageBitmap`, the way to a canvas."""

import base64

import pytest
from PIL import Image

import vvformat
from tests.albums import packed
from tests.support import loaded, sample
from tests.web.support import FLIGHT, assert_same, encoded, noise, slow_file

A, B = noise("RGB", 30, 20), noise("L", 12, 16)

DRAW = """async () => {
    try {
        const bitmap = await VVC.imageBitmap(%s);
        const { width, height } = bitmap;
        const canvas = Object.assign(document.createElement("canvas"), { width, height });
        canvas.getContext("2d").drawImage(bitmap, 0, 0);
        return canvas.toDataURL().split(",")[1];
    } catch (error) {
        return [error instanceof VVC.VVCError ? error.rule : error.name, error.message];
    }
}"""


@pytest.fixture(scope="module")
def files():
    return {
        "a.vvc": encoded(A),
        "album.vvc": packed({"a": A, "b": B}),
        "flight.vvc": FLIGHT.read_bytes(),
        "screen.vvc": encoded(sample("interface", "RGB", (0, 0, 512, 256)), coding="context"),
        "slow.vvc": slow_file(),
    }


@pytest.fixture
def page(site, files):
    return site.open("", files)


def drawn(page, arguments):
    return loaded(base64.b64decode(page.evaluate(DRAW % arguments)))


def test_it_takes_an_address_or_bytes(page):
    response = "await (await fetch('a.vvc'))"
    for file in [
        "'a.vvc'",
        "new URL('a.vvc', location)",
        f"{response}.blob()",
        f"{response}.arrayBuffer()",
        f"new Uint8Array({response}.arrayBuffer())",
    ]:
        assert_same(drawn(page, file), A)


def test_it_gives_the_frame_or_the_member_that_is_asked_for(page):
    fifth = Image.fromarray(vvformat.read(FLIGHT).render(frame=4))
    assert_same(drawn(page, "'flight.vvc', { frame: 4 }"), fifth)
    assert_same(drawn(page, "'album.vvc'"), A)
    assert_same(drawn(page, "'album.vvc', { member: 'b' }"), B)


def test_other_options_go_to_the_browser(page):
    flipped = A.transpose(Image.Transpose.FLIP_TOP_BOTTOM)
    assert_same(drawn(page, "'a.vvc', { imageOrientation: 'flipY' }"), flipped)


def test_each_failure_has_its_kind_and_its_reason(page):
    for arguments, kind, reason in [
        ("new Blob(['no image'])", "signature", "not a .vvc image"),
        ("'a.vvc', { limits: { pixels: 599 } }", "limit-pixels", "600"),
        ("'missing.vvc'", "Error", "status 404"),
        ("'a.vvc', { frame: 1 }", "RangeError", "from 0 to 0"),
        ("'a.vvc', { member: 'a' }", "RangeError", "only an album"),
        ("'album.vvc', { member: 'c' }", "RangeError", 'no member "c"'),
        ("'a.vvc', { limits: { pixel: 1 } }", "TypeError", 'no limit "pixel"'),
        ("null", "TypeError", "not null"),
        ("new Blob(), { signal: AbortSignal.abort() }", "AbortError", ""),
    ]:
        name, message = page.evaluate(DRAW % arguments)
        assert name == kind
        assert reason in message


def test_progress_rises_to_one(page):
    drawn(page, "'screen.vvc', { onProgress: (share) => (window.shares ??= []).push(share) }")
    shares = page.evaluate("shares")
    assert shares == sorted(shares)
    assert (len(shares) > 5, shares[-1]) == (True, 1)


def test_a_signal_ends_those_at_work_and_those_that_wait(page):
    start = """async () => {
        const blob = await (await fetch("slow.vvc")).blob();
        window.controller = new AbortController();
        const options = { signal: controller.signal, limits: { pixels: 2 ** 30 } };
        window.jobs = Array.from({ length: 6 }, () => VVC.imageBitmap(blob, options).catch(String));
    }"""
    with page.expect_worker() as started:
        page.evaluate(start)
    with started.value.expect_event("close"):
        assert page.evaluate("controller.abort('enough'), Promise.all(jobs)") == ["enough"] * 6
    assert_same(drawn(page, "'a.vvc'"), A)
