"""A hash table that gives equal types the same number. Compiled: see `compiled.py`."""

import secrets

import numpy as np

from vvformat.compiled import Grid, zeros
from vvformat.tree.modes import Numbers

try:
    import cython
except ImportError:
    from vvformat import compiled as cython

COMPILED = bool(cython.compiled)

LOW_64 = 0xFFFFFFFFFFFFFFFF
GOLDEN_RATIO = 0x9E3779B97F4A7C15


class TypeTable:
    """Numbers rows of four 32-bit numbers from 0, in the order in which they are first seen."""

    def __init__(self, capacity: int = 64) -> None:
        self.count = 0
        # A secret factor, so that no file can be built to collide. The numbering ignores it.
        self.secret = secrets.randbits(64) | 1
        self.capacity = 1 << (capacity - 1).bit_length()
        self.cells, self.buckets = zeros(4 * self.capacity), zeros(2 * self.capacity)

    def rows(self) -> Numbers:
        """Every row so far, as (count, 4)."""
        return np.asarray(self.cells)[: 4 * self.count].reshape(-1, 4)

    def number(self, a: int, b: int, c: int, d: int) -> int:
        """The number of this row, which is added if it is new."""
        bucket = self.find(a, b, c, d)
        if self.buckets[bucket] == 0:
            if self.count == self.capacity:
                self.grow()
                bucket = self.find(a, b, c, d)
            at = 4 * self.count
            self.cells[at], self.cells[at + 1] = a, b
            self.cells[at + 2], self.cells[at + 3] = c, d
            self.count += 1
            self.buckets[bucket] = self.count
        return self.buckets[bucket] - 1

    def number_all(self, a: Grid, b: Grid, c: Grid, d: Grid, out: Grid) -> None:
        """Number the row (a, b, c, d) at each place of four 2-D arrays."""
        with cython.nogil:
            for y in range(out.shape[0]):
                for x in range(out.shape[1]):
                    if (
                        x > 0
                        and a[y, x] == a[y, x - 1]
                        and b[y, x] == b[y, x - 1]
                        and c[y, x] == c[y, x - 1]
                        and d[y, x] == d[y, x - 1]
                    ):
                        out[y, x] = out[y, x - 1]
                    else:
                        out[y, x] = self.number(a[y, x], b[y, x], c[y, x], d[y, x])

    def find(self, a: int, b: int, c: int, d: int) -> int:
        """The bucket that holds this row's number plus one, or the empty one that would."""
        mixed = (a << 32 | b) * self.secret & LOW_64
        mixed = (mixed ^ mixed >> 32 ^ (c << 32 | d)) * self.secret & LOW_64
        mixed = (mixed ^ mixed >> 32) * GOLDEN_RATIO & LOW_64
        mask = len(self.buckets) - 1
        bucket = mixed >> 32 & mask
        while self.buckets[bucket]:
            at = self.buckets[bucket] - 1
            at *= 4
            if (
                self.cells[at] == a
                and self.cells[at + 1] == b
                and self.cells[at + 2] == c
                and self.cells[at + 3] == d
            ):
                break
            bucket = (bucket + 1) & mask
        return bucket

    def grow(self) -> int:
        self.capacity *= 4 if self.capacity < 1 << 18 else 2
        cells = zeros(4 * self.capacity)
        np.asarray(cells)[: 4 * self.count] = self.cells
        self.cells, self.buckets = cells, zeros(2 * self.capacity)
        for number in range(self.count):
            at = 4 * number
            bucket = self.find(
                self.cells[at], self.cells[at + 1], self.cells[at + 2], self.cells[at + 3]
            )
            self.buckets[bucket] = number + 1
        return 0
