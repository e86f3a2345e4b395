"""Code-tree and V-variable fractals (the paper's section 2). Labels count from 1, as there.

A *family* is an array (IFSs, M, d, d + 1): each IFS has M affine maps `x -> Ax + b`, as `[A | b]`.
A *code tree* is a list of levels; level k has the IFS of each of its M**k nodes, left to right.
"""

from collections.abc import Sequence
from itertools import product

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image, ImageDraw

from vvformat.ndarrays import Array

__all__ = [
    "UNIT_SQUARE",
    "approximating_set",
    "draw",
    "from_matrices",
    "least_v",
    "random_matrices",
    "skeleton_tree",
    "to_matrices",
]

UNIT_SQUARE = np.array([[[[1, 0, x], [0, 1, y]] for x, y in product((0, 1), (0, 1))]]) / 2
"""The family of the one IFS that quarters the unit square, in the paper's order of quadrants."""

UNUSED = 0
"""The matrix entry for a type that does not occur. The paper prints a dot there."""

OVERSAMPLING = 4
INK, PAPER = 24, 255

CodeTree = Sequence[ArrayLike]


def skeleton_tree(code_tree: CodeTree) -> list[Array]:
    """Return each node's type. Equal subtrees of a level share a label, in order of appearance."""
    levels, types = _levels(code_tree), list[Array]()
    for labels in reversed(levels):
        subtrees = np.column_stack([labels, *(t.reshape(len(labels), -1) for t in types[-1:])])
        _, first, kinds = np.unique(subtrees, return_index=True, return_inverse=True, axis=0)
        types.append(first.argsort().argsort()[kinds.reshape(-1)] + 1)
    return types[::-1]


def least_v(code_tree: CodeTree) -> int:
    """Return the least V for which the code tree is V-variable."""
    return max(int(types.max()) for types in skeleton_tree(code_tree))


def to_matrices(code_tree: CodeTree) -> tuple[Array, Array]:
    """Return the (V * M, n) skeleton matrix and the (n + 1, V) labelling matrix Q.

    Unused entries are 0.
    """
    levels, types, v = _levels(code_tree), skeleton_tree(code_tree), least_v(code_tree)
    m = len(levels[1]) if len(levels) > 1 else 1
    skeleton, q = np.full((v, m, len(levels) - 1), UNUSED), np.full((len(levels), v), UNUSED)
    for k, labels in enumerate(levels):
        q[k, types[k] - 1] = labels
        if k:
            skeleton[types[k - 1] - 1, :, k - 1] = types[k].reshape(-1, m)
    return skeleton.reshape(v * m, len(levels) - 1), q


def from_matrices(skeleton: ArrayLike, q: ArrayLike) -> list[Array]:
    """Return the code tree that a skeleton matrix and a labelling matrix describe."""
    skeleton, q = np.asarray(skeleton), np.asarray(q)
    if q.ndim != 2 or skeleton.shape[1:] != (len(q) - 1,) or len(skeleton) % q.shape[1]:
        raise ValueError(f"shapes {skeleton.shape} and {q.shape} are not (V * M, n) and (n + 1, V)")
    types = [np.ones(1, int)]
    for column in skeleton.T:
        types.append(column.reshape(q.shape[1], -1)[types[-1] - 1].reshape(-1))
        if not 1 <= types[-1].min() <= types[-1].max() <= q.shape[1]:
            raise ValueError(f"level {len(types) - 1} has a type outside 1 to {q.shape[1]}")
    return [labels[level - 1] for labels, level in zip(q, types, strict=True)]


def random_matrices(family: ArrayLike, v: int, depth: int, seed: int = 0) -> tuple[Array, Array]:
    """Return the two matrices of a V-variable fractal, with every entry drawn uniformly."""
    systems, m = np.shape(family)[:2]
    rng = np.random.default_rng(seed)
    return rng.integers(1, v + 1, (v * m, depth)), rng.integers(1, systems + 1, (depth + 1, v))


def approximating_set(family: ArrayLike, code_tree: CodeTree, n: int) -> Array:
    """Return the M**n pieces of the approximating set A_n, in the shape (pieces, corners, d).

    A_0 is the unit interval or the unit square.
    """
    maps, levels = np.asarray(family, float), _levels(code_tree)
    if maps.ndim != 4 or maps.shape[2:] not in ((1, 2), (2, 3)):
        raise ValueError(f"a family has shape (IFSs, M, d, d + 1) with d 1 or 2, not {maps.shape}")
    if not 0 <= n <= len(levels):
        raise ValueError(f"n must be from 0 to {len(levels)} for this code tree, not {n}")
    d = maps.shape[2]
    composed = np.eye(d, d + 1)[None]
    for labels in levels[:n]:
        if len(labels) != len(composed) or not 1 <= labels.min() <= labels.max() <= len(maps):
            raise ValueError(f"the code tree does not fit {len(maps)} IFSs of {maps.shape[1]} maps")
        inner = composed[:, None, :, :d] @ maps[labels - 1]
        inner[..., d] += composed[:, None, :, d]
        composed = inner.reshape(-1, d, d + 1)
    corners = [[0, 1], [1, 1]] if d == 1 else [[0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]]
    return np.asarray(corners @ composed.swapaxes(1, 2))


def draw(
    family: ArrayLike, code_tree: CodeTree, n: int, side: int = 512, greys: ArrayLike | None = None
) -> Image.Image:
    """Draw A_n in the unit square with y upward, or for maps of the line, A_0 to A_n as bars.

    `greys` gives each piece of A_n its own grey value.
    """
    pieces = approximating_set(family, code_tree, n)
    inks = np.broadcast_to(INK if greys is None else greys, len(pieces))
    if pieces.shape[2] == 1:
        rows = [_bars(approximating_set(family, code_tree, k), k, n) for k in range(n + 1)]
        pieces = np.concatenate(rows)
        inks = np.concatenate([np.full(len(pieces) - len(inks), INK), inks])
    height = side if np.shape(family)[2] == 2 else max(1, side * (n + 1) // 16)
    image = Image.new("L", (side * OVERSAMPLING, height * OVERSAMPLING), PAPER)
    pen = ImageDraw.Draw(image)
    for corners, ink in zip(pieces, inks, strict=True):
        points = (corners * (1, -1) + (0, 1)) * image.size
        # Pillow fills a polygon's far edges too, so draw each one a hair smaller.
        points -= 1e-6 * (points - points.mean(axis=0))
        pen.polygon(np.floor(points).reshape(-1).tolist(), int(ink))
    return image.reduce(OVERSAMPLING)


def _bars(intervals: Array, row: int, n: int) -> Array:
    top, bottom = 1 - (row + 0.25) / (n + 1), 1 - (row + 0.75) / (n + 1)
    xs = intervals[:, [0, 1, 1, 0], 0]
    return np.stack([xs, np.broadcast_to([bottom, bottom, top, top], xs.shape)], axis=2)


def _levels(code_tree: CodeTree) -> list[Array]:
    levels = [np.asarray(labels, int).reshape(-1) for labels in code_tree]
    sizes = [len(labels) for labels in levels]
    if not sizes or sizes != [[*sizes, 1][1] ** k for k in range(len(sizes))]:
        raise ValueError(f"a code tree has 1, M, M**2 ... nodes on its levels, not {sizes}")
    return levels
