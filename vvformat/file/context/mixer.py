# cython: boundscheck=False, cdivision=True
"""Counters, and the mixing of their predictions (SPEC.md, sections 10.2 and 10.3).

Bounds checks are off in this module. Every table has a power-of-two length, and every index into
one is masked where it is used.
"""

import numpy as np

from vvformat.file.context import tables
from vvformat.file.context.range_coder import RangeCoder
from vvformat.tree.compiled import zeros

U32 = 0xFFFFFFFF

# A counter is 16 bits of probability, 5 bits that count its decisions and 11 bits of its hash.
EVEN_ODDS = 0x80000000
SETTLED = 20
"""The decisions after which a counter alone may code a decision that it is sure of."""
SURE = 4036

SET_MASK, SET_LENGTH = 0x1FF, 8
"""A weight set is five weights, a bias and its age, padded."""
BIAS, AGE = 5, 6
INITIAL_WEIGHTS, MOST_WEIGHT = 104_000, 1 << 19
STEADY_RATE, EXTRA_RATE, MOST_AGE = 32, 16384, 4096


class Mixer:
    """A caller fills `contexts`, and then has a decision coded under them."""

    def __init__(self, coder: RangeCoder, bits: int) -> None:
        self.coder = coder
        self.counters, self.mask, self.shift = zeros(1 << bits), (1 << bits) - 1, 32 - bits
        self.weights = zeros((SET_MASK + 1) * SET_LENGTH, np.int32)
        self.squash, self.stretch = tables.SQUASH.data, tables.STRETCH.data
        self.rates = tables.RATES.data
        self.contexts, self.found, self.inputs = [0] * 5, [0] * 5, [0] * 5

    def find(self, context: int) -> int:
        """The place of a context's counter. Another context's counter there is thrown away."""
        hashed = context * 0x2C1B3C6D & U32
        hashed = (hashed ^ hashed >> 15) * 0x297A2D39 & U32
        place, check = hashed >> self.shift, hashed & 0x7FF
        counter = self.counters[place & self.mask]
        keep = -((counter & 0x7FF) == check) & U32  # no branch: the processor would guess wrong
        self.counters[place & self.mask] = counter & keep | (EVEN_ODDS | check) & ~keep
        return place

    def probability(self, place: int) -> int:
        """In 4096."""
        return self.counters[place & self.mask] >> 20

    def is_sure(self, place: int) -> bool:
        counter = self.counters[place & self.mask]
        return counter >> 20 >= SURE and counter >> 11 & 31 >= SETTLED

    def update(self, place: int, bit: int) -> None:
        counter = self.counters[place & self.mask]
        chance, seen = counter >> 16, counter >> 11 & 31
        chance += ((-bit & 0xFFFF) - chance) * self.rates[seen & 31] >> 15
        self.counters[place & self.mask] = (
            chance << 16 | (seen + (seen < 31)) << 11 | counter & 0x7FF
        )

    def code_alone(self, bit: int, place: int) -> int:
        """Code a decision by one counter."""
        bit = self.coder.code(bit, max(1, self.probability(place)))
        self.update(place, bit)
        return bit

    def code_mixed(self, bit: int, count: int, weight_set: int) -> int:
        """Code a decision by the first `count` contexts, weighted by a set that learns too."""
        base = (weight_set & SET_MASK) * SET_LENGTH
        initial = INITIAL_WEIGHTS // count
        total = self.weights[base + BIAS] * 16
        for i in range(count):
            self.found[i] = self.find(self.contexts[i])
            self.inputs[i] = self.stretch[self.probability(self.found[i]) & 0xFFF]
            total += self.inputs[i] * (initial + self.weights[base + i]) >> 4
        probability = self.squash[max(-2048, min(2047, total >> 12)) + 2048 & 0xFFF]
        bit = self.coder.code(bit, probability)

        age = self.weights[base + AGE]
        self.weights[base + AGE] = age + (age < MOST_AGE)
        error = ((bit << 12) - probability) * (STEADY_RATE + EXTRA_RATE // (age + 64)) >> 2
        self.nudge(base + BIAS, 256 * error)
        for i in range(count):
            self.nudge(base + i, self.inputs[i] * error)
            self.update(self.found[i], bit)
        return bit

    def nudge(self, place: int, gradient: int) -> None:
        weight = self.weights[place] + (gradient + 8192 >> 14)
        self.weights[place] = max(-MOST_WEIGHT, min(MOST_WEIGHT, weight))
