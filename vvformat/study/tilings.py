"""Tilings of the unit square, as IFSs of `code_trees`, and pictures as the greys of their tiles."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np

from vvformat.ndarrays import Array
from vvformat.study.code_trees import UNIT_SQUARE, approximating_set


@dataclass(frozen=True, eq=False)
class Tiling:
    family: Array
    system: Callable[[int], int]
    """A function from a level to the IFS, counted from 1, that cuts the tiles of that level."""
    centre: tuple[float, float] = (0.5, 0.5)
    """A point well inside the shape that the maps make copies of."""
    tiles_a_pixel: int = 1
    """The fewest tiles per pixel at which every pixel contains the centre of a tile."""

    @property
    def children(self) -> int:
        return int(self.family.shape[1])

    def depth(self, side: int) -> int:
        return max(1, math.ceil(round(math.log(self.tiles_a_pixel * side**2, self.children), 9)))

    def greys_of(self, pixels: Array) -> Array:
        """Return the grey of each smallest tile, ordered so that any larger tile is one run."""
        return pixels.reshape(-1).take(_pixel_of_each_tile(self, len(pixels)))

    def picture_of(self, greys: Array, side: int) -> Array:
        places = _pixel_of_each_tile(self, side)
        means = np.bincount(places, greys, side**2) / np.bincount(places, minlength=side**2)
        return np.asarray(np.rint(means).clip(0, 255), np.uint8).reshape(side, side)


QUADRANTS = Tiling(UNIT_SQUARE, lambda level: 1)
NINTHS = Tiling(
    np.array([[[[1, 0, x], [0, 1, y]] for x, y in product(range(3), repeat=2)]]) / 3,
    lambda level: 1,
)
HALVES = Tiling(
    np.array(
        [[[[0.5, 0, x], [0, 1, 0]] for x in (0, 0.5)], [[[1, 0, 0], [0, 0.5, y]] for y in (0, 0.5)]]
    ),
    lambda level: 1 + level % 2,
)
"""The tiling that halves the width and the height on alternate levels."""
TRIANGLES = Tiling(
    np.array(
        [
            [[[1, 0, 0], [0, 1, 0]], [[-1, 0, 1], [0, -1, 1]]],
            [[[-0.5, 0.5, 0.5], [-0.5, -0.5, 0.5]], [[-0.5, -0.5, 0.5], [0.5, -0.5, 0.5]]],
        ]
    ),
    lambda level: 1 + (level > 0),
    centre=(1 / 3, 1 / 3),
    tiles_a_pixel=2,
)
"""The tiling that cuts the square into two right triangles, and each triangle into two more."""


@lru_cache(maxsize=4)
def _pixel_of_each_tile(tiling: Tiling, side: int) -> Array:
    depth = tiling.depth(side)
    code_tree = [np.full(tiling.children**level, tiling.system(level)) for level in range(depth)]
    corners = approximating_set(tiling.family, code_tree, depth)
    origin, across, up = corners[:, 0], corners[:, 1], corners[:, 3]
    centres = origin + tiling.centre[0] * (across - origin) + tiling.centre[1] * (up - origin)
    x, y = (side * centres).astype(np.intp).T
    return np.asarray((side - 1 - y) * side + x)
