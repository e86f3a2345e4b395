"""Chunk f, with which the EXIF orientation turns only the first frame."""

import zlib

from PIL import Image

from tests.web.support import assert_same, encoded, exif_with, noise, with_chunks
from tests.web.test_bitmap import drawn

FIRST, SECOND = (noise("RGB", 13, 6, seed) for seed in range(2))
TURNED = FIRST.transpose(Image.Transpose.ROTATE_270)


def two_frames(**options):
    exif = zlib.compress(exif_with(6).removeprefix(b"Exif\0\0"))
    return with_chunks(encoded(FIRST, append_images=[SECOND], **options), ("e", exif), ("f", b""))


def test_the_viewer_turns_only_the_first_frame(viewer):
    viewer.pick(two_frames())
    for expected in TURNED, SECOND, TURNED:
        viewer.press("1")
        assert_same(viewer.canvas(), expected)
        assert_same(viewer.saved(), expected)
        viewer.press(".")


def test_a_bitmap_is_turned_only_for_the_first_frame(site):
    page = site.open("", {"a.vvc": two_frames()})
    assert_same(drawn(page, "'a.vvc'"), TURNED)
    assert_same(drawn(page, "'a.vvc', { frame: 1 }"), SECOND)


def test_an_animation_ends_where_that_changes_the_size(site):
    site.open('<img src="a.vvc">', {"a.vvc": two_frames(duration=20, loop=0)})
    assert site.heard(1) == ["load"]
    assert_same(site.shot(), TURNED)
