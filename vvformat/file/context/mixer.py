# cython: boundscheck=False
"""Counters, and the mixing of their predictions (SPEC.md, sections 10.2 and 10.3).

Bounds checks are off in this module. Every table has a power-of-two length, and every index into
one is masked where it is used.
"""

from vvformat.compiled import zeros
from vvformat.file.context import tables
from vvformat.file.context.range_coder import RangeCoder

U32 = 0xFFFFFFFF

# A counter is 16 bits of probability, 5 bits that count its decisions and 11 bits of its hash.
EVEN_ODDS = 0x80000000

SET_MASK, LANES = 0xFF, 8
"""A weight set has a lane for each input, then the bias; 8 lanes of 16 bits are one SIMD word."""
BIAS_LANE, BIAS_INPUT = 7, 256
INITIAL_WEIGHT, MOST_WEIGHT = 3328, 24576
"""In 8192ths."""
STEADY_RATE, EXTRA_RATE, MOST_AGE = 8, 48, 384


class Mixer:
    """A caller fills `contexts`, and then has a decision coded under them."""

    def __init__(self, coder: RangeCoder, bits: int) -> None:
        self.coder = coder
        self.counters, self.mask, self.shift = zeros(1 << bits), (1 << bits) - 1, 32 - bits
        self.squash, self.stretch = tables.SQUASH.data, tables.STRETCH.data
        self.rates = tables.RATES.data
        self.weights, self.ages = ([INITIAL_WEIGHT] * BIAS_LANE + [0]) * (SET_MASK + 1), [0] * 256
        self.contexts, self.found, self.inputs = [0] * 4, [0] * 4, [0] * 8
        self.latest = 0

    def find(self, context: int) -> int:
        """The place of a context's counter. Another context's counter there is thrown away.

        Contexts that differ only in their last four bits share a cache line.
        """
        hashed = (context >> 4) * 0x2C1B3C6D & U32
        place, check = (hashed >> self.shift ^ context & 15) & self.mask, hashed & 0x7FF
        counter = self.counters[place]
        self.latest = counter if counter & 0x7FF == check else EVEN_ODDS | check
        self.counters[place] = self.latest
        return place

    def update(self, place: int, bit: int) -> None:
        counter = self.counters[place & self.mask]
        chance, seen = counter >> 16, counter >> 11 & 31
        step = ((-bit & 0xFFFF) - chance) * self.rates[seen] >> 15
        self.counters[place & self.mask] = counter + (step << 16) + ((seen < 31) << 11)

    def code_alone(self, bit: int, place: int) -> int:
        """Code a decision by one counter."""
        bit = self.coder.code(bit, max(1, self.counters[place & self.mask] >> 20))
        self.update(place, bit)
        return bit

    def code_mixed(self, bit: int, count: int, weight_set: int) -> int:
        """Code a decision by the first `count` contexts, weighted by a set that learns too."""
        base = (weight_set & SET_MASK) * LANES
        for lane in range(LANES):
            self.inputs[lane] = 8 * BIAS_INPUT * (lane == BIAS_LANE)
        total = BIAS_INPUT * self.weights[base + BIAS_LANE]
        for lane in range(count):
            self.found[lane] = self.find(self.contexts[lane])
            stretched = self.stretch[self.latest >> 20 & 0xFFF]
            self.inputs[lane] = 8 * stretched
            total += stretched * self.weights[base + lane]
        probability = self.squash[max(-2048, min(2047, total >> 13)) + 2048 & 0xFFF]
        bit = self.coder.code(bit, probability)

        for lane in range(count):
            self.update(self.found[lane], bit)
        age = self.ages[weight_set & SET_MASK]
        self.ages[weight_set & SET_MASK] = age + (age < MOST_AGE)
        error = ((bit << 12) - probability) * (STEADY_RATE + (EXTRA_RATE >> (age >> 6))) >> 3
        for lane in range(LANES):
            step = self.inputs[lane] * error >> 16
            weight = self.weights[base + lane] + (step + 1 >> 1)
            self.weights[base + lane] = max(-MOST_WEIGHT, min(MOST_WEIGHT, weight))
        return bit
