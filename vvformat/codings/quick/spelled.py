"""Spelled pixels: one symbol says which of seven candidates a pixel is (SPEC.md, section 13.6).

Three candidates are neighbours. Two come from hash tables of what has followed the same neighbours,
one from the block's offset, and one is the colour that was last left. `colours` codes any other.
"""

from vvformat.codings.quick.arithmetic import hashed, new_bytes
from vvformat.codings.quick.block_map import BlockMap
from vvformat.codings.quick.canvas import Canvas
from vvformat.codings.quick.colours import ColourModel
from vvformat.codings.quick.constants import (
    CELL_HEIGHT,
    FLAT_CHANCES,
    FROM_ABOVE,
    NEW_PIXEL,
    PIXEL_BY_GUESSES,
    PIXEL_BY_MAP,
    PIXEL_BY_SHAPE,
    PIXEL_BY_SLICE,
    PIXEL_BY_SYMBOLS,
    PIXEL_SYMBOL,
    RULED_OUT,
    SLICE_PIXEL_SYMBOL,
    SPELLED,
)
from vvformat.codings.quick.kernel import byte_pointer, fill_bytes
from vvformat.codings.quick.symbols import SymbolCoder


def coarse_class(mark: int) -> int:
    """Return 0 for none or a copy from the left, 1 for any other copy, and 2 for no copy."""
    return (mark & 7 >= FROM_ABOVE) + (mark & 7 >= SPELLED)


def class_among(pixel: int, first: int, second: int) -> int:
    return (pixel != first) * (1 + (pixel != second))


