# cython: boundscheck=False
"""The arithmetic coder of a patch, and the model of a band's indices (SPEC.md, 11.2 and 11.6).

One routine serves both directions: a decoder ignores the values that it is given.
The counters are one table whose length is a power of two, and every index into it is masked.
"""

from functools import cache

import numpy as np

from vvformat.compiled import Grid
from vvformat.layer import tables
from vvformat.layer.planes import Plane, inner_shape

try:
    import cython
except ImportError:
    from vvformat import compiled as cython

if not cython.compiled:
    from vvformat.constants import BINS, MARGIN, MOST_EXPONENT, SEGMENT, U32


STREAM_PADDING = 3
"""The number of zero bytes that a decoder may read past the end before the stream is *spent*."""

COUNTER_MASK = 0xFFF
GROUPS, CLASSES = 3, 32
NUMBER_COUNTERS, SIGN_COUNTERS, QUIET_COUNTERS, SIZE_COUNTERS = 0, 512, 768, 1024
"""The offset of each kind of counter in the table.

A counter holds the probability of a 0 in its upper 16 bits, and its count in the lower ones.
"""
FIRST_COUNT, SIGN_COUNT, MOST_COUNT = 16, 6, 95
"""The initial count of size and quiet counters, that of sign counters, and the largest count."""

MOST_EXPECTED = 2048
"""The bound on an index's expected size, in 256ths. Low bits are coded raw until it is under it."""
QUIET = 256
"""A segment is *quiet* if its expected sizes sum to less than this. One decision can skip it."""
MOST_LENGTH, MOST_INDEX = 13, 16383
"""The longest unary prefix in `code_size`, and the largest absolute value of an index."""


def step_of(exponent: int) -> int:
    """Return the quantiser step, in 16ths of a plane's unit. It doubles every 32 exponents."""
    exponent = max(0, min(MOST_EXPONENT, exponent))
    return (32 + (exponent & 31)) << (exponent >> 5) >> 1


def next_state(state: int, parity: int) -> int:
    """Return the next state in Ungerboeck's 8-state trellis. Its lowest bit picks the quantiser."""
    return state >> 1 ^ 5 * (state & 1) ^ 2 * parity


def sign_of(index: int) -> int:
    """Return 0 for zero, 1 for a positive index and 2 for a negative one: `side` in SPEC.md."""
    return (index > 0) + 2 * (index < 0)


