"""A frame costs the frames up to it, and types take no more memory than they need."""

import numpy as np
import pytest
from PIL import Image
from recipes import forge

from tests.forgeries import odd_files
from tests.support import opened, photo, saved, tree_of
from vvformat import VVCError
from vvformat.codings.context import reading

PAGES = [photo().crop((9 * n, 5 * n, 9 * n + 45, 5 * n + 37)) for n in range(6)]


def animation(frames=PAGES, **options):
    return saved(frames[0], save_all=True, append_images=frames[1:], **options)


@pytest.fixture
def walked(monkeypatch):
    """Gains an item for each frame that the context coding decodes; None to be interrupted."""
    frames, start = [], reading.State.walk

    class Counted:
        def __init__(self, *arguments):
            self.__dict__["walk"] = start(*arguments)

        def __getattr__(self, name):
            return getattr(self.walk, name)

        def __setattr__(self, name, value):
            setattr(self.walk, name, value)

        def code_frame(self, *arguments):
            root = self.walk.code_frame(*arguments)
            if frames[-1:] == [None]:
                frames.clear()
                raise KeyboardInterrupt
            frames.append(root)
            return root

    def walk(state, *arguments):
        return (start if state.mixer.coder.encoding else Counted)(state, *arguments)

    monkeypatch.setattr(reading.State, "walk", walk)
    return frames


@pytest.mark.parametrize("reduced", [False, True])
def test_each_frame_is_decoded_once_and_only_when_needed(walked, reduced):
    image = opened(animation(lossless=True, coding="context"))
    for frame, decoded in ((0, 1), (2, 3), (1, 3), (3, 4), (5, 6), (0, 6)):
        image.seek(frame)
        if reduced:
            image.draft(None, (20, 16))
        wanted = PAGES[frame].reduce(1 + reduced)
        assert np.abs(np.asarray(image, int) - wanted).max() <= reduced
        assert len(walked) == decoded


def test_an_interrupted_frame_can_be_loaded_again(walked):
    image = opened(animation(lossless=True, coding="context"))
    image.load()
    image.seek(3)
    walked.append(None)
    with pytest.raises(KeyboardInterrupt):
        image.load()
    assert image.tobytes() == PAGES[3].tobytes()


def test_damage_at_the_end_of_the_stream_is_told_at_the_last_frame_and_by_verify():
    *front, (tag, body) = forge.chunks_of(animation(lossless=True, coding="context"))
    data = forge.file(*front, (tag, body + b"\0"))
    image = opened(data)
    assert image.tobytes() == PAGES[0].tobytes()
    image.seek(5)
    for action in (image.load, image.load, opened(data).verify):
        with pytest.raises(VVCError, match="do not end together"):
            action()


def test_the_plugin_draws_odd_trees_as_the_specification_does():
    for data, pixels in odd_files(5, 150):
        image, drawn = opened(data), b""
        for frame in range(image.n_frames):
            image.seek(frame)
            bands = image.split() if image.mode == "LAB" else [image]
            samples = np.dstack([np.asarray(band) for band in bands])
            drawn += (samples.astype(np.uint8) if image.mode == "1" else samples).tobytes()
        assert drawn == pixels


def test_stored_frames_need_not_start_on_a_byte():
    bits = np.random.default_rng(0).integers(0, 2, (3, 3, 7), np.uint8)
    body = np.packbits(bits, bitorder="little").tobytes()
    image = opened(forge.file(forge.header((7, 3), "1", forge.STORED, 3), ("B", body)))
    for frame in (2, 0, 1):
        image.seek(frame)
        assert np.array_equal(np.asarray(image), bits[frame])


@pytest.mark.parametrize("coding", ["plain", "deflate", "context"])
@pytest.mark.parametrize(("values", "width"), [(256, 1), (257, 2), (65_536, 2), (65_537, 4)])
def test_type_numbers_are_as_narrow_as_their_count_allows(coding, values, width):
    pixels = np.arange(512 * 512, dtype=np.int32).reshape(512, 512) % values
    tree = tree_of(saved(Image.fromarray(pixels), coding=coding))
    assert tree._picture.skeleton.children[-1].itemsize == width
    assert np.array_equal(tree.render(), pixels)
    assert np.array_equal(tree.render(reduce=2, labels=True), pixels[1::2, 1::2])


def test_deflate_reads_a_level_that_is_longer_than_it_takes_at_once(monkeypatch):
    monkeypatch.setattr("vvformat.codings.deflate.NUMBERS_AT_ONCE", 64)
    pixels = np.random.default_rng(0).integers(0, 4, (32, 32), np.uint8)
    data = saved(Image.fromarray(pixels), lossless=True, coding="deflate")
    assert forge.chunks_of(data)[0] == forge.header((32, 32), "L", forge.DEFLATE)
    assert np.array_equal(tree_of(data).render(), pixels)
