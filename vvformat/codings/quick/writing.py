"""Encode a quick body. Each tile is drawn, planned in a trial pass, and coded."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from vvformat.codings.coding import Watcher
from vvformat.codings.quick.constants import COST_UNIT, LEAST_TABLE_BITS, MOST_INTERVALS_A_PIXEL
from vvformat.codings.quick.layout import (
    MOST_TILE_SIDE,
    TILE_UNIT,
    CodedTile,
    QuickBody,
    TileGrid,
    build_body,
)
from vvformat.codings.quick.model import Canvas, MatchFinder, Planner, SymbolCoder, TileCoder
from vvformat.codings.quick.prior import Learnt, borrow_tables, give_back
from vvformat.codings.quick.sources import Painter, PixelSource
from vvformat.compilation import COMPILED
from vvformat.compiled import warn_of_interpreting
from vvformat.rectangles import Size
from vvformat.threads import in_parallel, thread_count

DENSE_TILE_AREA, SPARSE_TILE_AREA = 1 << 20, 1 << 23
"""The pixels that a tile aims at. Graphics get large tiles, since no copy can leave its tile."""
DENSE_PIXELS_A_LEAF = 32
MOST_INTERVALS_A_CELL = 18 * MOST_INTERVALS_A_PIXEL
"""A cell has 16 pixels, and the map has fewer than two blocks for it."""
MOST_CELL_BITS, FEW_VALUES, LARGE_AREA = 10, 256, 1 << 20
"""How much size is given up for a decoder's time, as `Planner.learn_from` counts it. It is less in
a small picture, and nothing among few values, which are quick to spell."""
LEAST_SMOOTH_SHARE, MOST_SMOOTH_SHARE = 27, 45
"""The same for smooth cells. They teach the spelled ones nothing, which a small picture feels."""
SMALL_AREA, SMALL_COST = 1 << 14, 512 * 8 * COST_UNIT
"""If a picture and its trial pass are this small, a second pass is not worth its time."""
MOST_REPEATS_IN_GRAIN = 0.25
"""If a smaller share of 16-bit samples equal their neighbour, no trial pass is needed."""
TABLE_BITS = 14
"""Larger tables save under 1%, and no longer fit a core's cache."""
WATCHED_PIXELS = 1 << 14
"""The watcher is called about once for this many pixels."""

_cached_grid = lru_cache(64)(TileGrid)  # Small pictures come by the thousand, but in few sizes.


def grid_for(source: PixelSource) -> TileGrid:
    outline = source.outline
    is_dense = source.leaves * DENSE_PIXELS_A_LEAF > outline.area
    tile_size = _tile_size(outline.size, DENSE_TILE_AREA if is_dense else SPARSE_TILE_AREA)
    bits = min(max(source.leaves.bit_length() + 4, LEAST_TABLE_BITS), TABLE_BITS)
    # The frames of an animation are mostly in colour or in a palette.
    is_stack = outline.frames > 1 and outline.mode.is_grey and outline.mode.channels == 1
    levels = len(source.ranking.keys) if source.ranking else 0
    return _cached_grid(outline, tile_size, bits, source.is_opaque, is_stack, levels)


