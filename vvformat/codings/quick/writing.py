"""Encode a skeleton as a quick body. Each tile is drawn, planned in a trial pass, and coded."""

import math
from collections.abc import Callable
from functools import lru_cache
from itertools import accumulate

import numpy as np

from vvformat.codings.coding import Outline, Watcher
from vvformat.codings.quick.constants import COST_UNIT, LEAST_TABLE_BITS, MOST_INTERVALS_A_PIXEL
from vvformat.codings.quick.layout import (
    FILLER,
    MOST_TILE_SIDE,
    TILE_UNIT,
    CodedTile,
    TileGrid,
    build_body,
)
from vvformat.codings.quick.model import (
    Canvas,
    MatchFinder,
    Planner,
    SymbolCoder,
    TileCoder,
    TilePainter,
)
from vvformat.codings.quick.prior import borrow_tables, give_back
from vvformat.compilation import COMPILED
from vvformat.compiled import warn_of_interpreting
from vvformat.modes import Mode
from vvformat.rectangles import Size
from vvformat.threads import in_parallel, thread_count
from vvformat.tree.skeleton import Skeleton

DENSE_TILE_AREA, SPARSE_TILE_AREA = 1 << 20, 1 << 23
"""The pixels that a tile aims at. Graphics get large tiles, since no copy can leave its tile."""
DENSE_PIXELS_A_LEAF = 32
MOST_INTERVALS_A_CELL = 18 * MOST_INTERVALS_A_PIXEL
"""A cell has 16 pixels, and the map has fewer than two blocks for it."""
MOST_HASTE, FEW_VALUES, LARGE_AREA = 10, 256, 1 << 20
"""How much size is given up for a decoder's time, as `Planner.learn_from` counts it. It is less in
a small picture, and nothing among few values, which are quick to spell."""
LEAST_FAVOUR, MOST_FAVOUR = 27, 45
"""The same for smooth cells. They teach the spelled ones nothing, which a small picture feels."""
SMALL_AREA, SMALL_COST = 1 << 14, 512 * 8 * COST_UNIT
"""If a picture and its trial pass are this small, a second pass is not worth its time."""
TABLE_BITS = 14
"""Larger tables save under 1%, and no longer fit a core's cache."""
WATCHED_PIXELS = 1 << 14
"""The watcher is called about once for this many pixels."""


def can_hold(skeleton: Skeleton, mode: Mode) -> bool:
    if skeleton.area <= MOST_TILE_SIDE:
        return True
    return sum(skeleton.counts) < 1 << 30 and tiling_for(skeleton, mode).is_possible


def encode(skeleton: Skeleton, mode: Mode, watch: Watcher) -> bytes:
    return encode_tiles(skeleton, tiling_for(skeleton, mode), watch)


def tiling_for(skeleton: Skeleton, mode: Mode) -> TileGrid:
    is_dense = skeleton.leaves * DENSE_PIXELS_A_LEAF > skeleton.area
    tile_size = _tile_size(skeleton.size, DENSE_TILE_AREA if is_dense else SPARSE_TILE_AREA)
    bits = min(max(skeleton.leaves.bit_length() + 4, LEAST_TABLE_BITS), TABLE_BITS)
    is_opaque = mode.is_rgb and mode.has_alpha and bool(skeleton.values.min() >= FILLER)
    return _tiling(Outline(skeleton.size, mode, len(skeleton.roots)), tile_size, bits, is_opaque)


_tiling = lru_cache(64)(TileGrid)  # Small pictures come by the thousand, but in few sizes.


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


def encode_tiles(skeleton: Skeleton, tiling: TileGrid, watch: Watcher) -> bytes:
    if not COMPILED:
        warn_of_interpreting()
    encoder, tiles = TileEncoder(skeleton, tiling), list[CodedTile]()
    if tiling.count == 1:
        return build_body(tiling, [encoder.encode(0, watch)])
    # The watcher may call back to the user, so it is called from this thread alone.
    for first in range(0, tiling.count, batch := thread_count()):
        tiles += in_parallel(encoder.encode, range(first, min(first + batch, tiling.count)))
        watch(len(tiles) / tiling.count, sum(len(tile.stream) for tile in tiles))
    return build_body(tiling, tiles)


class TileEncoder:
    """Encodes any tile of one picture. Threads may share it."""

    def __init__(self, skeleton: Skeleton, tiling: TileGrid) -> None:
        self._tiling, self._roots, values = tiling, skeleton.roots.tolist(), skeleton.values
        largeness = min(1, skeleton.area / LARGE_AREA)
        self._haste = int(MOST_HASTE * largeness) if len(values) > FEW_VALUES else 0
        self._favour = LEAST_FAVOUR + int((MOST_FAVOUR - LEAST_FAVOUR) * math.sqrt(largeness))
        if tiling.outline.mode.is_bilevel:
            values = values * np.uint32(255)
        elif len(tiling.shifts) == 3:
            values = values | np.uint32(FILLER)
        levels = [values, *reversed(skeleton.children)]
        self._types = np.concatenate(levels, axis=None, dtype=np.uint32).data
        self._starts = [0, *accumulate([level.size for level in levels[:-1]])]

    def encode(self, number: int, watch: Watcher = lambda done, size: None) -> CodedTile:
        canvas = self._tiling.new_canvas(number)
        painter = TilePainter(canvas, self._types, self._starts, self._tiling.box_of(number))
        trial, trial_plan = self._new_pass(canvas)
        # Pages of this that are never written take no memory.
        intervals = np.empty(MOST_INTERVALS_A_CELL * trial_plan.grid_size, np.uint32).data
        trial.count_costs_in(trial_plan.cost_memory)
        is_small = self._tiling.outline.area <= SMALL_AREA and len(self._roots) == 1
        if is_small:
            trial.coder.write_to(intervals)
        painter.paint(self._roots[0])
        _code_frame(trial, lambda rows: watch(0, 0))
        if is_small and trial.coder.cost <= SMALL_COST:
            coded = CodedTile(trial_plan.cells, trial.coder.flush())
            give_back(trial.coder.tables)
            return coded

        real, plan = self._new_pass(canvas)
        matches = MatchFinder(canvas, np.zeros(len(canvas.memory), np.uint32).data)
        streams: list[bytes] = []

        def report(rows: int) -> None:
            done = (len(streams) + rows / canvas.height) / len(self._roots)
            watch(done, real.coder.cost // (9 * COST_UNIT))  # The cost runs a little high.

        for root in self._roots:
            if streams:
                canvas.next_frame()
                painter.paint(root)
                np.asarray(trial_plan.cost_memory).fill(0)
                _code_frame(trial, lambda rows: report(0))
            plan.learn_from(trial_plan, matches, self._haste, self._favour)
            real.coder.write_to(intervals)
            _code_frame(real, report)
            streams.append(real.coder.flush())
        give_back(trial.coder.tables)
        give_back(real.coder.tables)
        return CodedTile(plan.cells, b"".join(streams))

    def _new_pass(self, canvas: Canvas) -> tuple[TileCoder, Planner]:
        coder = SymbolCoder(borrow_tables(self._tiling.table_bits))
        planner = Planner(coder, canvas)
        return TileCoder(coder, canvas, planner), planner


def _code_frame(tile: TileCoder, report: Callable[[int], object]) -> None:
    height, step = tile.canvas.height, 4 * max(1, WATCHED_PIXELS // (4 * tile.canvas.width))
    tile.code_map()
    for top in range(0, height, step):
        report(tile.code_rows(top, min(top + step, height)))
