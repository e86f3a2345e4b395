"""A hash table that gives equal types the same number. Compiled: see `compiled.py`."""

import secrets

import numpy as np

from vvformat.compiled import Grid, hash_table, zeros
from vvformat.ndarrays import Numbers

try:
    import cython
except ImportError:
    from vvformat import compiled as cython

if not cython.compiled:
    from vvformat.compiled import prefetch


LOW_32, LOW_64 = 0xFFFFFFFF, 0xFFFFFFFFFFFFFFFF
GOLDEN_RATIO = 0x9E3779B97F4A7C15
SECRET = secrets.randbits(64) | 1
"""A random multiplier in the hash, so that no file can be crafted to cause collisions. The numbers
that rows get do not depend on it."""


class TypeTable:
    """Gives each distinct row of four 32-bit numbers a number, from 0 in order of first sight.

    `cells` holds the rows, and `buckets` is a hash table with linear probing. A bucket holds a
    row's number plus one in its low bits, or 0 if it is empty. Its high bits are taken from the
    row's hash, so that a search seldom has to compare a wrong row.
    """

    def __init__(self, capacity: int = 64) -> None:
        self.count, self.secret = 0, SECRET
        self.capacity = 1 << (capacity - 1).bit_length()
        self.cells = self.memory = zeros(4 * self.capacity)
        self.buckets = hash_table(2 * self.capacity)

    def seal(self) -> None:
        """Free the hash table and keep only the rows. Nothing can be looked up after this."""
        self.buckets = zeros(0)

    def copy(self) -> "TypeTable":
        other = TypeTable(self.capacity)
        other.cells[: 4 * self.count] = self.cells[: 4 * self.count]
        other.buckets[:] = self.buckets
        other.count = self.count
        return other

    def truncate(self, count: int) -> None:
        """Remove all rows but the first `count`, newest first so that no probe chain breaks."""
        mask = len(self.buckets) - 1
        while self.count > count:
            at = 4 * self.count - 4
            a, b, c, d = self.cells[at], self.cells[at + 1], self.cells[at + 2], self.cells[at + 3]
            bucket = self.hash(a, b, c, d) >> 32 & mask
            while self.buckets[bucket] & mask != self.count:
                bucket = bucket + 1 & mask
            self.buckets[bucket] = 0
            self.count -= 1

    def rows(self) -> Numbers:
        """Return every row so far, as (count, 4)."""
        return np.frombuffer(self.memory, np.uint32, 4 * self.count).reshape(-1, 4)

    def number(self, a: int, b: int, c: int, d: int) -> int:
        """Return the number of this row, which is added if it is new."""
        hashed, mask = self.hash(a, b, c, d), len(self.buckets) - 1
        bucket, check = hashed >> 32 & mask, hashed & LOW_32 & ~mask
        while entry := self.buckets[bucket]:
            at = 4 * ((entry & mask) - 1)
            if (
                entry & ~mask == check
                and self.cells[at] == a
                and self.cells[at + 1] == b
                and self.cells[at + 2] == c
                and self.cells[at + 3] == d
            ):
                return at >> 2
            bucket = bucket + 1 & mask
        if self.count == self.capacity:
            self.grow()
            return self.number(a, b, c, d)
        at = 4 * self.count
        self.cells[at], self.cells[at + 1], self.cells[at + 2], self.cells[at + 3] = a, b, c, d
        self.count += 1
        self.buckets[bucket] = check | self.count
        return self.count - 1

    def halve(self, grid: Grid, out: Grid) -> None:
        """Write the number of each 2x2 square to `out`. An odd last row or column is repeated."""
        a = b = c = d = number = 0
        with cython.nogil:
            for y in range(out.shape[0]):
                top, bottom = 2 * y, min(2 * y + 1, grid.shape[0] - 1)
                for x in range(out.shape[1]):
                    left, right = 2 * x, min(2 * x + 1, grid.shape[1] - 1)
                    if not (
                        x > 0
                        and a == grid[top, left]
                        and b == grid[top, right]
                        and c == grid[bottom, left]
                        and d == grid[bottom, right]
                    ):
                        a, b = grid[top, left], grid[top, right]
                        c, d = grid[bottom, left], grid[bottom, right]
                        number = self.number(a, b, c, d)
                    out[y, x] = number

    def number_all(self, rows: Grid, out: memoryview) -> None:
        with cython.nogil:
            for at in range(len(out)):
                out[at] = self.number(rows[at, 0], rows[at, 1], rows[at, 2], rows[at, 3])

    def fetch(self, a: int, b: int, c: int, d: int) -> None:
        """Prefetch the bucket of a row that will soon be looked up."""
        prefetch(self.buckets, self.hash(a, b, c, d) >> 32 & len(self.buckets) - 1)

    def hash(self, a: int, b: int, c: int, d: int) -> int:
        mixed = (a << 32 | b) * self.secret & LOW_64
        mixed = (mixed ^ mixed >> 32 ^ (c << 32 | d)) * self.secret & LOW_64
        return (mixed ^ mixed >> 32) * GOLDEN_RATIO & LOW_64

    def grow(self) -> int:
        self.capacity *= 4 if self.capacity < 1 << 18 else 2
        old = self.memory
        self.cells = self.memory = zeros(4 * self.capacity)
        self.memory[: len(old)] = old
        self.buckets, count, self.count = hash_table(2 * self.capacity), self.count, 0
        for at in range(0, 4 * count, 4):
            self.number(self.cells[at], self.cells[at + 1], self.cells[at + 2], self.cells[at + 3])
        return 0
