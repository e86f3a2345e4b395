"""The pixels that the viewer shows and saves, for each mode, orientation and zoom."""

import io

import numpy as np
import pytest
from PIL import Image, ImageCms, ImageOps
from playwright.sync_api import expect

import vvformat
from tests.support import CONFORMANCE, loaded, photo, sample, saved
from tests.web.pages import STAGE_WIDTH
from tests.web.support import (
    assert_same,
    encoded,
    exif_with,
    noise,
)


@pytest.mark.parametrize(
    ("mode", "within"), [("1", 0), ("L", 0), ("LA", 0), ("RGBA", 0), ("CMYK", 1), ("YCbCr", 2)]
)
def test_the_saved_png_has_the_colours_that_pillow_gives_a_mode(viewer, mode, within):
    image = noise(mode, 37, 21)
    viewer.pick(encoded(image))
    assert_same(viewer.saved(), image, within)
    assert viewer.saved_name == "picture.png"


def test_palettes_and_transparent_values_give_their_colours_and_alphas(viewer):
    indexed = noise("P", 20, 20)
    indexed.putpalette(noise("RGB", 256, 1, seed=2).tobytes())
    indexed.info["transparency"] = bytes(range(100))
    keyed = noise("RGB", 20, 20)
    keyed.info["transparency"] = keyed.getpixel((3, 4))
    for image in indexed, keyed:
        viewer.pick(encoded(image, transparency=image.info["transparency"]))
        assert_same(viewer.saved(), image)


def test_lab_is_shown_as_a_colour_management_system_shows_it(viewer):
    srgb, lab = ImageCms.createProfile("sRGB"), ImageCms.createProfile("LAB")
    muted = noise("RGB", 20, 20).point(lambda sample: 64 + sample // 2)
    image = ImageCms.profileToProfile(muted, srgb, lab, outputMode="LAB")
    viewer.pick(encoded(image))
    exact = ImageCms.Flags.NOOPTIMIZE
    expected = ImageCms.profileToProfile(image, lab, srgb, outputMode="RGB", flags=exact)
    assert_same(viewer.saved(), expected, within=1)


@pytest.mark.parametrize(
    ("numbers", "greys"),
    [
        (np.uint16([0, 257, 51400]), [0, 1, 200]),
        (np.int32([-1000, -600, 1000]), [0, 51, 255]),
        (np.float32([-np.inf, 0.25, 0.5, 1.5, np.inf]), [0, 0, 51, 255, 255]),
        (np.uint16([100, 900, 4100]), [0, 51, 255]),
    ],
    ids=["I;16", "I", "F", "dark I;16"],
)
def test_wide_numbers_are_scaled_to_greys(viewer, numbers, greys):
    viewer.pick(encoded(Image.fromarray(numbers[None])))
    assert_same(viewer.saved(), Image.fromarray(np.uint8([greys])))


def test_the_labels_of_an_array_are_stretched(viewer):
    viewer.pick(vvformat.encode_array(np.int32([[0, 1, 5]])))
    assert_same(viewer.saved(), Image.fromarray(np.uint8([[0, 51, 255]])))


def test_a_chequerboard_lies_under_transparency(viewer):
    viewer.pick(encoded(Image.new("RGBA", (8, 8), (255, 0, 0, 0))))
    colours = {colour for _, colour in viewer.canvas().getcolors()}
    assert colours == {(255, 255, 255, 255), (204, 204, 204, 255)}


def test_every_exif_orientation_is_applied_on_screen_and_when_saving(viewer):
    for orientation in range(1, 9):
        data = encoded(noise("RGB", 13, 6), exif=exif_with(orientation))
        upright = ImageOps.exif_transpose(Image.open(io.BytesIO(data)))
        viewer.pick(data)
        viewer.press("1")
        assert_same(viewer.canvas(), upright)
        if orientation in (3, 6):
            assert_same(viewer.saved(), upright)


def test_a_turned_image_zooms_out_to_the_means_of_its_stored_blocks(viewer):
    image = noise("L", 399, 599)
    viewer.pick(encoded(image, exif=exif_with(7), coding="deflate"))
    viewer.press("1", "-", "-")
    assert_same(viewer.canvas(), image.reduce(4).transpose(Image.Transpose.TRANSVERSE), within=1)


def test_damaged_exif_leaves_the_image_as_it_is_stored(viewer):
    image = noise("RGB", 13, 6)
    viewer.pick(encoded(image, exif=exif_with(6)[:20]))
    viewer.press("1")
    assert_same(viewer.canvas(), image)


def test_zooming_out_weights_colours_by_alpha(viewer):
    pixels = np.zeros((512, 512, 4), np.uint8)
    pixels[:] = 0, 255, 0, 0
    pixels[::2] = 255, 0, 0, 255
    viewer.pick(encoded(Image.fromarray(pixels)))
    red, green, blue, _ = np.moveaxis(np.asarray(viewer.canvas(), int), 2, 0)
    assert (green == blue).all()
    assert np.abs(red - green - 128).max() <= 1


def test_zooming_out_ignores_what_lies_outside_the_image(viewer):
    # The blocks along two edges have 3 of their 4 columns or rows inside, and the last of these
    # is bright, so a fourth that counted would change the mean.
    pixels = np.zeros((1023, 1023), np.uint8)
    pixels[-1] = pixels[:, -1] = 240
    image = Image.fromarray(pixels)
    viewer.pick(encoded(image))
    viewer.press("1", "-", "-")
    assert_same(viewer.canvas(), image.reduce(4), within=1)


def test_a_very_thin_image_can_still_be_seen(viewer):
    viewer.pick(encoded(Image.new("RGB", (100_000, 1), "red")))
    assert_same(viewer.canvas(), Image.new("RGB", (STAGE_WIDTH, 1), "red"))


@pytest.mark.compiled
def test_a_page_with_a_photograph_is_shown_at_every_zoom_and_saved(viewer):
    page = sample("interface", "RGB", (0, 0, 511, 255))
    page.paste(photo(size=(230, 150)), (141, 105))
    data = saved(page, quality=70)
    image = loaded(data)
    viewer.pick(data)
    expect(viewer.page.get_by_role("heading", name="Wavelet layer")).to_be_visible()
    assert_same(viewer.canvas(), image)
    assert_same(viewer.saved(), image)
    for factor in 2, 4:
        viewer.press("-")
        assert_same(viewer.canvas(), image.reduce(factor), within=1)


@pytest.mark.parametrize("name", ["grey", "LA", "RGBA", "empty"])
def test_a_layer_is_saved_with_the_alpha_of_the_tree(viewer, name):
    path = CONFORMANCE / "valid" / f"layer-{name}.vvc"
    viewer.pick(path)
    assert_same(viewer.saved(), loaded(path))
