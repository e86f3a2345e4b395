"""Convert between a skeleton and the paper's Code matrix.

The matrix has 4V rows, where V is the most types on a level. It has a column for each level after
n0, the last level with at most V blocks. The last column holds grey values, and the others hold
type numbers that count from 1.
"""

import numpy as np

from vvformat.ndarrays import Array
from vvformat.rectangles import MAX_SIDE
from vvformat.tree.sharing import distinct_values
from vvformat.tree.skeleton import Skeleton

# The paper's quadrants are lower left, upper left, lower right, upper right; ours go by rows.
PAPER_ORDER = [2, 0, 3, 1]
ROW_ORDER = [1, 3, 0, 2]


def from_code_matrix(matrix: Array) -> Skeleton:
    if matrix.dtype.kind not in "iu":
        raise TypeError(f"a Code matrix holds whole numbers, not {matrix.dtype}")
    if matrix.ndim != 2 or matrix.size == 0 or len(matrix) % 4:
        raise ValueError(f"a Code matrix has 4V rows and some columns, not shape {matrix.shape}")
    v = len(matrix) // 4
    n0 = (v.bit_length() - 1) // 2
    side = 1 << (n0 + matrix.shape[1])
    if side > MAX_SIDE:
        raise ValueError(f"a Code matrix of shape {matrix.shape} makes too large an image")
    columns = [matrix[: 4 ** (n0 + 1), 0], *matrix.T[1:]]
    for column in columns[:-1]:
        _check_range("type", column, 1, v)
    _check_range("grey value", columns[-1], 0, 255)

    pixels, values = distinct_values(columns[-1].astype(np.uint32))
    references = [np.arange(4 ** (level + 1)) for level in range(n0)]
    references += [*(column - 1 for column in columns[:-1]), pixels]
    children = [each.reshape(-1, 4)[:, ROW_ORDER].astype(np.uint32, "C") for each in references]
    return Skeleton.from_references((side, side), [np.zeros(1, np.uint32), *children], values)


def to_code_matrix(skeleton: Skeleton) -> Array:
    """Return the matrix whose V is the least power of 4 that fits. Spare rows repeat used ones."""
    n0 = ((max(skeleton.counts[:-1]) - 1).bit_length() + 1) // 2
    tables = [children.reshape(-1, 4)[:, PAPER_ORDER] for children in skeleton.children]
    first = skeleton.roots
    for table in tables[: n0 + 1]:
        first = table[first].reshape(-1)
    matrix = np.empty((4 ** (n0 + 1), skeleton.depth - n0), np.int64)
    for column, numbers in zip(matrix.T, [first, *tables[n0 + 1 :]], strict=True):
        column[:] = np.resize(numbers, len(matrix))
    matrix[:, :-1] += 1
    matrix[:, -1] = skeleton.values[matrix[:, -1]]
    return matrix


def _check_range(what: str, numbers: Array, least: int, most: int) -> None:
    for number in (numbers.min(), numbers.max()):
        if not least <= number <= most:
            raise ValueError(f"the Code matrix has the {what} {number}, outside {least} to {most}")