class SpelledModel:
    def __init__(self, coder: SymbolCoder, canvas: Canvas, blocks: BlockMap) -> None:
        self.coder, self.canvas, self.blocks, self.bits = coder, canvas, blocks, coder.bits
        self.pixels, self.width, self.cache = self.canvas.pixels, canvas.width, self.coder.cache
        self.colours = ColourModel(coder, canvas)
        self.memory = [new_bytes(2 * canvas.width + 2), new_bytes(blocks.columns)]
        self.symbols = byte_pointer(self.memory[0])
        """The symbols of two rows, each after a spare byte. A copied pixel's is 0."""
        self.differs = byte_pointer(self.memory[1])
        """For each cell: 1 once a pixel has differed from its west, and 2 from its north."""
        self.row = self.row_above = 0
        self.other = canvas.filler
        self.below = 0
        """The offset of the row below the current one, or 0 in the last."""

    def start_row(self, y: int) -> None:
        self.row, self.row_above = 1 + (y & 1) * (self.width + 1), 1 + (~y & 1) * (self.width + 1)
        fill_bytes(self.symbols, self.row, self.width, 0)

    def skip(self, x: int, count: int) -> None:
        """Take note of smooth pixels, which count as new colours."""
        fill_bytes(self.symbols, self.row + x, count, NEW_PIXEL)

    def code_cell(self, left: int, right: int, y: int) -> None:
        """Code one row of a cell's pixels."""
        cell, marks = self.blocks.cell_at(left, y), self.blocks.marks
        at, offset = self.canvas.start + y * self.width, self.blocks.offsets[cell]
        if self.canvas.is_slice:
            offset = self.canvas.previous
            self.below = self.width if y + 1 < self.canvas.height else 0
        elif offset == 1 or not self.blocks.can_reach(left, y, offset):
            offset = 2 * self.width
        # The map tells where an edge leaves the cell, and that a lone cell is no plain copy.
        around = coarse_class(marks[cell + 1]) + 3 * coarse_class(marks[cell + self.blocks.stride])
        differs = self.differs[left >> 2] if y & 3 else 3 * (marks[cell] >> 3 > CELL_HEIGHT)
        for x in range(left, right):
            place = 8 * around + 2 * (y & 3) + (x & 3 == 3)
            pixel = self.code_pixel(at + x, x, offset, 4 * place + differs)
            differs |= (pixel != self.pixels[at + x - 1]) | (
                pixel != self.pixels[at + x - self.width]
            ) << 1
            self.pixels[at + x] = pixel
        self.differs[left >> 2] = differs

    def code_pixel(self, at: int, x: int, offset: int, in_map: int) -> int:
        pixels, cache, above = self.pixels, self.cache, at - self.width
        w, n, nw, ne = pixels[at - 1], pixels[above], pixels[above - 1], pixels[above + 1]
        ww, nn, source, other = (
            pixels[at - 2],
            pixels[above - self.width],
            pixels[at - offset],
            self.other,
        )
        is_flat = (w ^ n) | (w ^ nw) | (w ^ ne) == 0
        if is_flat:  # Here the pixel is nearly always the same again, and a flag is much quicker.
            further = (w == ww) + 2 * (w == nn) + 4 * (w == pixels[above + 2]) + 8 * (w == source)
            if not self.coder.flag(pixels[at] != w, FLAT_CHANCES + 16 * in_map + further):
                return w

        # An entry is a key, whose two low bits are replaced by its last two hits, and a pixel.
        corner = hashed(hashed(0, nw), n)
        wide_key = hashed(hashed(hashed(hashed(corner, ne), nn), ww), w)
        near_key = hashed(corner, w)
        east = south = source
        if self.canvas.is_slice:
            east, south = pixels[at - offset + 1], pixels[at - offset + self.below]
            wide_key = hashed(hashed(hashed(hashed(near_key, ne), source), east), south)
        wide_slot = 2 * (wide_key >> 32 - self.bits)
        near_slot = (2 << self.bits) + 2 * (near_key >> 34 - self.bits)
        has_wide, has_near = cache[wide_slot] ^ wide_key < 4, cache[near_slot] ^ near_key < 4
        wide_hits, near_hits = (cache[wide_slot] & 3) * has_wide, (cache[near_slot] & 3) * has_near
        wide = cache[wide_slot + 1] | self.canvas.filler if has_wide else w
        near = cache[near_slot + 1] | self.canvas.filler if has_near else w

        # A candidate that equals an earlier one is never the symbol.
        wide_class = (wide != w) * (1 + (wide != n))
        near_class = (near != w) * (1 + (near != n) * (1 + (near != wide)))
        source_class = (source != w) * (1 + (source != n) * (1 + (source != wide)))
        excluded = is_flat | (n == w) << 1 | (wide_class < 2) << 2 | (near_class < 3) << 3
        excluded |= ((source_class < 3) | (source == near)) << 4
        excluded |= ((ne == w) | (ne == n) | (ne == wide) | (ne == near) | (ne == source)) << 5
        is_known = (other == w) | (other == n) | (other == wide) | (other == near)
        excluded |= (is_known | (other == source) | (other == ne)) << 6

        guesses = (
            20 * (4 * (has_wide + wide_class) + wide_hits) + 4 * (has_near + near_class) + near_hits
        )
        edge = (w == n) | (n == ne) << 1 | (ne == pixels[above + 2]) << 2
        shape = (
            edge
            | (w == nw) << 3
            | (n == nw) << 4
            | (w == ww) << 5
            | (n == nn) << 6
            | (w == ne) << 7
        )
        shape |= (ne == pixels[above - self.width + 1]) << 8 | (nw == pixels[above - 2]) << 9
        match = (pixels[at - offset - 1] == w) + (pixels[above - offset] == n)
        match += (pixels[above - offset - 1] == nw) & (pixels[above - offset + 1] == ne)
        symbols = 8 * self.symbols[self.row + x - 1] + self.symbols[self.row_above + x]

        candidates, symbol = self.colours.candidates, 0
        candidates[0], candidates[1], candidates[2], candidates[3] = w, n, wide, near
        candidates[4], candidates[5], candidates[6] = source, ne, other
        while self.coder.encoding and symbol < NEW_PIXEL and candidates[symbol] != pixels[at]:
            symbol += 1
        by_guesses = PIXEL_BY_GUESSES + 8 * (2 * guesses + (w == n))
        by_shape, by_map = PIXEL_BY_SHAPE + 8 * shape, PIXEL_BY_MAP + 8 * (8 * in_map + edge)
        by_symbols = PIXEL_BY_SYMBOLS + 8 * (16 * symbols + 4 * source_class + match)
        if self.canvas.is_slice:
            by_slice = PIXEL_BY_SLICE + 8 * self.slice_context(at, source, east, south)
            symbol = self.coder.mixed(
                SLICE_PIXEL_SYMBOL, symbol, by_guesses, by_shape, by_symbols, by_map, by_slice,
                excluded, RULED_OUT,
            )  # fmt: skip
        else:
            symbol = self.coder.mixed(
                PIXEL_SYMBOL, symbol, by_guesses, by_shape, by_symbols, by_map, 0,
                excluded, RULED_OUT,
            )  # fmt: skip
        pixel = (
            self.colours.code(at) | self.canvas.filler
            if symbol == NEW_PIXEL
            else candidates[symbol]
        )

        self.symbols[self.row + x] = symbol
        self.other = other if pixel == w else w
        self.remember(wide_slot, wide_key, wide_hits, has_wide & (wide == pixel), wide, pixel)
        self.remember(near_slot, near_key, near_hits, has_near & (near == pixel), near, pixel)
        return pixel

    def slice_context(self, at: int, source: int, east: int, south: int) -> int:
        """Return how the pixels around this place in the slice before compare with w and n."""
        pixels, before = self.pixels, at - self.canvas.previous
        w, n = pixels[at - 1], pixels[at - self.width]
        context = class_among(source, w, n) + 3 * class_among(east, w, n)
        context += 9 * class_among(south, w, n) + 27 * class_among(pixels[before - 1], w, n)
        context += 81 * class_among(pixels[before - self.width], w, n)
        return 4 * context + 2 * (w == n) + (n == pixels[at - self.width + 1])

    def remember(
        self, slot: int, key: int, hits: int, is_hit: bool, guess: int, pixel: int
    ) -> None:
        """Update an entry. A guess that was right the last time survives one miss."""
        self.cache[slot] = key >> 2 << 2 | (hits & 1) << 1 | is_hit
        self.cache[slot + 1] = guess if hits & 1 else pixel
