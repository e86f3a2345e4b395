"""What lossy coding must not do to text and to smooth areas."""

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont
from scipy.ndimage import binary_dilation, binary_erosion, gaussian_filter

from tests.support import loaded, sample, saved

pytestmark = pytest.mark.compiled

CELL = (9, 13)


@pytest.mark.parametrize("quality", [20, 50, 80])
def test_the_paper_around_letters_stays_flat_where_jpeg_ripples(quality):
    page = sample("text")
    paper = np.asarray(page) == 255
    near_ink = binary_erosion(paper) & binary_dilation(~paper, iterations=4)
    ours = loaded(saved(page, quality=quality, coding="context"))  # quick and exact is smaller
    jpeg = loaded(saved(page, "JPEG", quality=quality))
    assert not ours.info["lossless"]
    assert np.asarray(ours)[near_ink].std() < 0.25
    assert np.asarray(jpeg)[near_ink].std() > 2


def glyphs(points, ink):
    cells = [Image.new("L", CELL, 250) for _ in range(10)]
    for digit, cell in enumerate(cells):
        ImageDraw.Draw(cell).text((1, 0), str(digit), ink, ImageFont.load_default(points))
    return np.array(cells, float)


@pytest.mark.parametrize("coding", ["context", "deflate"])
@pytest.mark.parametrize(("points", "ink"), [(7, 0), (10, 0), (9, 130)])
def test_no_digit_turns_into_another_at_quality_50(points, ink, coding):
    rng, shapes = np.random.default_rng(points), glyphs(points, ink)
    digits = rng.integers(0, 10, (30, 50))
    page = np.block([list(shapes[row]) for row in digits])
    scanned = (page + rng.normal(0, 1.5, page.shape)).round().clip(0, 255).astype(np.uint8)
    back = loaded(saved(Image.fromarray(scanned), quality=50, coding=coding))
    cells = np.asarray(back).reshape(30, CELL[1], 50, CELL[0]).swapaxes(1, 2)
    read = ((cells[:, :, None] - shapes) ** 2).sum(axis=(3, 4)).argmin(axis=2)
    assert not back.info["lossless"]
    assert np.array_equal(read, digits)


def test_a_grainy_sky_gets_no_wide_bands_at_the_default_quality():
    rng = np.random.default_rng(0)
    y, x = np.indices((256, 256))[..., None]
    sky = (90, 130, 190) + x * 0.12 + y * np.array([0.2, 0.15, 0.05])
    grainy = (sky + rng.normal(0, 1.5, (256, 256, 1))).round().astype(np.uint8)
    errors = [loaded(saved(Image.fromarray(grainy), quality=q)) - sky for q in (80, 5)]
    default, coarse = (np.abs(gaussian_filter(error, (2, 2, 0))).max() for error in errors)
    assert default < 4 < coarse
