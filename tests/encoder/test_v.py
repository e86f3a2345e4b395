"""At most V types on each level, by the paper's k-means and by ours."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

import vvformat
from tests.support import (
    codings,
    distinct_blocks,
    loaded,
    pattern,
    photo,
    psnr,
    sample,
    saved,
    seeds,
    sizes,
    tree_of,
    written,
)

METHODS = ("ward", "paper")
finite_modes = st.sampled_from(["1", "L", "LA", "P", "RGB", "RGBA", "CMYK", "I;16", "I"])


@settings(max_examples=200)
@given(finite_modes, sizes, st.integers(1, 40), st.sampled_from(METHODS), codings, seeds)
def test_no_level_has_more_than_v_types(mode, size, v, method, coding, seed):
    tree = vvformat.encode(pattern(mode, size, seed), mode=mode, v=v, method=method)
    back = tree_of(written(tree, coding=coding))
    pixels = back.render()
    assert (back.size, back.mode, pixels.tobytes()) == (size, mode, tree.render().tobytes())
    assert max(back.counts) <= v
    assert all(distinct_blocks(pixels, 1 << k) <= v for k in range(7))


@pytest.mark.parametrize("method", METHODS)
def test_v_may_differ_by_level(method):
    v = (1, 4, 9, 20, 30, 50, 40, 7)
    counts = vvformat.encode(photo(size=(128, 128)), v=v, method=method).counts
    assert np.all(np.array(counts) <= v)
    assert counts[5] > 20 > counts[-1] == 7


@pytest.mark.parametrize("method", METHODS)
def test_one_type_on_each_level_is_the_mean(method):
    image = photo("L", (64, 64))
    tree = vvformat.encode(image, v=1, method=method)
    assert tree.histogram() == {round(np.asarray(image).mean()): 64 * 64}


def test_our_kmeans_beats_the_published_recipe_at_the_papers_size():
    image = sample("photo", "L")
    files = [saved(image, v=256, method=method, coding="plain") for method in METHODS]
    ours, published = (psnr(image, loaded(data)) for data in files)
    assert max(map(len, files)) <= 5120 + 64
    assert ours > published + 1.5


@pytest.mark.parametrize("method", METHODS)
def test_the_seed_decides_the_file(method):
    files = [saved(photo(), v=30, method=method, seed=seed) for seed in (1, 1, 2)]
    assert files[0] == files[1]
    assert files[0] != files[2] or method == "ward"


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("v", [1, 3, 10_000])
def test_flat_and_two_colour_images_raise_no_warning(method, v):
    flat = Image.new("RGB", (33, 20), "teal")
    bilevel = sample("text", box=(30, 20, 158, 148)).point(lambda grey: 255 * (grey > 128))
    assert loaded(saved(flat, v=v, method=method)).tobytes() == flat.tobytes()
    assert loaded(saved(bilevel, v=v, method=method)).info["lossless"] == (v == 10_000)


def test_what_lies_outside_the_image_carries_no_weight():
    pixels = np.zeros((1, 65), np.uint8)
    pixels[0, -1] = 195  # it would fill half of the root, if it were repeated
    assert vvformat.encode(pixels, v=1).histogram() == {3: 65}


def test_nan_cannot_be_averaged():
    with pytest.raises(ValueError, match="NaN or infinite values can only be stored lossless"):
        vvformat.encode(np.array([[np.nan, 1]], np.float32), v=1)
