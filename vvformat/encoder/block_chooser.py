"""Choose each block's content so as to minimise its error plus the price of its bits.

Blocks are visited in the context coding's order, with a rough model of what that coding finds
cheap: a copy of a neighbouring or earlier block, one flat value, or else pixels that their
neighbours predict. The result is a canvas of *codes*, which are indices into the `Codebook`. The
model only guides choices, so it can change without changing the format. This module is compiled,
and all costs are integers.
"""

from collections.abc import Callable

import numpy as np

from vvformat.compiled import Grid, zeros
from vvformat.ndarrays import Array

try:
    import cython
except ImportError:
    from vvformat import compiled as cython

if not cython.compiled:
    from vvformat.constants import LEAF_HEIGHT, U32

FORBIDDEN = 1 << 60
"""A cost so high that a choice which has it is never taken."""

MOST_HEIGHT = 6
"""The tree height of the largest block that can be copied or filled: 64x64 pixels."""
KIN_HEIGHTS = range(LEAF_HEIGHT, MOST_HEIGHT + 1)
"""The heights at which blocks with equal codes are given a common id. See `BlockChooser.paint`."""
MEMORY_BITS = 18
"""The base-2 logarithm of the number of slots in each of the two hash tables."""

CODE_FIELDS, OPACITY, RARITY = 8, 4, 5
"""The length of a row of `code_table`, and the columns that follow its four samples."""

# These are the estimated costs of each choice, in sixteenths of a bit. The first two lines are for
# blocks and the last two for pixels. WIDE and NEAR are the codes remembered for a context of seven
# and of three neighbours. Such a code is PROVEN if it was right the last time.
COPY_LEFT, COPY_TOP, COPY_BY_EDGE, COPY_KIN = 32, 48, 32, 192
FILL_ON, FILL_ANEW, SPLIT = 64, 176, 16
STAY_FLAT, TAKE_W_OR_N, TAKE_NE, SPELL_OUT = 5, 40, 64, 48
WIDE_PROVEN, WIDE_UNPROVEN, NEAR_PROVEN, NEAR_UNPROVEN = 14, 48, 32, 64

MOST_PIXEL_BITS = 256
"""The largest error allowed in one pixel of a copy or a fill, as a cost in sixteenths of a bit."""

LOGARITHMS = np.rint(16 * np.log2(1 + np.arange(4096) / 16)).astype(np.int32)
"""A table of log2(1 + x), where both x and the result are in sixteenths."""


def code_table(samples: Array, opacities: Array, rarities: Array) -> memoryview:
    """Return a flat table with a row for each code: four samples, its opacity and its rarity."""
    table = np.zeros((len(samples), CODE_FIELDS), np.int32)
    table[:, :OPACITY], table[:, OPACITY], table[:, RARITY] = samples, opacities, rarities
    return table.reshape(-1).data


def mix(a: int, b: int) -> int:
    """Return the hash `a` with the number `b` mixed in."""
    return (a * 0x2F0B4C47 + b) & U32


def fill(code: int) -> int:
    """Return the choice that means "fill the block with this code".

    A choice is negative for a fill, and otherwise it is the position on the canvas to copy from.
    This function is its own inverse, so it also turns such a choice back into its code.
    """
    return -1 - code