class BandCoder:
    """Encodes into `data` or decodes from it, and never touches a byte past its end."""

    def __init__(self, data: memoryview, encoding: bool, states: int = 8) -> None:
        """Start a stream. `states=1` gives a scalar quantiser, for `study` and not for files."""
        self.data, self.encoding, self.state_mask = data, encoding, states - 1
        self.low, self.span, self.point, self.position = 0, U32, 0, 0
        self.counters = first_counters().copy().data
        self.rates, self.classes = tables.COUNTER_RATES.data, tables.CLASS_OF.data
        self.weights = [0] * 6
        for _ in range(0 if encoding else 4):
            self.point = self.point << 8 | self.next_byte()

    # The range coder

    def code(self, bit: int, chance: int) -> int:
        """Code and return one bit, whose probability of being 0 is `chance` / 4096."""
        bound = (self.span >> 12) * chance
        if not self.encoding:
            bit = self.point >= bound
        taken = bound & -bit
        self.low += taken
        self.point -= taken
        self.span = bound + (self.span - 2 * bound & -bit) & U32
        while self.span < 1 << 24:
            self.shift()
        return bit

    def shift(self) -> None:
        """Renormalise the range by writing or reading one byte."""
        if self.encoding:
            at = min(self.position, len(self.data))
            # A carry propagates back through the bytes that are 255.
            while self.low >> 32 and at:
                at -= 1
                self.data[at] = self.data[at] + 1 & 255
                self.low = self.low & U32 if self.data[at] else self.low
            if self.position < len(self.data):
                self.data[self.position] = self.low >> 24 & 255
            self.position += 1
        else:
            self.point = (self.point << 8 | self.next_byte()) & U32
        self.low = self.low << 8 & U32
        self.span <<= 8

    def next_byte(self) -> int:
        self.position += 1
        return self.data[self.position - 1] if self.position <= len(self.data) else 0

    def is_spent(self) -> bool:
        """Return whether a decoder has run out of bytes. All later numbers and indices are 0."""
        return not self.encoding and self.position > len(self.data) + STREAM_PADDING

    def finish(self) -> int:
        """End the stream and return its length, which exceeds that of `data` if it did not fit."""
        self.low += (1 << 24) - 1
        self.shift()
        return self.position

    def decide(self, bit: int, place: int) -> int:
        """Code and return one bit with the counter at index `place`, and update that counter."""
        counter = self.counters[place & COUNTER_MASK]
        chance, count = counter >> 16, counter & 127
        bit = self.code(bit, max(1, chance >> 4))
        chance += ((bit - 1 & 0xFFFF) - chance) * self.rates[count] + 0x4000 >> 15
        self.counters[place & COUNTER_MASK] = chance << 16 | count + (count < MOST_COUNT)
        return bit

    def code_bits(self, value: int, count: int) -> int:
        result = 0
        for place in range(count - 1, -1, -1):
            result = 2 * result + self.code(value >> place & 1, 2048)
        return result

    def code_size(self, size: int, first: int) -> int:
        """Code and return a non-negative number, in an Exp-Golomb code.

        Its length is in unary, with the counters from index `first` on. Its other bits are raw.
        """
        length = 0
        while length < MOST_LENGTH and self.decide(size + 1 >> length + 1 > 0, first + length):
            length += 1
        return (1 << length) + self.code_bits(size + 1, length) - 1

    def code_number(self, number: int, kind: int) -> int:
        """Code and return a signed number. Each `kind` of number has its own counters."""
        first = NUMBER_COUNTERS + BINS * kind
        size = self.code_size(abs(number), first)
        negative = size and self.decide(number < 0, first + BINS - 1)
        return 0 if self.is_spent() else -size if negative else size

    # The indices of a band

    def begin(self, band: Plane, indices: Plane, sizes: Plane, shifts: Plane) -> None:
        """Start a band. `band` holds its predictions, to which coding adds the residuals.

        `sizes` holds what other bands add to each index's expected size, and `shifts` adjusts the
        exponent of the step at each position.
        """
        _, columns = inner_shape(band, indices, sizes, shifts)
        self.band: Grid = band.data
        self.indices: Grid = indices.data
        self.sizes, self.shifts = sizes.data, shifts.data
        self.expected = np.zeros(columns + 2 * MARGIN, np.int32).data
        self.kept = np.zeros(columns + 2 * MARGIN, np.uint8).data
        """The encoder's flags, set at the start of each quiet segment that must not be skipped."""

    def configure(self, orientation: int, group: int, exponent: int, strength: int) -> None:
        """Set the parameters of the band, whose number is `orientation` + 1.

        `group` is 0 for the first channel's finest level, 1 for its other levels, and 2 for later
        channels.
        """
        self.orientation, self.group = orientation, group
        self.exponent, self.strength = exponent, strength
        for place, weight in enumerate(tables.SIZE_WEIGHTS[group][orientation][:6]):
            self.weights[place] = weight

    def code_rows(self) -> None:
        with cython.nogil:
            for y in range(MARGIN, self.indices.shape[0] - MARGIN):
                if not self.is_spent():
                    self.expect(y)
                    self.code_row(y)

    def expect(self, y: int) -> None:
        """Fill `expected` with the expected size of each index in row `y`.

        It comes from other bands and from the two rows above, and is `above` in SPEC.md, 11.6.
        """
        above, higher, beside, further = (
            self.weights[2],
            self.weights[3],
            self.weights[4],
            self.weights[5],
        )
        _expect(self.indices, self.sizes, y, above, higher, beside, further, self.expected)

    def quietness(self, start: int, stop: int) -> int:
        """Return the index of the counter for skipping a segment, or 0 if it is not quiet."""
        total = 0
        for x in range(start, stop):
            total += self.expected[x]
        return QUIET_COUNTERS + 16 * self.group + (total >> 4) if total < QUIET else 0

    def code_row(self, y: int) -> None:
        state, right = 0, self.indices.shape[1] - MARGIN
        for segment in range((right - MARGIN + SEGMENT - 1) // SEGMENT):
            start = MARGIN + SEGMENT * segment
            stop = min(right, start + SEGMENT)
            quiet = self.quietness(start, stop)
            if quiet and not self.decide(self.kept[start], quiet):
                state = 0
                continue
            for x in range(start, stop):
                state = self.code_index(y, x, state)
                if self.is_spent():
                    return
                if self.indices[y, x]:
                    self.restore(y, x)

    def code_index(self, y: int, x: int, state: int) -> int:
        """Code one index and return the trellis's next state.

        A non-zero index's absolute value is twice its coded magnitude, minus 1 in an odd state.
        """
        wanted, west = self.indices[y, x], self.indices[y, x - 1]
        first = self.counters_for(x, west, self.indices[y, x - 2], state)
        magnitude = abs(wanted) + 1 >> 1
        high, known = magnitude >> self.low_bits, 0
        while known < BINS and self.decide(high > known, first + known):
            known += 1
        if known == BINS:
            known += self.code_size(high - BINS, NUMBER_COUNTERS)
        magnitude = (known << self.low_bits) + self.code_bits(magnitude, self.low_bits)
        if magnitude:
            size = min(MOST_INDEX, 2 * magnitude - (state & 1))
            negative = self.decide(wanted < 0, self.sign_counter(y, x, west))
            self.indices[y, x] = 0 if self.is_spent() else size - 2 * size * negative
        return next_state(state, magnitude & 1) & self.state_mask

    def counters_for(self, x: int, west: int, far_west: int, state: int) -> int:
        """Return the index of the first counter for the magnitude at `x`, and set `low_bits`."""
        expected: int = (
            self.expected[x] + self.weights[0] * abs(west) + self.weights[1] * abs(far_west)
        )
        self.low_bits = 0
        while expected >= MOST_EXPECTED:
            expected >>= 1
            self.low_bits += 1
        kind: int = CLASSES * self.group + self.classes[expected & MOST_EXPECTED - 1]
        return SIZE_COUNTERS + BINS * (2 * kind + (state & 1))

    def sign_counter(self, y: int, x: int, west: int) -> int:
        diagonal = sign_of(self.indices[y - 1, x - 1] + self.indices[y - 1, x + 1])
        around = 9 * sign_of(west) + 3 * sign_of(self.indices[y - 1, x]) + diagonal
        return SIGN_COUNTERS + 27 * (3 * self.group + self.orientation) + around

    def step_at(self, y: int, x: int) -> int:
        return step_of(self.exponent + (self.strength * self.shifts[y, x] >> 3))

    def restore(self, y: int, x: int) -> None:
        """Dequantise the index at (y, x) and add it to the band's prediction."""
        change = self.indices[y, x] * self.step_at(y, x) + 8 >> 4
        self.band[y, x] = (self.band[y, x] + change + 0x8000 & 0xFFFF) - 0x8000


@cache
def first_counters() -> Plane:
    """Return the initial table of counters (SPEC.md, section 11.9)."""
    counters = np.full(COUNTER_MASK + 1, 128 << 24, np.uint32)
    counters[SIGN_COUNTERS:QUIET_COUNTERS] |= SIGN_COUNT
    quiet = np.tile(tables.QUIET_CHANCES, GROUPS)
    counters[QUIET_COUNTERS : QUIET_COUNTERS + len(quiet)] = quiet * (1 << 24) | FIRST_COUNT
    by_class = np.reshape(tables.FIRST_CHANCES, (2, 3, -1)).repeat(2, axis=2).transpose(2, 0, 1)
    sizes = np.tile(by_class[..., np.arange(BINS).clip(0, 2)].reshape(-1), GROUPS)
    counters[SIZE_COUNTERS : SIZE_COUNTERS + len(sizes)] = sizes * (1 << 24) | FIRST_COUNT
    return counters


def size_of(index: int) -> int:
    return max(index, -index)


def _expect(
    indices: Grid,
    sizes: Grid,
    y: int,
    above: int,
    higher: int,
    beside: int,
    further: int,
    expected: memoryview,
) -> None:
    for x in range(MARGIN, indices.shape[1] - MARGIN):
        near = size_of(indices[y - 1, x - 1]) + size_of(indices[y - 1, x + 1])
        outer = size_of(indices[y - 1, x - 2]) + size_of(indices[y - 1, x + 2])
        upper = size_of(indices[y - 2, x - 1]) + size_of(indices[y - 2, x + 1])
        straight = above * size_of(indices[y - 1, x]) + higher * size_of(indices[y - 2, x])
        expected[x] = sizes[y, x] + straight + beside * near + further * outer + further * upper
