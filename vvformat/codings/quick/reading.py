"""Decode a quick body, tile by tile and only as far as it is needed."""

import sys
from functools import partial
from threading import Lock

from vvformat.codings.coding import Body, Outline, RegionDecoder
from vvformat.codings.quick.constants import BAD_OFFSET, LEAST_STATE
from vvformat.codings.quick.layout import CodedTile, QuickBody, TileGrid, parse_body
from vvformat.codings.quick.levels import every_level, parse_levels
from vvformat.codings.quick.model import (
    BlockMap,
    Canvas,
    SymbolCoder,
    Tables,
    TileCoder,
    export_rows,
    export_samples,
)
from vvformat.codings.quick.prior import borrow_tables, give_back
from vvformat.codings.quick.spare_memory import borrow_words, give_back_words
from vvformat.compilation import COMPILED
from vvformat.compiled import warn_of_interpreting
from vvformat.errors import VVCError
from vvformat.rectangles import Box, overlap
from vvformat.threads import in_parallel

TYPES_A_TILE = 1 << 16
"""The tables of a tile take as much memory as this many types."""
PIXELS_A_TYPE_IN_A_STACK = 16
"""A stack is used two slices at a time, so beyond those it counts less than its tree would."""
KEPT_PIXELS = 1 << 25
"""A still picture's tiles stay decoded for the next region, up to this many pixels."""


