"""Where the encoder gets its pixels from: the types of a tree, or the regions of a raster."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from itertools import accumulate

import numpy as np

from vvformat.codings.coding import Outline
from vvformat.codings.quick.layout import FILLER, TileGrid, can_be_opaque
from vvformat.codings.quick.model import Canvas, TilePainter
from vvformat.codings.quick.ranking import Ranking, ranking_for
from vvformat.modes import Mode
from vvformat.ndarrays import Array, Numbers
from vvformat.tree.raster import Raster
from vvformat.tree.skeleton import Skeleton

SAMPLED_SIDE = 512
"""The side of the square in the middle of a raster from which all of it is judged."""

Painter = Callable[[int], object]
"""Draws the frame with this number on the canvases of one tile."""


class PixelSource(ABC):
    """The pixels of one picture, and what the encoder's choices depend on. Threads may share it."""

    outline: Outline
    leaves: int
    """The number of distinct 4x4 blocks, or an estimate."""
    values: int
    """The number of distinct values, or an estimate."""
    is_opaque = False
    ranking: Ranking | None = None

    @abstractmethod
    def painter(self, grid: TileGrid, tile: int, canvases: list[Canvas]) -> Painter: ...


class TreeSource(PixelSource):
    def __init__(self, skeleton: Skeleton, mode: Mode) -> None:
        self.outline, values = Outline(skeleton.size, mode, len(skeleton.roots)), skeleton.values
        self.leaves, self.values, self._roots = (
            skeleton.leaves,
            len(values),
            skeleton.roots.tolist(),
        )
        self.is_opaque = can_be_opaque(mode) and bool(values.min() >= FILLER)
        levels = [as_on_a_canvas(values, mode), *reversed(skeleton.children)]
        self._types = np.concatenate(levels, axis=None, dtype=np.uint32).data
        self._starts = [0, *accumulate([level.size for level in levels[:-1]])]

    def painter(self, grid: TileGrid, tile: int, canvases: list[Canvas]) -> Painter:
        painter = TilePainter(canvases[0], self._types, self._starts, grid.box_of(tile))
        return lambda frame: painter.paint(self._roots[frame])


class RasterSource(PixelSource):
    def __init__(self, raster: Raster) -> None:
        self._raster, mode = raster, raster.mode
        self.outline = Outline(raster.size, mode, raster.frames)
        if mode.is_wide:
            self.ranking = ranking_for(raster.strips(), mode)
        left, top = (max(0, side - SAMPLED_SIDE) // 2 for side in raster.size)
        right, bottom = raster.size[0] - left, raster.size[1] - top
        sample = np.atleast_3d(raster.region(raster.frames // 2, (left, top, right, bottom)))
        changes = int((sample[:, 1:] != sample[:, :-1]).any(axis=2).sum())
        # A block that is not flat has about four changes, or more.
        self.leaves = int(self.outline.area * min(1 / 16, changes / (4 * sample[..., 0].size)))
        self.values = len(self.ranking.keys) if self.ranking and not mode.is_deep else changes

    def painter(self, grid: TileGrid, tile: int, canvases: list[Canvas]) -> Painter:
        mode = grid.coded_mode

        def paint(frame: int) -> None:
            pixels = self._raster.region(frame, grid.box_of(tile))
            pixels = self.ranking.ranks_of(pixels) if self.ranking else pixels
            if not mode.is_deep:
                fill_canvas(canvases[0], as_on_a_canvas(mode.pack(pixels), mode))
                return
            for canvas, channel in zip(canvases, grid.planes, strict=True):
                fill_canvas(canvas, pixels[..., channel])

        return paint


def source_of(skeleton: Skeleton, mode: Mode) -> PixelSource:
    """Return the source of a tree. Wide samples are drawn, since they are ranked by their use."""
    if not mode.is_wide:
        return TreeSource(skeleton, mode)
    source = RasterSource(Raster.of_tree(skeleton, mode))
    source.leaves, source.values = skeleton.leaves, len(skeleton.values)
    return source


def as_on_a_canvas(values: Numbers, mode: Mode) -> Numbers:
    if mode.is_bilevel:
        return values * np.uint32(255)
    return values | np.uint32(FILLER) if mode.channels == 3 else values


def fill_canvas(canvas: Canvas, pixels: Array) -> None:
    rows = np.asarray(canvas.frame()).reshape(canvas.height, canvas.width)
    rows[:, : pixels.shape[1]] = pixels
    rows[:, pixels.shape[1] :] = pixels[:, -1:]  # A canvas may be wider than a very narrow tile.
