import numpy as np
import pytest
from PIL import Image, ImageSequence

from tests.support import CODINGS, opened, picture, same, saved, tree_of

FRAMES = [picture(seed=seed) for seed in (0, 1, 1, 2)]


def frames_of(image):
    return [frame.copy() for frame in ImageSequence.Iterator(image)]


@pytest.mark.parametrize("coding", CODINGS)
def test_frames_keep_their_pixels_durations_and_loop(coding):
    options = {"duration": [10, 20.5, 0, 3000], "loop": 4, "coding": coding}
    data = saved(FRAMES[0], save_all=True, append_images=FRAMES[1:], **options)
    image = opened(data)
    back = frames_of(image)
    assert (image.n_frames, image.is_animated, image.info["loop"]) == (4, True, 4)
    assert [frame.info["duration"] for frame in back] == options["duration"]
    assert all(map(same, back, FRAMES))
    assert tree_of(data).render(frame=3).tobytes() == FRAMES[3].tobytes()


def test_seeking_goes_any_way_and_leaves_earlier_copies_alone():
    image = opened(saved(FRAMES[0], save_all=True, append_images=FRAMES[1:]))
    for number in (3, 0, 2, 1):
        image.seek(number)
        assert (image.tell(), same(image, FRAMES[number])) == (number, True)
    with pytest.raises(EOFError, match="no frame 4"):
        image.seek(4)
    assert image.tell() == 1


def test_pages_of_differing_size_and_mode_come_back_as_they_were():
    pages = [picture("P"), picture("P", seed=1), picture("1", (7, 40)), picture("F", (3, 3))]
    image = opened(saved(pages[0], save_all=True, append_images=pages[1:]))
    back = frames_of(image)
    assert len(back) == image.n_frames == 4
    assert all(map(same, back, pages))
    assert [page.getpalette() for page in back] == [page.getpalette() for page in pages]


@pytest.mark.parametrize("format", ["GIF", "PNG", "WEBP", "VVC"])
def test_an_animation_is_copied_whole_and_left_where_it_was(format):
    options = {"duration": [30, 40, 50], "loop": 2, "lossless": True}
    source = opened(saved(FRAMES[0], format, save_all=True, append_images=FRAMES[2:], **options))
    source.seek(1)
    copied = opened(saved(source, save_all=True))
    assert source.tell() == 1
    assert copied.info["loop"] == 2 + (format == "GIF")  # which counts repeats, and not plays
    for ours, theirs in zip(frames_of(copied), frames_of(source), strict=True):
        assert same(ours.convert("RGBA"), theirs.convert("RGBA"))
        assert ours.info["duration"] == theirs.info["duration"]


def test_appended_images_are_not_dropped_without_save_all():
    assert opened(saved(FRAMES[0], append_images=FRAMES[1:])).n_frames == 4


def test_too_few_durations_are_refused():
    with pytest.raises(ValueError, match="duration has 1 numbers"):
        saved(FRAMES[0], save_all=True, append_images=[Image.new("L", (1, 1))], duration=[5])


def test_durations_may_be_numpy_numbers_or_be_left_out():
    durations = np.array([100, 500], np.uint16)
    image = opened(saved(FRAMES[0], append_images=FRAMES[1:2], save_all=True, duration=durations))
    assert [frame.info["duration"] for frame in frames_of(image)] == [100, 500]
    assert "duration" not in opened(saved(image, save_all=True, duration=None)).info


@pytest.mark.parametrize("coding", [*CODINGS, None])
@pytest.mark.parametrize("mode", ["L", "P", "RGBA", "CMYK", "I;16"])
def test_drawing_on_a_frame_changes_neither_its_copy_nor_the_file(mode, coding):
    """They are noise, which is stored as it is unless a coding is named."""
    noise = np.random.default_rng(0).bytes(4 * 64 * 64)
    frames = [Image.frombytes(mode, (64, 64), data) for data in (noise, noise[::-1])]
    options = {"save_all": True, "append_images": frames[1:], "coding": coding, "lossless": True}
    image = opened(saved(frames[0], **options))
    copied, other = image.copy(), frames[1].getpixel((0, 0))
    image.load()[0, 0] = other
    assert image.getpixel((0, 0)) == other != copied.getpixel((0, 0))
    for number in (1, 0):
        image.seek(number)
        assert image.tobytes() == frames[number].tobytes()
