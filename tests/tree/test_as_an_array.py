"""Integers of any dtype as a tree, and a tree as NumPy, Dask and notebooks see it."""

import io

import dask.array
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as npst
from recipes.forge import MODES

import vvformat
from tests.support import SAMPLES, labels, loaded, page, picture, sample, saved, tree_of
from vvformat import Limits, VVCError

LABELS = labels((70, 90), count=40)
PAGES = [picture(seed=seed) for seed in range(3)]
FRAMES = tree_of(saved(PAGES[0], save_all=True, append_images=PAGES[1:]))


@pytest.mark.parametrize("dtype", ["i1", "i2", ">i2", "u4", "i8", ">i8", "u8"])
def test_any_integers_that_fit_a_mode_are_exact(dtype):
    noise = np.random.default_rng(0).integers(0, 128, (150, 150)).astype(dtype)
    tree = vvformat.encode(noise)
    assert (tree.mode, tree.lossless, np.array_equal(tree, noise)) == ("I", True, True)
    assert vvformat.encode(noise, mode="P").dtype == np.uint8
    assert vvformat.encode(noise.reshape(50, 150, 3)).mode == "RGB"
    assert vvformat.Tree.from_tiles(noise[None], [[0, 0]]).pixel(151, 2) == noise[2, 1]


@pytest.mark.parametrize(
    ("array", "mode", "error", "message"),
    [
        (LABELS << 31, None, TypeError, r"int64 and shape \(70, 90\) has the value \d+"),
        (LABELS - 1, "L", TypeError, "has the value -1, which does not fit mode L"),
        (LABELS, "1", TypeError, "has the value 39, which does not fit mode 1"),
        (LABELS, "F", TypeError, "does not fit mode F"),
        (LABELS / 2, None, TypeError, r"float64 and shape \(70, 90\) fits no mode"),
        (np.zeros((5, 6, 7), "u1"), None, TypeError, r"uint8 and shape \(5, 6, 7\) fits no mode"),
        (np.zeros((2, 3, 4, 5), "i2"), None, ValueError, r"int16 has \(2, 3, 4, 5\)"),
    ],
)
def test_any_other_array_is_named_and_sent_to_encode_array(array, mode, error, message):
    with pytest.raises(error, match=f"{message}.*encode_array"):
        vvformat.encode(array, mode=mode)


@settings(max_examples=300)
@given(st.sampled_from([(FRAMES, np.stack(PAGES)), (vvformat.encode(LABELS), LABELS)]), st.data())
def test_it_is_indexed_as_its_pixels_are(pair, data):
    tree, pixels = pair
    shapes = npst.array_shapes(max_dims=2, max_side=3)
    basic = npst.basic_indices(pixels.shape, allow_newaxis=True)
    key = data.draw(basic | npst.integer_array_indices(pixels.shape, result_shape=shapes))
    assert (tree.shape, tree.ndim, np.shape(tree[key])) == (
        pixels.shape,
        pixels.ndim,
        pixels[key].shape,
    )
    assert np.array_equal(tree[key], pixels[key])


def test_lists_masks_and_a_layer_are_indexed_too():
    tree = vvformat.encode(page(), quality=60)
    pixels, mask = tree.render(), np.arange(280) % 7 == 0
    for key in (
        np.s_[[90, 3, 90], 100:200],
        np.s_[::-3, mask],
        np.s_[60, ::9, [2, 0]],
        np.s_[[]],
        np.s_[:, [0, 1], ..., [0, 1]],
    ):
        assert np.array_equal(tree[key], pixels[key])


@pytest.mark.parametrize(
    "key", [70, (0, -91), (0, 0, 0), (..., ...), 1.5, "a", LABELS > 3, True], ids=range(8)
)
def test_a_wrong_index_is_an_index_error(key):
    with pytest.raises(IndexError, match=r"ind(ex|ices)"):
        vvformat.encode(LABELS)[key]


def test_only_what_is_returned_counts_against_the_limits():
    world = vvformat.read(SAMPLES / "world.vvc", limits=Limits(pixels=1 << 20))
    with pytest.raises(VVCError, match="limit called 'pixels'"):
        np.asarray(world)
    assert np.array_equal(world[32::64, 32::64], world.render(reduce=64, labels=True))
    lazy = dask.array.from_array(world, chunks=(1024, 1024, 3))
    assert np.array_equal(
        lazy[900:1100, 9000:9300].compute(), world.render((9000, 900, 9300, 1100))
    )
    with pytest.raises(VVCError, match="limit called 'total_pixels'"):
        np.asarray(
            tree_of(
                saved(PAGES[0], save_all=True, append_images=PAGES), limits=Limits(total_pixels=999)
            )
        )


@pytest.mark.parametrize(
    "pixels", [LABELS, LABELS.astype("u1") * 6, LABELS.astype("u2") * 999], ids=range(3)
)
def test_a_notebook_shows_each_label_in_a_colour_of_its_own(pixels):
    shown = np.asarray(loaded(vvformat.encode(pixels)._repr_png_()))[::2, ::2]
    colours = np.array([shown[label == LABELS][0] for label in range(40)], int)
    assert np.array_equal(shown, colours[LABELS])
    apart = np.abs(colours[:, None] - colours).sum(axis=2) + 999 * np.eye(40)
    assert apart.min() >= 30


def test_a_notebook_shows_pictures_as_they_are_and_small():
    for name in ("text", "photo"):
        grey = sample(name, "L", (0, 0, 300, 200))
        assert np.array_equal(loaded(vvformat.encode(grey, lossless=True)._repr_png_()), grey)
    assert loaded(vvformat.read(SAMPLES / "world.vvc")._repr_png_()).size == (512, 512)
    assert {loaded(vvformat.encode(picture(mode))._repr_png_()).size for mode in MODES} == {
        (144, 108)
    }


def test_parts_can_be_counted():
    data = saved(PAGES[0], save_all=True, append_images=[PAGES[1], picture("L"), PAGES[2]])
    assert vvformat.count_parts(io.BytesIO(data)) == 3
    assert vvformat.count_parts(SAMPLES / "conformance/valid/album-mode-L.vvc") == 5


def test_a_tree_can_be_encoded_anew_with_its_palette_and_frames():
    indexed = vvformat.encode(picture("P"))
    assert np.array_equal(vvformat.encode(indexed, v=3).palette, indexed.palette)
    assert vvformat.encode(FRAMES, v=3).n_frames == 3
    with pytest.raises(ValueError, match="only be kept exact"), pytest.warns(match="only stand"):
        vvformat.encode(tree_of(vvformat.encode_array(LABELS << 40)), v=3)
