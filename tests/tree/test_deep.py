"""A `Tree` of deep colour does all that another does."""

import io
import pickle
from collections import Counter

import numpy as np
import pytest
from PIL import Image, ImageFile

import vvformat
from tests.support import deep_pixels, distinct_blocks, loaded, opened, tree_of, written

pytestmark = pytest.mark.compiled


@pytest.fixture(params=[2, 3, 4])
def pixels(request):
    return deep_pixels(request.param, (32, 32))


def test_it_is_sliced_counted_and_pickled(pixels):
    tree = tree_of(written(vvformat.encode(pixels)))
    assert np.array_equal(tree[3:20:2, ::-5, 1], pixels[3:20:2, ::-5, 1])
    assert tree.pixel(7, 9) == tuple(pixels[9, 7])
    assert tree.histogram() == Counter(map(tuple, pixels.reshape(32 * 32, -1).tolist()))
    assert tree.counts == tuple(distinct_blocks(pixels, 32 >> level) for level in range(6))
    assert np.array_equal(pickle.loads(pickle.dumps(tree)), pixels)
    assert Image.open(io.BytesIO(tree._repr_png_())).size == (128, 128)


def test_its_values_are_mapped_to_and_from_other_modes(pixels):
    tree = vvformat.encode(pixels)
    assert np.array_equal(tree.map_values(lambda pixel: pixel[::-1]), pixels[..., ::-1])
    grey = tree.map_values(lambda pixel: pixel[0], mode="I;16")
    assert np.array_equal(grey, pixels[..., 0])
    colour = tree_of(written(grey.map_values(lambda grey: (grey, 300, 0), mode="RGB;16")))
    assert np.array_equal(colour[..., 0], pixels[..., 0])


def test_its_means_are_weighted_by_alpha():
    pixels = np.array([[[1000, 60000], [5000, 20000], [777, 300]]], np.uint16)
    assert vvformat.encode(pixels).render(reduce=2).tolist() == [[[2000, 40000], [777, 300]]]


def test_small_numbers_in_uint16_are_still_8_bits_unless_a_mode_is_named():
    dark = np.full((2, 2, 3), 255, np.uint16)
    assert [vvformat.encode(dark, mode=mode).mode for mode in (None, "RGB;16")] == ["RGB", "RGB;16"]


def test_a_coding_of_trees_warns_that_it_keeps_8_bits(pixels):
    with pytest.warns(UserWarning, match="only 8 of the 16 bits"):
        data = written(vvformat.encode(pixels), coding="context")
    assert np.array_equal(tree_of(data), pixels >> 8)


def test_pillow_drafts_it_and_recovers_what_it_can(pixels, monkeypatch):
    data = written(vvformat.encode(pixels))
    image = opened(data)
    image.draft(None, (8, 8))
    assert image.tobytes() == loaded(data).reduce(4).tobytes()
    monkeypatch.setattr(ImageFile, "LOAD_TRUNCATED_IMAGES", True)
    assert [loaded(data[:length]).size for length in (24, 30, len(data) - 99)] == [(32, 32)] * 3
    lead = int(pixels.shape[2] > 2)
    assert np.array_equal(np.asarray(loaded(data[:-99]))[..., lead], pixels[..., lead] >> 8)
