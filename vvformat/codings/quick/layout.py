"""The fields of a quick body, and how it divides a picture into tiles (SPEC.md, section 13.1)."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import construct as c

from vvformat.binary import Number, numbers, parse_at
from vvformat.codings.coding import Outline
from vvformat.codings.quick.constants import LEAST_TABLE_BITS, MOST_TABLE_BITS
from vvformat.codings.quick.model import Canvas
from vvformat.errors import VVCError
from vvformat.modes import Mode, mode_of
from vvformat.rectangles import Box, Size

TABLE_BITS_MASK, OPAQUE_FLAG, TILED_FLAG, RANKED_FLAG, STACK_FLAG = 0x07, 0x08, 0x10, 0x20, 0x40
BASED_FLAG = 0x80
"""The parts of the byte that opens a body."""
TILE_UNIT = 64
MOST_TILE_SIDE, MOST_TILE_AREA, MOST_TILES = 1 << 15, 1 << 24, 1 << 16
MOST_LEVELS = 1 << 16
ALPHA_PLANE = 3
FILLER = 0xFF000000
"""The fourth byte of a pixel that has three samples. It is also opaque alpha."""

RANKED = c.Struct("count" / Number, "table" / c.Prefixed(Number, c.GreedyBytes))
TILE_SIZE = Number[2]
TILE_TABLE = c.Struct("cells" / Number[c.this._.count], "lengths" / Number[c.this._.count - 1])


@dataclass(frozen=True)
class TileGrid:
    """All that the tiles of one body have in common."""

    outline: Outline
    tile_size: Size
    table_bits: int
    is_opaque: bool
    """Whether the mode is RGBA, but alpha is 255 throughout and is not coded."""
    is_stack: bool = False
    """Whether the frames are slices, of which each is the context of the next."""
    levels: int = 0
    """How many levels the samples are ranked among, or 0 if they are coded as they are."""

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
    def coded_mode(self) -> Mode:
        """The mode of what is coded: the samples themselves, or their ranks."""
        mode = self.outline.mode
        return mode_of(mode.channels, 8 if self.levels <= 256 else 16) if self.levels else mode

    @cached_property
    def planes(self) -> tuple[int, ...]:
        """The channel that each canvas of deep colour holds. Any other mode has a single canvas."""
        mode = self.coded_mode
        return (
            (1, 0, 2, 3)[: mode.channels]
            if mode.is_deep and mode.is_rgb
            else (0, 1)[: 1 + mode.is_deep]
        )

    def place_of(self, channel: int) -> tuple[int, int]:
        """Return which canvas has a channel's samples, and how far they are shifted there."""
        return (self.planes.index(channel), 0) if self.coded_mode.is_deep else (0, 8 * channel)

    @cached_property
    def shifts(self) -> tuple[int, ...]:
        """Where each coded byte lies in a pixel of a canvas, the lead first."""
        mode = self.coded_mode
        if mode.is_wide:  # The most significant byte leads.
            return tuple(range(mode.bits - 8, -1, -8))
        order = (8, 0, 16, 24) if mode.channels_move_together else (0, 8, 16, 24)
        return order[: mode.channels - self.is_opaque]

    def canvas_length(self, tile: int, reference_rows: int = 0) -> int:
        """Return the words that a canvas of a still picture takes, with its margin."""
        left, top, right, bottom = self.box_of(tile)
        return max(right - left, 4) * (reference_rows + bottom - top + 3) + 4

    def new_canvases(
        self, tile: int, reference_rows: int = 0, memory: memoryview | None = None
    ) -> list[Canvas]:
        """Return a canvas for each plane of a tile.

        In a *tinted* one, the lead predicts the next two bytes. A *wide* one has 16-bit samples.
        A single canvas can have room for the rows of an album's references, and be given `memory`.
        """
        left, top, right, bottom = self.box_of(tile)
        mode, size, shifts = self.coded_mode, (right - left, bottom - top), self.shifts
        filler, is_tinted = (
            FILLER * (len(shifts) == 3),
            mode.channels_move_together and mode.bits == 8,
        )
        earlier, is_wide = size[1] if self.outline.frames > 1 else reference_rows, mode.bits == 16
        canvases = [
            Canvas(size, earlier, self.is_stack, shifts, filler, is_tinted, is_wide, memory)
            for _ in self.planes
        ]
        for plane, canvas in enumerate(canvases[1:], 1):
            canvas.follow(plane if mode.is_rgb else ALPHA_PLANE, canvases[0], canvases[plane - 1])
        return canvases


