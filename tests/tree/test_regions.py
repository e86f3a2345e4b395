"""Every region and reduction against the same operation on the full rendering."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

import vvformat
from tests.support import modes, pattern, seeds, sizes, tree_of, written

factors = st.sampled_from([2, 4, 8, 32, 256])


@st.composite
def regions(draw, modes=modes):
    """Pixels, their tree, and a box within them."""
    (width, height), mode = draw(sizes), draw(modes)
    left, top = draw(st.integers(0, width - 1)), draw(st.integers(0, height - 1))
    box = left, top, draw(st.integers(left + 1, width)), draw(st.integers(top + 1, height))
    pixels = pattern(mode, (width, height), draw(seeds))
    return (
        pixels[top : box[3], left : box[2]],
        vvformat.encode(pixels, lossless=True, mode=mode),
        box,
    )


@given(regions())
def test_a_region_is_a_crop(region):
    crop, tree, box = region
    drawn = tree.render(box)
    assert (drawn.shape, drawn.dtype, drawn.tobytes()) == (crop.shape, crop.dtype, crop.tobytes())


@given(regions())
def test_a_pixel_is_that_of_the_rendering(region):
    crop, tree, (left, top, _, _) = region
    np.testing.assert_equal(np.array(tree.pixel(left, top), crop.dtype), crop[0, 0])


@given(regions(st.sampled_from(["L", "RGB", "CMYK"])), factors)
def test_a_reduction_is_pillows_to_within_rounding(region, factor):
    crop, tree, box = region
    expected = Image.frombytes(tree.mode, crop.shape[1::-1], crop.tobytes()).reduce(factor)
    assert np.abs(tree.render(box, factor) - np.asarray(expected, int)).max() <= 1


@given(regions(st.sampled_from(["LA", "RGBA"])), factors)
def test_a_reduction_weights_colour_by_alpha_as_pillow_does(region, factor):
    crop, tree, box = region
    ours, theirs = tree.render(box, factor) * 1.0, np.asarray(Image.fromarray(crop).reduce(factor))
    assert np.abs(ours[..., -1] - theirs[..., -1]).max() <= 1
    shown = [image[..., :-1] * (image[..., -1:] / 255) for image in (ours, theirs)]
    assert np.abs(shown[0] - shown[1]).max() <= 2.5  # Pillow rounds three times


@given(regions(st.sampled_from(["I;16", "I"])), factors)
def test_wide_values_are_averaged_in_full(region, factor):
    crop, tree, box = region
    for (y, x), mean in np.ndenumerate(tree.render(box, factor)):
        assert abs(mean - crop[y * factor :, x * factor :][:factor, :factor].mean()) <= 0.5


@given(regions(st.sampled_from(["1", "P", "L", "I"])), factors)
def test_indices_and_labels_are_picked_and_never_averaged(region, factor):
    crop, tree, box = region
    reduced = tree.render(box, factor, labels=tree.mode in "LI")
    assert reduced.shape == tuple(-(-length // factor) for length in crop.shape)
    for (y, x), label in np.ndenumerate(reduced):
        assert label in crop[y * factor :, x * factor :][:factor, :factor]


def test_a_view_of_a_terapixel_image_takes_no_more_memory_than_it_shows():
    tiles = np.arange(3, dtype=np.uint8)[:, None, None] * np.full((1024, 1024), 100, np.uint8)
    grid = np.random.default_rng(0).integers(0, 3, (4, 4)).repeat(256, 0).repeat(256, 1)
    tree = tree_of(written(vvformat.Tree.from_tiles(tiles, grid)))
    tracemalloc.start()
    corner, overview = tree.render((2**20 - 99, 5, 2**20, 70)), tree.render(reduce=2**18)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert np.all(corner == 100 * grid[0, -1])
    assert np.array_equal(overview, 100 * grid[::256, ::256])
    assert peak < 1 << 20
    with pytest.raises(vvformat.VVCError, match="1,099,511,627,776 pixels are over the limit"):
        tree.render()


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"box": (0, 0, 9, 5)}, ValueError, r"box \(0, 0, 9, 5\) is empty or outside"),
        ({"box": (2, 0, 2, 5)}, ValueError, "empty or outside"),
        ({"box": (0, 0, 4)}, ValueError, "left, top, right, bottom"),
        ({"box": (0, 0, 1.5, 2)}, TypeError, "whole number, not 1.5"),
        ({"reduce": 3}, ValueError, "power of two, not 3"),
        ({"reduce": 0}, ValueError, "at least 1, not 0"),
        ({"frame": 1}, ValueError, "from 0 to 0, not 1"),
    ],
)
def test_a_wrong_view_is_refused(arguments, error, message):
    with pytest.raises(error, match=message):
        vvformat.encode(np.zeros((5, 8), np.uint8)).render(**arguments)


@pytest.mark.parametrize("place", [(8, 0), (0, 5), (-1, 0)])
def test_a_pixel_outside_is_refused(place):
    with pytest.raises(ValueError, match="outside the image"):
        vvformat.encode(np.zeros((5, 8), np.uint8)).pixel(*place)