class BlockChooser:
    """Chooses a code for each pixel of a picture. The frames lie below each other on `canvas`."""

    def __init__(
        self, size: tuple[int, int], canvas: memoryview, codes: memoryview, near: Grid, price: int
    ) -> None:
        """Prepare to paint frames of this size, with `codes` from `code_table`.

        `near` lists the nearest codes to each code. `price` is the weighted squared error that one
        bit is worth.
        """
        self.width, self.height = size
        self.canvas, self.codes, self.near = canvas, codes, near
        self.price, self.step = price, max(1, int(price**0.5) // 2)
        self.logarithms = LOGARITHMS.data
        self.pixel_memory, self.block_memory = zeros(2 << MEMORY_BITS), zeros(2 << MEMORY_BITS)
        self.origin = self.painted = self.best_cost = self.best = 0
        self.predicted = [0] * 4
        self.on_pause: Callable[[int], object] = lambda painted: None

    def paint(
        self,
        frame: int,
        samples: memoryview,
        own: memoryview,
        weights: memoryview,
        kin: Grid,
        first: memoryview,
    ) -> None:
        """Paint a frame, given each pixel's four `samples`, its `own` code and its error weight.

        A pixel's own code is the one that the codebook assigns to its exact value. `kin` holds an
        id for each block, which is equal for blocks whose own codes are equal. It is indexed by the
        height above a leaf, and then by row and column in units of 4 pixels. For each id, `first`
        holds 1 + the canvas position where it was first seen, or 0.
        """
        self.samples, self.own, self.weights = samples, own, weights
        self.kin, self.first = kin, first
        self.origin = frame * self.width * self.height
        height = max(LEAF_HEIGHT, (max(self.width, self.height) - 1).bit_length())
        with cython.nogil:
            self.block(height, 0, 0, True)

    def block(self, height: int, x: int, y: int, ahead: bool) -> int:
        """Paint a block in the cheapest way, and return the cost.

        `ahead` says whether the block above and to the right has been painted already.
        """
        if x >= self.width or y >= self.height:
            return 0
        # A block this large is always split, so its cost is never compared with another.
        if height > MOST_HEIGHT:
            self.split(height, x, y, ahead, FORBIDDEN)
            return 0
        side, at = 1 << height, y * self.width + x
        here = self.origin + at
        columns, rows = min(side, self.width - x), min(side, self.height - y)
        whole = columns == side and rows == side
        slot = self.block_slot(here, side) if whole and x and y else 0
        kin = self.kin[height - LEAF_HEIGHT, y >> LEAF_HEIGHT, x >> LEAF_HEIGHT]

        self.best_cost = FORBIDDEN
        if self.origin:
            self.offer(here - self.width * self.height, COPY_LEFT, at, columns, rows)
        if x:
            self.offer(here - side, COPY_LEFT, at, columns, rows)
            self.offer(fill(self.canvas[here - 1]), FILL_ON, at, columns, rows)
        if y:
            self.offer(here - side * self.width, COPY_TOP, at, columns, rows)
        if slot and self.block_memory[slot + 1]:
            self.offer(self.block_memory[slot + 1], COPY_BY_EDGE, at, columns, rows)
        if whole and height > LEAF_HEIGHT and self.first[kin]:
            self.offer(self.first[kin] - 1, COPY_KIN, at, columns, rows)
        centre = at + (rows >> 1) * self.width + (columns >> 1)
        self.offer(fill(self.own[centre]), FILL_ANEW, at, columns, rows)

        cost, choice = self.best_cost, self.best
        split_cost = self.split(height, x, y, ahead, cost)
        if cost <= split_cost:
            for row in range(rows):
                for offset in range(row * self.width, row * self.width + columns):
                    self.canvas[here + offset] = self.offered(choice, offset)
        if whole and not self.first[kin]:
            self.first[kin] = here + 1
        if slot:
            self.block_memory[slot + 1] = here
        if height == MOST_HEIGHT:
            self.painted += columns * rows
            self.pause()
        return min(cost, split_cost)

    def split(self, height: int, x: int, y: int, ahead: bool, most: int) -> int:
        """Paint a block's quadrants, or a leaf's rows of pixels, and return the cost.

        Stop early once the cost reaches `most`.
        """
        cost, half = self.cost_of(SPLIT), 1 << height - 1
        for part in range(4):
            if cost >= most:
                break
            if height > LEAF_HEIGHT:
                part_x, part_y = x + half * (part & 1), y + half * (part >> 1)
                cost += self.block(height - 1, part_x, part_y, ahead if part == 1 else part != 3)
            elif y + part < self.height:
                for column in range(min(4, self.width - x)):
                    cost += self.pixel(x + column, y + part, column < 3 or (part == 0 and ahead))
        return cost

    def offer(self, choice: int, bits: int, at: int, columns: int, rows: int) -> int:
        """Record a copy or a fill of the whole block in `best`, if it is the cheapest so far."""
        cost, most_error = self.cost_of(bits), self.cost_of(MOST_PIXEL_BITS)
        for row in range(rows):
            for offset in range(row * self.width, row * self.width + columns):
                error = self.error(at + offset, self.offered(choice, offset))
                cost += error
                # Each pixel's error is bounded as well as the sum. Otherwise a printed 6 could be
                # replaced by a copy of an 8.
                if error > most_error or cost >= self.best_cost:
                    return 0
        self.best_cost, self.best = cost, choice
        return 0

    def offered(self, choice: int, offset: int) -> int:
        """Return the code that `choice` gives the pixel at `offset` from the block's corner."""
        return self.canvas[choice + offset] if choice >= 0 else fill(choice)

    def pixel(self, x: int, y: int, ahead: bool) -> int:
        """Paint a pixel and return its cost."""
        at = y * self.width + x
        here, above = self.origin + at, self.origin + at - self.width
        w = self.canvas[here - 1] if x else self.canvas[above] if y else self.own[at]
        n = self.canvas[above] if y else w
        nw = self.canvas[above - 1] if x and y else n
        ne = self.canvas[above + 1] if y and ahead and x + 1 < self.width else n
        near_key = wide_key = mix(mix(w, n), nw)
        if x > 1 and y > 1:
            higher = above - self.width
            wide_key = mix(mix(wide_key, self.canvas[here - 2]), self.canvas[higher])
            wide_key = mix(mix(wide_key, self.canvas[above - 2]), self.canvas[higher - 1])
        wide, near = self.pixel_slot(wide_key), self.pixel_slot(near_key + 1)
        busy = self.predict(w, n, nw, ne)
        doubt = self.logarithms[busy] >> 1

        self.best_cost = FORBIDDEN
        flat = w == n and w == nw and w == ne
        self.try_code(at, w, STAY_FLAT if flat else TAKE_W_OR_N + doubt)
        self.try_code(at, n, TAKE_W_OR_N + doubt)
        self.try_code(at, ne, TAKE_NE + doubt)
        self.try_remembered(at, wide, WIDE_PROVEN, WIDE_UNPROVEN)
        self.try_remembered(at, near, NEAR_PROVEN, NEAR_UNPROVEN)
        self.try_nearest(at, SPELL_OUT + doubt, self.step * (12 + (6 * busy >> 4)) >> 4)
        self.canvas[here] = self.best
        self.remember(wide, self.best)
        self.remember(near, self.best)
        return self.best_cost

    def predict(self, w: int, n: int, nw: int, ne: int) -> int:
        """Predict a pixel's samples from its neighbours' codes, and store them in `predicted`.

        Return how much the neighbours differ from each other, in thirds of `step`.
        """
        busy = 0
        for channel in range(4):
            a, b = self.field(w, channel), self.field(n, channel)
            c, d = self.field(nw, channel), self.field(ne, channel)
            self.predicted[channel] = (10 * (a + b) + 2 * d - 6 * c) >> 4
            busy += abs(a - c) + abs(b - c) + abs(b - d)
        return min(4095, 3 * busy // self.step)

    def try_code(self, at: int, code: int, bits: int) -> int:
        cost = self.error(at, code) + self.cost_of(bits)
        if cost < self.best_cost:
            self.best_cost, self.best = cost, code
        return 0

    def try_remembered(self, at: int, slot: int, bits_if_proven: int, bits: int) -> int:
        """Try the code that last followed the context in this slot, if one is remembered."""
        entry = self.pixel_memory[slot + 1]
        if entry:
            self.try_code(at, (entry >> 1) - 1, bits_if_proven if entry & 1 else bits)
        return 0

    def try_nearest(self, at: int, least_bits: int, spread: int) -> int:
        """Try the codes near the pixel's own. Those further from the prediction cost more bits."""
        for rank in range(self.near.shape[1]):
            code = self.near[self.own[at], rank]
            bits = least_bits + self.field(code, RARITY)
            if self.cost_of(bits) < self.best_cost:
                apart = 0
                for channel in range(4):
                    offset = self.field(code, channel) - self.predicted[channel]
                    apart += offset * offset
                surprise = self.logarithms[min(4095, 16 * apart // (spread * spread + 1))]
                self.try_code(at, code, bits + (11 * surprise >> 4))
        return 0

    def remember(self, slot: int, code: int) -> int:
        """Update a context's entry in `pixel_memory` with the code that was chosen.

        An entry is 2 * (code + 1), plus 1 if that code was right the last time. An entry with this
        flag survives one miss, and any other is replaced at once.
        """
        entry, fresh = self.pixel_memory[slot + 1], 2 * (code + 1)
        if entry | 1 == fresh + 1:
            self.pixel_memory[slot + 1] = fresh + 1
        else:
            self.pixel_memory[slot + 1] = entry - 1 if entry & 1 else fresh
        return 0

    def error(self, at: int, code: int) -> int:
        """Return how much more weighted squared error `code` gives a pixel than its own code."""
        own = self.own[at]
        if code == own:
            return 0
        if self.field(code, OPACITY) != self.field(own, OPACITY):
            return FORBIDDEN
        excess = 0
        for channel in range(4):
            ours, theirs = self.field(own, channel), self.field(code, channel)
            excess += (theirs - ours) * (theirs + ours - 2 * self.samples[4 * at + channel])
        return excess * self.weights[at]

    def cost_of(self, bits: int) -> int:
        """Convert sixteenths of a bit into weighted squared error."""
        return self.price * bits >> 4

    def field(self, code: int, field: int) -> int:
        return self.codes[CODE_FIELDS * code + field]

    def pixel_slot(self, key: int) -> int:
        """Return the slot of `pixel_memory` for a context's hash, evicting any other context."""
        slot = 2 * ((key * 0x2C1B3C6D & U32) >> 32 - MEMORY_BITS)
        if self.pixel_memory[slot] != key:
            self.pixel_memory[slot], self.pixel_memory[slot + 1] = key, 0
        return slot

    def block_slot(self, here: int, side: int) -> int:
        """Return the slot of `block_memory` for the pixels just left of and above a block.

        The slot holds the canvas position of the last block that had the same border, or 0.
        """
        key = side
        for along in range(side):
            key = mix(key, self.canvas[here - 1 + along * self.width])
            key = mix(key, self.canvas[here - self.width + along])
        slot = 2 * max(1, (key * 0x2C1B3C6D & U32) >> 32 - MEMORY_BITS)
        check = (key * 128 + side) & U32
        if self.block_memory[slot] != check:
            self.block_memory[slot], self.block_memory[slot + 1] = check, 0
        return slot

    def pause(self) -> int:
        """Take the GIL and report the number of pixels painted so far."""
        self.on_pause(self.painted)
        return 0
