"""Decode a quick body, tile by tile and only as far as it is needed."""

import sys
from functools import partial
from threading import Lock
from typing import NoReturn

from vvformat.codings.coding import Body, Outline, RegionDecoder
from vvformat.codings.quick.constants import BAD_OFFSET, LEAST_STATE
from vvformat.codings.quick.layout import CodedTile, TileGrid, parse_body
from vvformat.codings.quick.model import BlockMap, Canvas, SymbolCoder, TileCoder, export_rows
from vvformat.codings.quick.prior import borrow_tables, give_back
from vvformat.compilation import COMPILED
from vvformat.compiled import warn_of_interpreting
from vvformat.errors import VVCError
from vvformat.rectangles import Box, overlap
from vvformat.threads import in_parallel

TYPES_A_TILE = 1 << 16
"""The tables of a tile take as much memory as this many types."""
KEPT_PIXELS = 1 << 25
"""A still picture's tiles stay decoded for the next region, up to this many pixels."""


def read(outline: Outline, payload: bytes, cut: bool) -> Body:
    width, height = outline.size
    types = outline.frames * max(width, 4) * height // 3
    try:
        tiling, tiles = parse_body(outline, payload)
    except VVCError:
        if not cut:
            raise
        return Body(types=types, blocks=0, decoder=_nothing_arrived)
    return Body(
        types=types + TYPES_A_TILE * (len(tiles) - 1),
        blocks=sum([tile.cells for tile in tiles]),
        decoder=partial(QuickDecoder, tiling, tiles, cut),
        is_tiled=len(tiles) > 1,
    )


def _nothing_arrived() -> NoReturn:
    raise VVCError("truncated: the body ends before its first tile")


class TileReader:
    """Decodes the frames of one tile in order. It cannot be used again after it has raised."""

    def __init__(self, tiling: TileGrid, number: int, coded: CodedTile, cut: bool) -> None:
        self.canvas, self.frame = tiling.new_canvas(number), -1
        self._last_frame, self._cells, self._cut = tiling.outline.frames - 1, coded.cells, cut
        coder = SymbolCoder(borrow_tables(tiling.table_bits))
        coder.read_from(coded.stream, self.canvas.width)
        self._tile: TileCoder | None = TileCoder(coder, self.canvas, BlockMap(coder, self.canvas))
        """This is None once the stream has ended."""

    def advance(self) -> None:
        """Put the next frame on the canvas. Rows that a truncated stream lacks are blank."""
        self.frame += 1
        if self.frame:
            self.canvas.next_frame()
        tile = self._tile
        rows = 0 if tile is None else self._decode(tile)
        is_whole = rows == self.canvas.height
        if not is_whole and not self._cut:
            raise VVCError("damaged: the stream of a tile ends too soon")
        self.canvas.blank_from(rows)
        if tile is not None and (self.frame == self._last_frame or not is_whole):
            if is_whole and (
                tile.coder.position < tile.coder.length or tile.blocks.cells < self._cells
            ):
                raise VVCError("damaged: a tile has more bytes or cells than its frames use")
            self._tile = None
            give_back(tile.coder.tables)

    def _decode(self, tile: TileCoder) -> int:
        """Decode a frame, and return the number of rows that the stream holds."""
        coder, blocks = tile.coder, tile.blocks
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
        if blocks.cells > self._cells:
            raise VVCError("damaged: a tile has more cells than it states")
        rows = tile.code_rows(0, self.canvas.height)
        if rows == self.canvas.height and coder.state != LEAST_STATE:
            raise VVCError("damaged: a frame ends in the wrong state")
        return rows


class QuickDecoder(RegionDecoder):
    def __init__(self, tiling: TileGrid, tiles: list[CodedTile], cut: bool) -> None:
        super().__init__(tiling.outline)
        self._tiling, self._tiles, self._cut = tiling, tiles, cut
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
            and sys.byteorder == "little"
        ):
            # The canvas has these very bytes, so it is given away instead of copied.
            return self._take_reader(0, frame).canvas.frame().cast("B")
        out = memoryview(bytearray((right - left) * (bottom - top) * pixel_bytes))

        def copy(number: int) -> None:
            reader = self._take_reader(number, frame)
            self._export(reader.canvas, self._tiling.box_of(number), out, box, pixel_bytes)
            if not is_all:
                self._readers[number] = reader

        with self._lock:
            wanted = self._tiling.tiles_in(box)
            in_parallel(copy, wanted)
            if self.outline.frames == 1:  # An animation's tile would have to start again.
                width, height = self._tiling.tile_size
                kept = max(len(wanted), KEPT_PIXELS // (width * height))
                for number in list(self._readers)[:-kept]:
                    del self._readers[number]
        return out

    def _take_reader(self, number: int, frame: int) -> TileReader:
        """Return a reader that is at this frame. It is no longer among those that are kept."""
        reader = self._readers.pop(number, None)
        if reader is None or reader.frame > frame:
            reader = TileReader(self._tiling, number, self._tiles[number], self._cut)
        while reader.frame < frame:
            reader.advance()
        return reader

    def _export(
        self, canvas: Canvas, tile: Box, out: memoryview, box: Box, pixel_bytes: int
    ) -> None:
        """Copy what a tile has of a box to its place among the bytes of that box."""
        left, top, right, bottom = overlap(tile, box) or box
        at = (top - tile[1]) * canvas.width + left - tile[0]
        stride = (box[2] - box[0]) * pixel_bytes
        to = (top - box[1]) * stride + (left - box[0]) * pixel_bytes
        size, shift = (right - left, bottom - top), 7 * self.outline.mode.is_bilevel
        export_rows(canvas.frame(), at, canvas.width, out, to, stride, size, pixel_bytes, shift)
