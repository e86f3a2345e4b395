"""The paper's own example and figures."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vvformat
from tests.support import distinct_blocks, seeds, tree_of, written
from vvformat import Tree

COLUMNS = (
    "1313222413322444",
    "1212222234344233",
    "4141232311113232",
    "3232444422221111",
    "3333111111112424",
    "3333444411112222",
    "2424333311113333",
)
MATRIX = np.column_stack([*(list(map(int, c)) for c in COLUMNS), np.repeat([138, 33, 171, 37], 4)])


def test_the_papers_matrix_is_a_4_variable_image_of_four_greys():
    pixels = Tree.from_code_matrix(MATRIX).render()
    assert pixels.shape == (512, 512)
    assert np.unique(pixels).tolist() == [33, 37, 138, 171]
    assert max(distinct_blocks(pixels, 1 << k) for k in range(10)) == 4


def test_the_papers_address_is_grey_138():
    x = y = 0
    for quadrant in "322113414":  # 1 lower left, 2 upper left, 3 lower right, 4 upper right
        x, y = 2 * x + (quadrant in "34"), 2 * y + (quadrant in "13")
    tree = Tree.from_code_matrix(MATRIX)
    assert (x, y) == (269, 314)
    assert tree.pixel(x, y) == tree.render()[y, x] == 138


def test_the_papers_matrix_comes_back_as_it_was():
    assert np.array_equal(Tree.from_code_matrix(MATRIX).code_matrix(), MATRIX)


@pytest.mark.parametrize(("n", "size"), list(enumerate([1, 44, 256, 1216, 5120, 19456])))
def test_a_plain_file_takes_the_papers_bytes_and_a_little_framing(n, size):
    v, rng = 4**n, np.random.default_rng(n)
    matrix = rng.integers(1, v + 1, (4 * v, 9 - n))
    matrix[:v] = np.arange(1, v + 1)[:, None]
    matrix[:, -1] = rng.integers(0, 256, 4 * v) if n else 7
    tree = Tree.from_code_matrix(matrix)
    data = written(tree, coding="plain")
    assert size == (4**n * (20 - (n - 4) ** 2) if n else 1)
    assert 0.9 * size <= len(data) <= size + 64
    assert np.array_equal(tree_of(data).render(), tree.render())


@given(st.integers(1, 6), st.integers(1, 70), seeds)
def test_any_square_grey_image_goes_through_its_matrix(depth, v, seed):
    pixels = np.random.default_rng(seed).integers(0, 256, (1 << depth, 1 << depth), np.uint8)
    tree = vvformat.encode(pixels, v=v)
    assert np.array_equal(Tree.from_code_matrix(tree.code_matrix()).render(), tree.render())


@pytest.mark.parametrize(
    ("matrix", "error", "message"),
    [
        (MATRIX[:15], ValueError, r"4V rows.*\(15, 8\)"),
        (MATRIX * 1.0, TypeError, "whole numbers, not float64"),
        (MATRIX - 1, ValueError, "type 0, outside 1 to 4"),
        (np.where(MATRIX == 171, 256, MATRIX), ValueError, "grey value 256"),
    ],
)
def test_a_wrong_matrix_is_refused(matrix, error, message):
    with pytest.raises(error, match=message):
        Tree.from_code_matrix(matrix)


def test_only_a_square_grey_image_has_a_matrix():
    with pytest.raises(ValueError, match=r"size \(3, 4\)"):
        vvformat.encode(np.zeros((4, 3), np.uint8)).code_matrix()
