"""Draw regions and single pixels, at a cost that follows the answer and not the image."""

from collections.abc import Callable

import numpy as np

from vvformat.modes import Mode
from vvformat.ndarrays import Array, Numbers
from vvformat.rectangles import Box
from vvformat.tree.skeleton import Skeleton

TILE_SIDES = (64, 32, 16, 8)
"""The sizes in which a region may be pieced together. Larger tiles copy faster, if they repeat."""

Brush = Callable[[Numbers], Array]
"""Gives what is drawn for the values of these numbers."""


def render(skeleton: Skeleton, mode: Mode, box: Box) -> Array:
    """The pixels of the first frame inside `box`."""
    return paint(skeleton, box, lambda numbers: mode.unpack(skeleton.values[numbers]))


def value_numbers(skeleton: Skeleton, box: Box) -> Numbers:
    """For each pixel of the first frame inside `box`, the number of its value."""
    return paint(skeleton, box, lambda numbers: numbers)


def paint(skeleton: Skeleton, box: Box, brush: Brush) -> Array:
    """Whatever `brush` gives, for each pixel of the first frame inside `box`."""
    left, top, right, bottom = box
    level = _tile_level(skeleton, right - left, bottom - top)
    side = skeleton.side(level)
    pixels = _draw(skeleton, brush, level, grid_of(skeleton, level, box)[None])[0]
    x, y = left % side, top % side
    return np.ascontiguousarray(pixels[y : y + bottom - top, x : x + right - left])


def grid_of(skeleton: Skeleton, level: int, box: Box) -> Numbers:
    """The types of the first frame's blocks on `level` that touch `box`."""
    left, top, right, bottom = box
    grid = skeleton.roots[:1, None]
    for parent_level, children in enumerate(skeleton.children[:level]):
        shift = skeleton.depth - parent_level - 1
        x, y = left >> shift, top >> shift
        columns, rows = ((right - 1) >> shift) - x + 1, ((bottom - 1) >> shift) - y + 1
        grid = blit(grid[None], children)[0, y % 2 : y % 2 + rows, x % 2 : x % 2 + columns]
    return grid


def _draw(skeleton: Skeleton, brush: Brush, level: int, grids: Numbers) -> Array:
    """The pixels of (n, rows, columns) grids of types. Each distinct type is drawn once."""
    count = skeleton.counts[level]
    if count > grids.size:
        used, places = np.unique(grids, return_inverse=True)
        grids = places.astype(np.uint32).reshape(grids.shape)
    else:
        used = np.arange(count, dtype=np.uint32)
    if level == skeleton.depth:
        return brush(used).take(grids, axis=0)
    return blit(
        grids, _draw(skeleton, brush, level + 1, skeleton.children[level].take(used, axis=0))
    )


def blit(grids: Array, tiles: Array) -> Array:
    """Lay out (count, side, side, ...) tiles as (n, rows, columns) grids of their numbers say."""
    n, rows, columns = grids.shape
    side, pixel = tiles.shape[1], tiles.shape[3:]
    # Copying one line of a tile at a time writes the result in order, with no transpose.
    lines = (grids.astype(np.intp) * side)[:, :, None, :] + np.arange(side)[:, None]
    laid: Array = tiles.reshape(len(tiles) * side, -1).take(lines, axis=0)
    return laid.reshape(n, rows * side, columns * side, *pixel)


def sample(skeleton: Skeleton, xs: Array, ys: Array) -> Numbers:
    """The first frame's values at every crossing of the columns `xs` and the rows `ys`."""
    types = np.full((len(ys), len(xs)), skeleton.roots[0])
    for level, children in enumerate(skeleton.children, 1):
        shift = skeleton.depth - level
        types = children[types, ys[:, None] >> shift & 1, xs >> shift & 1]
    return skeleton.values.take(types)


def _tile_level(skeleton: Skeleton, width: int, height: int) -> int:
    """The level of the largest tiles that fit the region and add little to its area."""
    counts = skeleton.counts
    for side in TILE_SIDES:
        level = skeleton.depth - side.bit_length() + 1
        if side <= min(width, height) and 4 * counts[level] * side * side <= width * height:
            return level
    return skeleton.depth - min(width, height, TILE_SIDES[-1]).bit_length() + 1
