import numpy as np
import pytest

from tests.tree.test_code_matrix import MATRIX
from vvformat import Tree
from vvformat.study import code_trees

CANTOR = [[[[ratio, 0]], [[ratio, 1 - ratio]]] for ratio in (10 / 21, 1 / 3, 1 / 10)]
"""The three IFSs of the paper's second example."""

CODE_TREE = [[1], [2, 1], [1, 1, 1, 3], [2, 3, 2, 3, 2, 3, 2, 3]]
SKELETON = [[1, 1, 1], [2, 1, 2], [0, 1, 1], [0, 2, 2]]
Q = [[1, 0], [2, 1], [1, 3], [2, 3]]


def test_one_ifs_gives_the_middle_third_cantor_set():
    code_tree = [[2] * 2**level for level in range(3)]
    intervals = code_trees.approximating_set(CANTOR, code_tree, 3)[..., 0]
    assert 27 * intervals == pytest.approx(np.add.outer([0, 2, 6, 8, 18, 20, 24, 26], [0, 1]))
    assert code_trees.least_v(code_tree) == 1


def test_the_papers_two_matrices_describe_its_2_variable_tree():
    assert [level.tolist() for level in code_trees.from_matrices(SKELETON, Q)] == CODE_TREE
    assert [matrix.tolist() for matrix in code_trees.to_matrices(CODE_TREE)] == [SKELETON, Q]
    assert code_trees.least_v(CODE_TREE) == 2


def test_outer_maps_are_applied_last():
    first, second = code_trees.approximating_set(CANTOR, CODE_TREE, 2)[1:3, :, 0]
    assert first == pytest.approx([10 / 21 * 2 / 3, 10 / 21])
    assert second == pytest.approx([11 / 21, 11 / 21 + (10 / 21) ** 2])


def test_the_unit_square_ifs_gives_the_same_picture_as_a_tree():
    matrix = MATRIX[:, [0, 1, 2, 3, 7]]
    skeleton = np.column_stack([np.tile([1, 2, 3, 4], 4), matrix[:, :-1], np.arange(16) // 4 + 1])
    types = code_trees.from_matrices(skeleton, np.tile([1, 2, 3, 4], (7, 1)))
    greys = matrix[::4, -1][types[-1] - 1]
    drawn = code_trees.draw(code_trees.UNIT_SQUARE, [t * 0 + 1 for t in types], 6, 64, greys)
    assert np.array_equal(drawn, Tree.from_code_matrix(matrix).render())


@pytest.mark.parametrize("v", [1, 2, 5])
def test_a_random_fractal_is_seeded_and_v_variable(v):
    trees = [
        code_trees.from_matrices(*code_trees.random_matrices(CANTOR, v, 8, s)) for s in (1, 1, 2)
    ]
    pictures = [code_trees.draw(CANTOR, tree, 8).tobytes() for tree in trees]
    assert pictures[0] == pictures[1] != pictures[2]
    assert min(v, 2) <= code_trees.least_v(trees[0]) <= v


def test_a_tree_that_does_not_fit_is_refused():
    with pytest.raises(ValueError, match=r"not \[1, 2, 3\]"):
        code_trees.least_v([[1], [1, 1], [1, 1, 1]])
    with pytest.raises(ValueError, match="does not fit 3 IFSs"):
        code_trees.approximating_set(CANTOR, [[4]], 1)
