"""The encoder's index of earlier blocks: hash chains over the 4x4 blocks at every pixel."""

from vvformat.codings.quick.arithmetic import hashed, new_words
from vvformat.codings.quick.canvas import Canvas
from vvformat.codings.quick.constants import FLAT_SPAN
from vvformat.codings.quick.kernel import bit_length, fill_words, word_pointer


class MatchFinder:
    def __init__(self, canvas: Canvas, earlier: memoryview) -> None:
        """`earlier` is room for a word for each place of the canvas."""
        assert len(earlier) >= canvas.start + canvas.area
        self.canvas, self.bits = canvas, min(bit_length(canvas.start + canvas.area), 19)
        self.memory = [earlier, new_words(1 << self.bits), new_words(4 * canvas.width)]
        self.earlier = word_pointer(earlier)
        """For the block at each place: the place of the last one before it with its hash, or 0."""
        self.heads = word_pointer(self.memory[1])
        self.row_keys = word_pointer(self.memory[2])
        """The hashes of four pixels side by side, for the last four rows."""

    def index(self) -> None:
        """Chain the blocks of the current frame, after those of the rows before it."""
        pixels, keys, width = self.canvas.pixels, self.row_keys, self.canvas.width
        first = self.canvas.earliest if self.canvas.previous else self.canvas.start
        rows = self.canvas.height + (self.canvas.start - first) // width
        fill_words(self.heads, 0, 1 << self.bits, 0)
        for y in range(rows):
            at, own = first + y * width, (y & 3) * width
            for x in range(width - 3):
                key = hashed(hashed(0, pixels[at + x]), pixels[at + x + 1])
                keys[own + x] = hashed(hashed(key, pixels[at + x + 2]), pixels[at + x + 3])
            if y >= 3:
                self.chain_row(at - 3 * width, y)

    def chain_row(self, at: int, y: int) -> None:
        """Chain the blocks whose top row starts at `at`, and whose bottom row is row `y`.

        Flat blocks would fill the chains, so only those on the grid of cells are listed.
        """
        left, count, is_on_grid = 0, self.canvas.width - 3, y & 3 == 3
        while left < count:
            right = min(left + FLAT_SPAN, count)
            if not self.is_flat(at + left, right - left + 3):
                self.chain_span(at, y, left, right, 1)
            elif is_on_grid:
                self.chain_span(at, y, left, right, 4)
            left = right

    def is_flat(self, at: int, count: int) -> bool:
        """Return whether four rows of this many pixels all have one colour."""
        pixels, width, changes = self.canvas.pixels, self.canvas.width, 0
        colour = pixels[at]
        for x in range(at, at + count):
            changes |= pixels[x] ^ colour | pixels[x + width] ^ colour
            changes |= pixels[x + 2 * width] ^ colour | pixels[x + 3 * width] ^ colour
        return changes == 0

    def chain_span(self, at: int, y: int, x: int, right: int, step: int) -> None:
        """Chain every `step`th block of such a row, from column `x` up to column `right`."""
        keys, width, pixels = self.row_keys, self.canvas.width, self.canvas.pixels
        first, second, third, fourth = (
            (y + 1 & 3) * width,
            (y + 2 & 3) * width,
            (y + 3 & 3) * width,
            (y & 3) * width,
        )
        while x < right:
            a, b, c, d = keys[first + x], keys[second + x], keys[third + x], keys[fourth + x]
            is_flat = (a ^ b) | (a ^ c) | (a ^ d) == 0 and pixels[at + x] == pixels[at + x + 3]
            if not (is_flat and pixels[at + x] == pixels[at + x + 1] and (x | y + 1) & 3):
                key = hashed(hashed(hashed(hashed(0, a), b >> 1), c >> 2), d >> 3)
                head = key >> 32 - self.bits
                self.earlier[at + x], self.heads[head] = self.heads[head], at + x
            x += step
