"""Build a tree from a tile map: a set of tiles and a grid of tile numbers."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from vvformat.modes import Mode
from vvformat.ndarrays import Array
from vvformat.tree.render import blit
from vvformat.tree.sharing import Sharer, share_frames
from vvformat.tree.skeleton import Skeleton


def share_tiles(tiles: Array, grid: Array, mode: Mode) -> Skeleton:
    """Return the skeleton of the map, where `tiles` is (n, side, side[, channels])."""
    if grid.ndim != 2 or grid.size == 0:
        raise ValueError(f"grid must be 2-D and not empty, not of shape {grid.shape}")
    if grid.dtype.kind not in "iu":
        raise TypeError(f"grid must hold whole numbers, not {grid.dtype}")
    for number in (grid.min(), grid.max()):
        if not 0 <= number < len(tiles):
            raise ValueError(f"grid has the number {number}, but there are {len(tiles)} tiles")
    side = tiles.shape[1]
    size = grid.shape[1] * side, grid.shape[0] * side
    # Unless the side is a power of two, tiles straddle blocks and the map has to be drawn.
    if side & (side - 1):
        return share_frames(size, mode, [_DrawnMap(tiles, grid)])
    sharer, halvings = Sharer(size, mode), side.bit_length() - 1
    types = sharer.share_pixels(tiles.reshape(-1, *tiles.shape[2:]), halvings)
    sharer.add_grid(types.take(grid), sharer.depth - halvings)
    return sharer.skeleton()


@dataclass(frozen=True)
class _DrawnMap:
    """A map that draws only the rows that are asked for."""

    tiles: Array
    grid: Array

    @property
    def shape(self) -> tuple[int, ...]:
        side = self.tiles.shape[1]
        return (self.grid.shape[0] * side, self.grid.shape[1] * side, *self.tiles.shape[3:])

    @property
    def dtype(self) -> np.dtype[Any]:
        return self.tiles.dtype

    def __getitem__(self, rows: slice) -> Array:
        side = self.tiles.shape[1]
        first = rows.start // side
        drawn: Array = blit(self.grid[None, first : -(-rows.stop // side)], self.tiles)[0]
        return drawn[rows.start - first * side : rows.stop - first * side]