def read(outline: Outline, payload: bytes, cut: bool) -> Body:
    width, height = outline.size
    try:
        body = parse_body(outline, payload)
    except VVCError:
        if not cut:
            raise
        blank = partial(_BlankDecoder, outline)
        return Body(types=outline.area // 3, blocks=0, decoder=blank, is_read_by_regions=True)
    grid, tiles, frames = body.grid, body.tiles, outline.frames
    pixels = len(grid.planes) * max(width, 4) * height
    types = pixels * frames // 3
    if grid.is_stack:
        types = max(pixels * min(frames, 2) // 3, pixels * frames // PIXELS_A_TYPE_IN_A_STACK)
    return Body(
        types=types + TYPES_A_TILE * (len(tiles) - 1),
        blocks=sum([tile.cells for tile in tiles]),
        decoder=partial(QuickDecoder, body, cut),
        is_read_by_regions=len(tiles) > 1 or grid.is_stack or outline.mode.is_wide,
    )


class _BlankDecoder(RegionDecoder):
    """Stands in for the decoder of a body that is cut off before its first tile."""

    def samples(self, frame: int, box: Box, pixel_bytes: int) -> memoryview:
        return memoryview(bytearray((box[2] - box[0]) * (box[3] - box[1]) * pixel_bytes))


class TileReader:
    """Decodes the frames of one tile in order. It cannot be used again after it has raised."""

    def __init__(
        self, grid: TileGrid, canvases: list[Canvas], tables: Tables, coded: CodedTile, cut: bool
    ) -> None:
        self.canvases, self.frame = canvases, -1
        self._last_frame, self._cells, self._cut = grid.outline.frames - 1, coded.cells, cut
        self._coder = coder = SymbolCoder(tables)
        coder.read_from(coded.stream, self.canvases[0].width)
        self._planes = [TileCoder(coder, each, BlockMap(coder, each)) for each in self.canvases]
        """This is empty once the stream has ended."""

    def advance(self) -> None:
        """Put the next frame on the canvases. Rows that a truncated stream lacks are blank."""
        self.frame += 1
        for plane, canvas in enumerate(self.canvases):
            if self.frame:
                canvas.next_frame()
            rows = self._decode(self._planes[plane]) if self._planes else 0
            if rows < canvas.height:
                if not self._cut:
                    raise VVCError("damaged: the stream of a tile ends too soon")
                canvas.blank_from(rows)
                self._planes = []
        if self._planes and self.frame == self._last_frame:
            if self._coder.position < self._coder.length or self._cells:
                raise VVCError("damaged: a tile has more bytes or cells than its frames use")
            self._planes = []

    @property
    def spent_tables(self) -> Tables | None:
        """The tables, once the stream has ended."""
        return None if self._planes else self._coder.tables

    def _decode(self, tile: TileCoder) -> int:
        """Decode a plane of a frame, and return the number of rows that the stream holds."""
        coder, blocks, height = self._coder, tile.blocks, tile.canvas.height
        self._cells += blocks.cells
        is_started = coder.start_frame()
        if is_started:
            tile.code_map()
        if coder.is_exhausted():
            return 0
        if not is_started:
            raise VVCError("damaged: a frame starts from an impossible state")
        if blocks.fault == BAD_OFFSET:
            raise VVCError("damaged: a block copies from outside what has been decoded")
        if blocks.fault:
            raise VVCError("damaged: a cell is split")
        self._cells -= blocks.cells
        if self._cells < 0:
            raise VVCError("damaged: a tile has more cells than it states")
        rows = tile.code_rows(0, height)
        if rows == height and coder.state != LEAST_STATE:
            raise VVCError("damaged: a frame ends in the wrong state")
        return rows


class QuickDecoder(RegionDecoder):
    def __init__(self, body: QuickBody, cut: bool) -> None:
        grid, mode = body.grid, body.grid.outline.mode
        super().__init__(grid.outline)
        self._grid, self._tiles, self._cut = grid, body.tiles, cut
        self._levels: memoryview | None = None
        """What each coded sample stands for, unless the canvas has the very pixels."""
        if grid.levels:
            self._levels = parse_levels(body.levels, grid.levels, mode.bits // 8)
        elif mode.is_deep:
            self._levels = every_level()
        self._readers: dict[int, TileReader] = {}
        """The tiles that are decoded, with the one that was used last at the end."""
        self._lock = Lock()
        if not COMPILED:
            warn_of_interpreting()

    def samples(self, frame: int, box: Box, pixel_bytes: int) -> memoryview:
        left, top, right, bottom = box
        is_all = self.outline.frames == 1 and box == (0, 0, *self.outline.size)
        if (
            is_all
            and len(self._tiles) == 1
            and pixel_bytes == 4 <= right
            and self._levels is None
            and sys.byteorder == "little"
        ):
            # The canvas has these very bytes, so it is given away instead of copied.
            return self._take_reader(0, frame).canvases[0].frame().cast("B")
        out = memoryview(bytearray((right - left) * (bottom - top) * pixel_bytes))

        def copy(number: int) -> None:
            is_passing = is_all and len(self._grid.planes) == 1
            memory = borrow_words(self._grid.canvas_length(number)) if is_passing else None
            reader = self._take_reader(number, frame, memory)
            self._export(reader.canvases, self._grid.box_of(number), out, box, pixel_bytes)
            if not is_all:
                self._readers[number] = reader
            elif memory is not None:
                give_back_words(memory)

        with self._lock:
            wanted = self._grid.tiles_in(box)
            in_parallel(copy, wanted)
            if self.outline.frames == 1:  # An animation's tile would have to start again.
                width, height = self._grid.tile_size
                kept = max(len(wanted), KEPT_PIXELS // (width * height))
                for number in list(self._readers)[:-kept]:
                    del self._readers[number]
        return out

    def _take_reader(self, number: int, frame: int, memory: memoryview | None = None) -> TileReader:
        """Return a reader that is at this frame. It is no longer among those that are kept.

        If a new one has to start, its one canvas is made in `memory`.
        """
        reader = self._readers.pop(number, None)
        if reader is None or reader.frame > frame:
            reader = self._start(number, memory)
        was_reading = reader.spent_tables is None
        while reader.frame < frame:
            reader.advance()
        if was_reading and reader.spent_tables is not None:
            give_back(reader.spent_tables)
        return reader

    def _start(self, number: int, memory: memoryview | None) -> TileReader:
        grid, tables = self._grid, borrow_tables(self._grid.table_bits)
        return TileReader(
            grid, grid.new_canvases(number, 0, memory), tables, self._tiles[number], self._cut
        )

    def _export(
        self, canvases: list[Canvas], tile: Box, out: memoryview, box: Box, pixel_bytes: int
    ) -> None:
        """Copy what a tile has of a box to its place among the bytes of that box."""
        left, top, right, bottom = overlap(tile, box) or box
        width, mode = canvases[0].width, self.outline.mode
        at = (top - tile[1]) * width + left - tile[0]
        stride = (box[2] - box[0]) * pixel_bytes
        to = (top - box[1]) * stride + (left - box[0]) * pixel_bytes
        size = right - left, bottom - top
        if self._levels is None:
            frame, shift = canvases[0].frame(), 7 * mode.is_bilevel
            export_rows(frame, at, width, out, to, stride, size, pixel_bytes, shift)
            return
        lengths = pixel_bytes, mode.bits // 8
        for channel in range(mode.channels):
            plane, shift = self._grid.place_of(channel)
            frame, first = canvases[plane].frame(), to + channel * lengths[1]
            export_samples(frame, at, width, out, first, stride, size, lengths, shift, self._levels)
