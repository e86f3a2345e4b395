"""Draw regions and single pixels, in a time that depends on the region and not on the image."""

from collections.abc import Callable

import numpy as np

from vvformat.modes import Mode
from vvformat.ndarrays import Array, Numbers
from vvformat.rectangles import Box
from vvformat.tree.skeleton import Skeleton

TILE_SIDES = (64, 32, 16, 8)
"""The sides, in pixels, of the tiles that a region may be assembled from. Larger tiles are faster
to copy, but pay off only if they repeat."""

Brush = Callable[[Numbers], Array]
"""A function that takes indices into a skeleton's values, and returns what to draw for each."""


def render(skeleton: Skeleton, mode: Mode, box: Box) -> Array:
    """Return the pixels of the first frame inside `box`."""
    return paint(skeleton, box, lambda numbers: mode.unpack(skeleton.values[numbers]))


def value_numbers(skeleton: Skeleton, box: Box) -> Numbers:
    """Return the index in `skeleton.values` of each pixel of the first frame inside `box`."""
    return paint(skeleton, box, lambda numbers: numbers)


def paint(skeleton: Skeleton, box: Box, brush: Brush) -> Array:
    """Return what `brush` gives for each pixel of the first frame inside `box`."""
    left, top, right, bottom = box
    level = _tile_level(skeleton, right - left, bottom - top)
    side = skeleton.side(level)
    pixels = _draw(skeleton, brush, level, grid_of(skeleton, level, box)[None])[0]
    x, y = left % side, top % side
    return np.ascontiguousarray(pixels[y : y + bottom - top, x : x + right - left])


def grid_of(skeleton: Skeleton, level: int, box: Box) -> Numbers:
    """Return the grid of the types of the first frame's blocks on `level` that touch `box`."""
    left, top, right, bottom = box
    grid = skeleton.roots[:1, None]
    for parent_level, children in enumerate(skeleton.children[:level]):
        shift = skeleton.depth - parent_level - 1
        x, y = left >> shift, top >> shift
        columns, rows = ((right - 1) >> shift) - x + 1, ((bottom - 1) >> shift) - y + 1
        grid = blit(grid[None], children)[0, y % 2 : y % 2 + rows, x % 2 : x % 2 + columns]
    return grid


def _draw(skeleton: Skeleton, brush: Brush, level: int, grids: Numbers) -> Array:
    """Return the pixels of (n, rows, columns) grids of types, drawing each distinct type once."""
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
    """Replace each number in (n, rows, columns) `grids` by its tile in (count, side, side, ...)."""
    n, rows, columns = grids.shape
    side, pixel = tiles.shape[1], tiles.shape[3:]
    # Copying one line of a tile at a time writes the result in order, with no transpose.
    lines = (grids.astype(np.intp) * side)[:, :, None, :] + np.arange(side)[:, None]
    laid: Array = tiles.reshape(len(tiles) * side, -1).take(lines, axis=0)
    return laid.reshape(n, rows * side, columns * side, *pixel)


def sample(skeleton: Skeleton, xs: Array, ys: Array) -> Numbers:
    """Return the first frame's values on the grid of the columns `xs` and the rows `ys`."""
    types = np.full((len(ys), len(xs)), skeleton.roots[0])
    for level, children in enumerate(skeleton.children, 1):
        shift = skeleton.depth - level
        types = children[types, ys[:, None] >> shift & 1, xs >> shift & 1]
    return skeleton.values.take(types)


def _tile_level(skeleton: Skeleton, width: int, height: int) -> int:
    """Return the level of the largest tiles that fit the region and are few enough to pay off."""
    counts = skeleton.counts
    for side in TILE_SIDES:
        level = skeleton.depth - side.bit_length() + 1
        if side <= min(width, height) and 4 * counts[level] * side * side <= width * height:
            return level
    return skeleton.depth - min(width, height, TILE_SIDES[-1]).bit_length() + 1