@dataclass(frozen=True)
class CodedTile:
    cells: int
    """The number of cells that are no copies, in all frames."""
    stream: bytes


@dataclass(frozen=True)
class QuickBody:
    grid: TileGrid
    tiles: list[CodedTile]
    levels: bytes = b""
    """The deflated table of `levels.py`, if the samples are ranked."""


def build_body(body: QuickBody) -> bytes:
    grid, tiles = body.grid, body.tiles
    form = grid.table_bits - LEAST_TABLE_BITS | OPAQUE_FLAG * grid.is_opaque
    form |= STACK_FLAG * grid.is_stack | TILED_FLAG * (len(tiles) > 1)
    head = bytes([form | RANKED_FLAG * (grid.levels > 0)])
    if grid.levels:
        head += numbers(grid.levels, len(body.levels)) + body.levels
    if len(tiles) > 1:
        head += numbers(*(-(-side // TILE_UNIT) for side in grid.tile_size))
    head += numbers(*(tile.cells for tile in tiles), *(len(tile.stream) for tile in tiles[:-1]))
    return b"".join([head, *(tile.stream for tile in tiles)])


def parse_body(outline: Outline, payload: bytes) -> QuickBody:
    """Return the fields of a body. If it is truncated, the last streams are short or empty."""
    if not payload:
        raise VVCError("damaged: the body is malformed: it is empty")
    form, start, count, levels = payload[0], 1, 0, b""
    if form & RANKED_FLAG:
        ranked, start = parse_at(RANKED, payload, start, "the table of levels")
        count, levels = ranked.count, ranked.table
    if not form & TILED_FLAG:
        cells, start = parse_at(Number, payload, start, "the body")
        grid = _checked_grid(outline, outline.size, form, count)
        return QuickBody(grid, [CodedTile(cells, payload[start:])], levels)
    (across, down), start = parse_at(TILE_SIZE, payload, start, "the body")
    grid = _checked_grid(outline, (across * TILE_UNIT, down * TILE_UNIT), form, count)
    table, start = parse_at(TILE_TABLE, payload, start, "the table of tiles", count=grid.count)
    tiles = []
    for cells, length in zip(table.cells, [*table.lengths, len(payload)], strict=True):
        tiles.append(CodedTile(cells, payload[start : start + length]))
        start += length
    return QuickBody(grid, tiles, levels)


@lru_cache(64)  # Small pictures come by the thousand, but in few sizes.
def _checked_grid(outline: Outline, tile_size: Size, form: int, levels: int) -> TileGrid:
    if form & BASED_FLAG:
        raise VVCError("damaged: the body is marked as based, but it has no base")
    bits, mode = LEAST_TABLE_BITS + (form & TABLE_BITS_MASK), outline.mode
    is_opaque, is_stack = bool(form & OPAQUE_FLAG), bool(form & STACK_FLAG)
    grid = TileGrid(outline, tile_size, bits, is_opaque, is_stack, levels)
    if bits > MOST_TABLE_BITS:
        raise VVCError(f"damaged: tables of {bits} bits are impossible")
    if is_opaque and not can_be_opaque(mode):
        raise VVCError(f"damaged: mode {mode.name} is marked as opaque")
    if is_stack and mode.channels > 1:
        raise VVCError(f"damaged: mode {mode.name} is marked as a stack")
    if form & RANKED_FLAG and not (mode.is_wide and 1 <= levels <= MOST_LEVELS):
        raise VVCError(f"damaged: mode {mode.name} cannot have {levels:,} levels")
    if not grid.is_possible:
        raise VVCError(f"damaged: tiles of {tile_size[0]}x{tile_size[1]} are impossible")
    return grid


def can_be_opaque(mode: Mode) -> bool:
    return mode.has_plain_colours and mode.channels == 4
