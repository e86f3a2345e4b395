"""The samples that the viewer shows for the pixel under the pointer."""

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.web.pages import STAGE_HEIGHT, STAGE_WIDTH
from tests.web.support import deep_noise, encoded, exif_with, noise, written


def point_at(viewer, size, x, y):
    """Move the pointer to a pixel of a picture that is shown at 100%, and return the read-out."""
    viewer.press("1")
    viewer.settle()
    left, top = (STAGE_WIDTH - size[0]) / 2, (STAGE_HEIGHT - size[1]) / 2
    viewer.page.mouse.move(*viewer.on_stage(left + x, top + y))
    return viewer.page.locator("#readout")


def text_for(x, y, samples):
    return f"x {x}, y {y}: {', '.join(map(str, samples))}"


def test_it_has_all_16_bits_and_goes_when_the_pointer_leaves_the_picture(viewer):
    pixels = deep_noise(4, 20, 10)
    viewer.pick(written(pixels))
    for x, y in (0, 0), (19, 9):
        expect(point_at(viewer, (20, 10), x, y)).to_have_text(text_for(x, y, pixels[y, x]))
    expect(point_at(viewer, (20, 10), 20, 9)).to_be_hidden()


@pytest.mark.parametrize("number", [np.uint16(900), np.int32(-70000), np.float32(0.1)])
def test_it_has_the_number_and_not_the_stretched_grey(viewer, number):
    viewer.pick(encoded(Image.fromarray(np.array([[0, 0], [0, number]], number.dtype))))
    expect(point_at(viewer, (2, 2), 1, 1)).to_have_text(text_for(1, 1, [number]))


def test_it_follows_the_orientation_and_the_frame(viewer):
    frames = [noise("RGB", 12, 6, seed) for seed in range(2)]
    viewer.pick(encoded(frames[0], append_images=frames[1:], exif=exif_with(6)))
    readout = point_at(viewer, (6, 12), 1, 9)
    for frame in frames:
        upright = frame.transpose(Image.Transpose.ROTATE_270)
        expect(readout).to_have_text(text_for(1, 9, upright.getpixel((1, 9))))
        viewer.press(".")
