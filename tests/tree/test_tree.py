from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vvformat
from tests.support import distinct_blocks, pattern, seeds, sizes, tree_of, written
from vvformat import Tree


@given(st.integers(0, 6), seeds)
def test_exact_sharing_has_one_type_for_each_distinct_block(depth, seed):
    pixels = pattern("L", (1 << depth, 1 << depth), seed)
    expected = tuple(distinct_blocks(pixels, 1 << k) for k in range(depth, -1, -1))
    assert vvformat.encode(pixels, lossless=True).counts == expected


@given(sizes, seeds)
def test_the_histogram_counts_the_pixels_inside_the_image(size, seed):
    pixels = pattern("RGB", size, seed)
    expected = Counter(map(tuple, pixels.reshape(-1, 3).tolist()))
    assert vvformat.encode(pixels, lossless=True).histogram() == expected


@given(sizes, seeds)
def test_mapping_values_is_mapping_pixels_and_shares_anew(size, seed):
    pixels = pattern("L", size, seed)
    mapped = vvformat.encode(pixels, lossless=True).map_values(lambda grey: grey // 64)
    assert np.array_equal(tree_of(written(mapped)).render(), pixels // 64)
    assert mapped.counts == vvformat.encode(pixels // 64, lossless=True).counts


def test_labels_can_be_mapped_to_colours():
    tree = vvformat.encode(np.array([[0, 70_000]], np.int32))
    colours = {0: (0, 0, 0), 70_000: (255, 0, 9)}
    assert tree.map_values(colours.get, mode="RGB").render().tolist() == [[[0, 0, 0], [255, 0, 9]]]


@pytest.mark.parametrize("result", [256, -1, 0.5, (1, 2), None, "7"])
def test_a_mapped_value_that_does_not_fit_is_refused(result):
    with pytest.raises(ValueError, match="is not a value of mode L"):
        vvformat.encode(np.zeros((2, 2), np.uint8)).map_values(lambda grey: result)


@given(
    st.sampled_from([1, 2, 3, 8, 12]), st.integers(1, 9), st.integers(1, 9), st.booleans(), seeds
)
def test_a_map_from_tiles_is_the_drawn_map(side, rows, columns, colour, seed):
    rng = np.random.default_rng(seed)
    tiles = rng.integers(0, 3, (5, side, side, 3)[: 3 + colour], np.uint8)
    grid = rng.integers(0, 5, (rows, columns))
    drawn = np.vstack([np.hstack(tiles[row]) for row in grid])
    assert np.array_equal(tree_of(written(Tree.from_tiles(tiles, grid))).render(), drawn)


@pytest.mark.parametrize(
    ("shape", "grid", "error", "message"),
    [
        ((2, 4, 4), [[2]], ValueError, "number 2, but there are 2 tiles"),
        ((2, 4, 4), [[-1]], ValueError, "number -1"),
        ((2, 4, 4), [0], ValueError, "2-D"),
        ((2, 4, 4), [[0.0]], TypeError, "whole numbers"),
        ((2, 4, 5), [[0]], ValueError, r"not \(2, 4, 5\)"),
    ],
)
def test_wrong_tiles_are_refused(shape, grid, error, message):
    with pytest.raises(error, match=message):
        Tree.from_tiles(np.zeros(shape, np.uint8), grid)