def _tile_size(size: Size, area: int) -> Size:
    """Return the size of tiles that divide a picture evenly, and are as square as it allows."""
    width, height = size
    if width * height <= area and max(size) <= MOST_TILE_SIDE:
        return size

    def evenly(length: int, most: int) -> int:
        parts = -(-length // min(most, MOST_TILE_SIDE))
        return -(-length // (parts * TILE_UNIT)) * TILE_UNIT

    across = evenly(width, max(math.isqrt(2 * area), area // height))
    return across, evenly(height, area // min(across, width))


def encode(source: PixelSource, grid: TileGrid, watch: Watcher) -> bytes | None:
    """Return the body, or None if the picture would need more tiles than a body can have."""
    if not grid.is_possible:
        return None
    if not COMPILED:
        warn_of_interpreting()
    tiles: list[CodedTile] = []

    def coded(number: int, watch: Watcher = lambda done, size: None) -> CodedTile:
        canvases = grid.new_canvases(number)
        painter = source.painter(grid, number, canvases)
        return TileEncoder(grid, canvases, painter, source.values).encode(watch)

    if grid.count == 1:
        tiles.append(coded(0, watch))
    # The watcher may call back to the user, so it is called from this thread alone.
    while len(tiles) < grid.count:
        tiles += in_parallel(coded, range(grid.count)[len(tiles) :][: thread_count()])
        watch(len(tiles) / grid.count, sum(len(tile.stream) for tile in tiles))
    return build_body(QuickBody(grid, tiles, source.ranking.table if source.ranking else b""))


class _Pass:
    """One run of the model over a tile, with tables of its own and a planner for each plane."""

    def __init__(
        self, canvases: list[Canvas], table_bits: int, learnt: Learnt | None = None
    ) -> None:
        self.coder = coder = SymbolCoder(borrow_tables(table_bits, learnt))
        self.planners = [Planner(coder, canvas) for canvas in canvases]
        self.planes = [TileCoder(coder, each.canvas, each) for each in self.planners]

    def code(self, plane: int, report: Callable[[int], object]) -> None:
        """Code the frame that is on a plane's canvas, and report the rows that are done."""
        tile = self.planes[plane]
        height, step = tile.canvas.height, 4 * max(1, WATCHED_PIXELS // (4 * tile.canvas.width))
        tile.code_map()
        for top in range(0, height, step):
            report(tile.code_rows(top, min(top + step, height)))

    def coded(self, streams: list[bytes]) -> CodedTile:
        return CodedTile(sum([planner.cells for planner in self.planners]), b"".join(streams))


class TileEncoder:
    def __init__(
        self,
        grid: TileGrid,
        canvases: list[Canvas],
        painter: Painter,
        values: int,
        learnt: Learnt | None = None,
    ) -> None:
        """`values` is about how many the picture has. `learnt` takes the place of the prior."""
        self._grid, self._canvases, self._paint, self._learnt = grid, canvases, painter, learnt
        largeness = min(1, grid.outline.area / LARGE_AREA)
        self._cell_bits = int(MOST_CELL_BITS * largeness) if values > FEW_VALUES else 0
        extra_share = (MOST_SMOOTH_SHARE - LEAST_SMOOTH_SHARE) * math.sqrt(largeness)
        self._smooth_share = LEAST_SMOOTH_SHARE + int(extra_share)
        self._trial = _Pass(canvases, grid.table_bits, learnt)
        for tile, planner in zip(self._trial.planes, self._trial.planners, strict=True):
            tile.count_costs_in(planner.cost_memory)
        # Pages of this that are never written take no memory.
        self._intervals = np.empty(MOST_INTERVALS_A_CELL * planner.grid_size, np.uint32).data

    def encode(self, watch: Watcher) -> CodedTile:
        outline, trial = self._grid.outline, self._trial
        self._paint(0)
        is_small = outline.area <= SMALL_AREA and outline.frames == len(self._canvases) == 1
        if is_small:
            trial.coder.write_to(self._intervals)
            trial.code(0, lambda rows: watch(0, 0))
        if is_small and trial.coder.cost <= SMALL_COST and not self._canvases[0].previous:
            coded = trial.coded([trial.coder.flush()])
        else:
            coded = self._planned(watch, is_tried=is_small)
        give_back(trial.coder.tables)
        return coded

    def _planned(self, watch: Watcher, *, is_tried: bool) -> CodedTile:
        """Code each plane of each frame in a real pass. `is_tried` says that its trial is done."""
        canvases, trial, frames = self._canvases, self._trial, self._grid.outline.frames
        real, streams = _Pass(canvases, self._grid.table_bits, self._learnt), list[bytes]()
        finders = [MatchFinder(c, np.zeros(len(c.memory), np.uint32).data) for c in canvases]

        def report(rows: int) -> None:
            done = (len(streams) + rows / canvases[0].height) / (frames * len(canvases))
            watch(done, real.coder.cost // (9 * COST_UNIT))  # The cost runs a little high.

        for frame in range(frames):
            if frame:
                for canvas in canvases:
                    canvas.next_frame()
                self._paint(frame)
            for plane, (planner, finder) in enumerate(zip(real.planners, finders, strict=True)):
                if not is_tried and _is_grainy(canvases[plane]):
                    planner.assume_grain(finder)
                else:
                    tried = trial.planners[plane]
                    if not is_tried:
                        np.asarray(tried.cost_memory).fill(0)
                        trial.code(plane, lambda rows: report(0))
                    planner.learn_from(tried, finder, self._cell_bits, self._smooth_share)
                real.coder.write_to(self._intervals)
                real.code(plane, report)
                streams.append(real.coder.flush())
        give_back(real.coder.tables)
        return real.coded(streams)


def _is_grainy(canvas: Canvas) -> bool:
    if not canvas.is_wide:
        return False
    samples = np.asarray(canvas.frame())
    return int(np.count_nonzero(samples[1:] == samples[:-1])) < MOST_REPEATS_IN_GRAIN * len(samples)
