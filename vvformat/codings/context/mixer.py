"""Counters, and the mixing of their predictions (SPEC.md, sections 10.2 and 10.3).

Bounds checks are off in this class. Every place among the counters comes from `place_of`, which
masks it, and the other indices are masked, shifted or clamped to their tables' lengths.
"""

from array import array

from vvformat.codings.context import tables
from vvformat.codings.context.hashing import spread
from vvformat.codings.context.journal import Journal
from vvformat.codings.context.range_coder import RangeCoder
from vvformat.compiled import hash_table
from vvformat.constants import AGE_LANE, BIAS_INPUT

try:
    import cython
except ImportError:
    from vvformat import compiled as cython

if not cython.compiled:
    from vvformat.codings.context.weights import train
    from vvformat.compiled import prefetch

# A counter is 16 bits of probability, 5 bits that count its decisions and 11 bits of its hash.
EVEN_ODDS = 0x80000000

SET_MASK, LANES = 0xFF, 8
"""There are 256 weight sets of 8 *lanes*, or items: four weights, the bias, the age, two spare."""
BIAS_LANE = 4
INITIAL_WEIGHT = 3328
"""The weight that each input starts with, in 8192ths."""
FIRST_WEIGHTS = array("h", [INITIAL_WEIGHT] * BIAS_LANE + [0] * (LANES - BIAS_LANE)) * (
    SET_MASK + 1
)
SQUASH, STRETCH, RATES = tables.SQUASH.data, tables.STRETCH.data, tables.RATES.data
LARGE_BITS = 18
"""Counter tables of at least 2**18 items are prefetched. Smaller ones stay in a core's cache."""
STEADY_RATE, EXTRA_RATE, MOST_AGE = 8, 48, 384
"""The learning rate is `STEADY_RATE` plus `EXTRA_RATE`, which halves every 64 decisions until the
weight set's age reaches `MOST_AGE`."""


@cython.boundscheck(False)
class Mixer:
    """Codes binary decisions with adaptive counters, which it finds by hashes of their contexts."""

    def __init__(self, coder: RangeCoder, bits: int) -> None:
        self.coder = coder
        self.counters, self.mask, self.shift = hash_table(1 << bits), (1 << bits) - 1, 32 - bits
        self.weights = memoryview(bytearray(FIRST_WEIGHTS)).cast("h")
        self.is_large = bits >= LARGE_BITS
        self.latest = 0
        self.journal: Journal | None = None

    def branch(self) -> "Mixer":
        """Return a copy, which `restore` can reset to this state."""
        other = Mixer(self.coder, 32 - self.shift)
        other.journal = Journal(other.counters, self.counters)
        other.restore(self)
        return other

    def restore(self, original: "Mixer") -> None:
        assert self.journal is not None
        self.journal.undo()
        self.weights[:] = original.weights

    def fetch(self, context: int) -> None:
        """Prefetch a counter that may soon be needed."""
        prefetch(self.counters, spread(context >> 4) >> self.shift)

    def find(self, context: int) -> int:
        """Return the index of a context's counter, and leave the counter itself in `latest`."""
        place = self.place_of(context)
        if self.journal is not None:
            self.journal.note(place)
        self.latest = self.claim(place, context)
        return place

    def place_of(self, context: int) -> int:
        """Return a context's index. Contexts that differ in only 4 low bits share a cache line."""
        return (spread(context >> 4) >> self.shift ^ context & 15) & self.mask

    def claim(self, place: int, context: int) -> int:
        """Return the counter at `place`, after resetting it if another context held it."""
        counter, check = self.counters[place], spread(context >> 4) & 0x7FF
        counter = counter if counter & 0x7FF == check else EVEN_ODDS | check
        self.counters[place] = counter
        return counter

    def update(self, place: int, bit: int) -> None:
        counter = self.counters[place]
        chance, seen = counter >> 16, counter >> 11 & 31
        step = ((-bit & 0xFFFF) - chance) * RATES[seen] >> 15
        self.counters[place] = counter + (step << 16) + ((seen < 31) << 11)

    def code_alone(self, bit: int, place: int) -> int:
        """Code a decision with the probability of one counter, and return the decision."""
        bit = self.coder.code(bit, max(1, self.counters[place] >> 20))
        self.update(place, bit)
        return bit

    def code_mixed(
        self, bit: int, weight_set: int, count: int, a: int, b: int, c: int, d: int
    ) -> int:
        """Code a decision by mixing the first `count` of the contexts `a` to `d`, and return it.

        The counters and the weight set then learn from it. All indices are computed before any
        counter is written, so that the processor can load the counters in parallel.
        """
        base = (weight_set & SET_MASK) * LANES
        at_a, at_b, at_c, at_d = (
            self.place_of(a),
            self.place_of(b),
            self.place_of(c),
            self.place_of(d),
        )
        if self.journal is not None:
            self.journal.note(at_a)
            self.journal.note(at_b)
            self.journal.note(at_c)
            self.journal.note(at_d)
        by_a, by_b = (
            STRETCH[self.claim(at_a, a) >> 20],
            STRETCH[self.claim(at_b, b) >> 20],
        )
        by_c = STRETCH[self.claim(at_c, c) >> 20] if count > 2 else 0
        by_d = STRETCH[self.claim(at_d, d) >> 20] if count > 3 else 0
        total = BIAS_INPUT * self.weights[base + BIAS_LANE]
        total += by_a * self.weights[base] + by_b * self.weights[base + 1]
        total += by_c * self.weights[base + 2] + by_d * self.weights[base + 3]
        probability = SQUASH[max(-2048, min(2047, total >> 13)) + 2048]
        bit = self.coder.code(bit, probability)

        self.update(at_a, bit)
        self.update(at_b, bit)
        if count > 2:
            self.update(at_c, bit)
        if count > 3:
            self.update(at_d, bit)
        age = self.weights[base + AGE_LANE]
        error = ((bit << 12) - probability) * (STEADY_RATE + (EXTRA_RATE >> (age >> 6))) >> 3
        train(self.weights, base, error, by_a, by_b, by_c, by_d, age < MOST_AGE)
        return bit
