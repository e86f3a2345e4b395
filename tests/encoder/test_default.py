"""With no goal, graphics stay exact and photographs get quality 80."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageDraw
from scipy import ndimage

from tests.support import loaded, photo, same, sample, saved
from vvformat.cli import convert_files


@pytest.mark.parametrize("coding", [None, "deflate"])
@pytest.mark.parametrize("name", ["text", "interface", "chart", "tiles"])
def test_graphics_stay_exact(name, coding):
    back = loaded(saved(sample(name), coding=coding))
    assert same(back, sample(name))
    assert back.info["lossless"] is True


@pytest.mark.parametrize("coding", [None, "deflate"])
@pytest.mark.parametrize("mode", ["L", "RGB", "RGBA", "CMYK"])
def test_a_photograph_gets_quality_80(mode, coding):
    data = saved(photo(mode), coding=coding)
    assert data == saved(photo(mode), quality=80, coding=coding)
    assert loaded(data).info["lossless"] is False


@pytest.mark.parametrize("mode", ["1", "P", "I;16", "I", "F"])
def test_labels_and_measurements_stay_exact(mode):
    wide = Image.fromarray(np.asarray(photo("L"), np.uint16) * np.uint16(251))
    image = wide if mode == "I;16" else photo(mode)
    assert same(loaded(saved(image)), image)


def test_a_small_photograph_stays_exact():
    assert same(loaded(saved(photo(size=(32, 32)))), photo(size=(32, 32)))


def field(blur, seed=0):
    values = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=(200, 200)), blur)
    return (values - values.min()) / np.ptp(values)


def labels(classes):
    return np.stack([field(1, seed) for seed in range(classes)]).argmax(0).astype(np.uint8)


def packed_heights():
    heights = (100_000 + 15_000 * field(20) + 600 * field(3)).astype(int)
    return np.dstack([heights >> 16, heights >> 8, heights]).astype(np.uint8)


def normal_map():
    slopes = np.dstack([*np.gradient(20 * field(2)), np.ones((200, 200))])
    return (127.5 + 127 * slopes / np.linalg.norm(slopes, axis=2, keepdims=True)).astype(np.uint8)


def photo_with(change):
    image = photo(size=(256, 256))
    change(image, ImageDraw.Draw(image))
    return np.asarray(image)


def text_beside(image, draw):
    draw.ellipse((20, 20, 110, 70), "#fafafa")
    draw.text((36, 30), "Item 6803\npending", "black")


def text_on(image, draw):
    draw.text((20, 30), "Holiday 2024\nInvoice.pdf", "white", font_size=18)


GRAPHICS = {
    "a caption": (lambda: photo_with(text_on), "lettering"),
    "grey heights": (lambda: (170 * field(12) + 80 * field(2, 1)).astype(np.uint8), "heights"),
    "few classes": (lambda: labels(12), "few colours"),
    "many classes": (lambda: labels(150), "hard edges"),
    "dithered": (lambda: np.asarray(photo().convert("P").convert("RGB")), "few colours"),
    "heights": (packed_heights, "do not move together"),
    "normals": (normal_map, "do not move together"),
    "noise": (lambda: np.random.default_rng(0).integers(0, 256, (99, 99), "u1"), "not ordered"),
    "enlarged": (lambda: np.asarray(photo()).repeat(2, 0).repeat(2, 1), "in steps"),
    "tiled": (lambda: np.tile(photo(size=(96, 96)), (1, 2, 1)), "repeat"),
    "a bar": (lambda: photo_with(lambda _, draw: draw.line((0, 30, 255, 30), "navy")), "ruled"),
    "a label": (lambda: photo_with(text_beside), "hard edges"),
    "a cut-out": (lambda: np.dstack([photo(), 255 * np.tri(120, 160, 60, "u1")]), "transparency"),
}


@pytest.mark.parametrize("name", GRAPHICS)
def test_what_is_costly_but_no_photograph_stays_exact_and_says_why(name):
    make, reason = GRAPHICS[name]
    Image.fromarray(make()).save("a.png")
    (result,) = convert_files(["a.png"])
    assert np.array_equal(loaded("a.vvc"), make())
    assert reason in result.why


def test_only_the_default_gives_a_reason():
    photo().save("a.png")
    assert convert_files(["a.png"])[0].why == "all of it looks like a photograph"
    assert convert_files(["a.png"], quality=50, force=True)[0].why is None


def test_an_exact_file_that_is_opened_and_saved_again_stays_exact():
    exact = loaded(saved(photo(), lossless=True))
    for image in (exact, exact.copy(), exact.crop((0, 0, 150, 110))):
        assert same(loaded(saved(image)), image)
    assert loaded(saved(photo(), append_images=[exact])).info["lossless"] is True


@pytest.mark.parametrize(("format", "quality"), [("JPEG", 10), ("JPEG", 75), ("WEBP", 5)])
def test_a_lossy_file_is_never_larger_than_its_source(format, quality):
    source = saved(sample("photo"), format, quality=quality)
    Path("a").write_bytes(source)
    (result,) = convert_files(["a"])
    assert (result.exact, "the source is lossy" in result.why) == (False, True)
    assert result.output_bytes <= len(source)
    assert len(saved(loaded("a"))) <= len(source)
