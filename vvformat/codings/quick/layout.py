"""The fields of a quick body, and how it divides a picture into tiles (SPEC.md, section 13.1)."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import construct as c

from vvformat.binary import Number, numbers, parse
from vvformat.codings.coding import Outline
from vvformat.codings.quick.constants import LEAST_TABLE_BITS, MOST_TABLE_BITS
from vvformat.codings.quick.model import Canvas
from vvformat.errors import UPGRADE, VVCError
from vvformat.rectangles import Box, Size

TABLE_BITS_MASK, OPAQUE_FLAG, TILED_FLAG = 0x07, 0x08, 0x10
"""The parts of the byte that opens a body. Its other bits are for later releases."""
TILE_UNIT = 64
MOST_TILE_SIDE, MOST_TILE_AREA, MOST_TILES = 1 << 15, 1 << 24, 1 << 16
FILLER = 0xFF000000
"""The fourth byte of a pixel that has three samples. It is also opaque alpha."""

ONE_TILE = c.Struct("form" / c.Byte, "cells" / Number, "streams" / c.GreedyBytes).compile()
TILE_SIZE = c.Struct("form" / c.Byte, "units" / Number[2], "rest" / c.GreedyBytes)
TILE_TABLE = c.Struct(
    "cells" / Number[c.this._.count],
    "lengths" / Number[c.this._.count - 1],
    "streams" / c.GreedyBytes,
)


@dataclass(frozen=True)
class TileGrid:
    """All that the tiles of one body have in common."""

    outline: Outline
    tile_size: Size
    table_bits: int
    is_opaque: bool
    """Whether the mode is RGBA, but alpha is 255 throughout and is not coded."""

    @cached_property
    def grid(self) -> Size:
        """The number of tiles across and down."""
        (width, height), (across, down) = self.outline.size, self.tile_size
        return -(-width // across), -(-height // down)

    @cached_property
    def count(self) -> int:
        return self.grid[0] * self.grid[1]

    @cached_property
    def is_possible(self) -> bool:
        if min(self.tile_size) < 1:
            return False
        _, _, width, height = self.box_of(0)
        fits = max(width, height) <= MOST_TILE_SIDE and width * height <= MOST_TILE_AREA
        return fits and self.count <= MOST_TILES

    def box_of(self, tile: int) -> Box:
        (width, height), (across, down) = self.outline.size, self.tile_size
        left, top = tile % self.grid[0] * across, tile // self.grid[0] * down
        return left, top, min(left + across, width), min(top + down, height)

    def tiles_in(self, box: Box) -> list[int]:
        (left, top, right, bottom), (across, down) = box, self.tile_size
        rows, columns = (
            range(top // down, -(-bottom // down)),
            range(left // across, -(-right // across)),
        )
        return [row * self.grid[0] + column for row in rows for column in columns]

    @cached_property
    def shifts(self) -> tuple[int, ...]:
        """Where each coded sample lies in a pixel, the lead first."""
        mode = self.outline.mode
        if mode.is_wide:  # The most significant byte leads.
            return tuple(range(mode.bits - 8, -1, -8))
        order = (8, 0, 16, 24) if mode.channels_move_together else (0, 8, 16, 24)
        return order[: mode.channels - self.is_opaque]

    def new_canvas(self, tile: int) -> Canvas:
        left, top, right, bottom = self.box_of(tile)
        mode, size = self.outline.mode, (right - left, bottom - top)
        filler, is_tinted = FILLER * (len(self.shifts) == 3), mode.channels_move_together
        return Canvas(
            size, self.outline.frames > 1, self.shifts, filler, is_tinted, mode.bits == 16
        )


@dataclass(frozen=True)
class CodedTile:
    cells: int
    """The number of cells that are no copies, in all frames."""
    stream: bytes


def build_body(tiling: TileGrid, tiles: list[CodedTile]) -> bytes:
    form = tiling.table_bits - LEAST_TABLE_BITS | OPAQUE_FLAG * tiling.is_opaque
    if len(tiles) == 1:
        return numbers(form, tiles[0].cells) + tiles[0].stream
    units = (-(-side // TILE_UNIT) for side in tiling.tile_size)
    cells, lengths = (tile.cells for tile in tiles), (len(tile.stream) for tile in tiles[:-1])
    head = numbers(form | TILED_FLAG, *units, *cells, *lengths)
    return b"".join([head, *(tile.stream for tile in tiles)])


def parse_body(outline: Outline, payload: bytes) -> tuple[TileGrid, list[CodedTile]]:
    """Return the tiles of a body. If it is truncated, the last streams are short or empty."""
    if not (payload and payload[0] & TILED_FLAG):
        one = parse(ONE_TILE, payload, "the body")
        return _checked_tiling(outline, outline.size, one.form), [CodedTile(one.cells, one.streams)]
    head = parse(TILE_SIZE, payload, "the body")
    across, down = head.units
    tiling = _checked_tiling(outline, (across * TILE_UNIT, down * TILE_UNIT), head.form)
    table = parse(TILE_TABLE, head.rest, "the table of tiles", count=tiling.count)
    tiles, start = [], 0
    for cells, length in zip(table.cells, [*table.lengths, len(table.streams)], strict=True):
        tiles.append(CodedTile(cells, table.streams[start : start + length]))
        start += length
    return tiling, tiles


@lru_cache(64)  # Small pictures come by the thousand, but in few sizes.
def _checked_tiling(outline: Outline, tile_size: Size, form: int) -> TileGrid:
    if form & ~(TABLE_BITS_MASK | OPAQUE_FLAG | TILED_FLAG):
        raise VVCError(f"the quick coding's form {form:#04x} is unknown: {UPGRADE}")
    bits, mode = LEAST_TABLE_BITS + (form & TABLE_BITS_MASK), outline.mode
    tiling = TileGrid(outline, tile_size, bits, bool(form & OPAQUE_FLAG))
    if bits > MOST_TABLE_BITS:
        raise VVCError(f"damaged: tables of {bits} bits are impossible")
    if tiling.is_opaque and not (mode.is_rgb and mode.has_alpha):
        raise VVCError(f"damaged: mode {mode.name} is marked as opaque")
    if not tiling.is_possible:
        raise VVCError(f"damaged: tiles of {tile_size[0]}x{tile_size[1]} are impossible")
    return tiling
