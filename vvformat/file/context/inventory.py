"""The types that encoder and decoder have both met so far (SPEC.md, section 10.4).

Each has a *serial*, from 1 in the order of meeting, whatever its level; serial 0 means none.
The *height* of a type is the number of levels below it.
"""

import numpy as np

from vvformat.compiled import zeros
from vvformat.tree.limits import VVCError
from vvformat.tree.modes import Numbers
from vvformat.tree.type_table import TypeTable


class Inventory:
    """A type's row in `table` is its four children, and a value's is (value, rank, 0, 1)."""

    def __init__(self, counts: list[int], source: memoryview) -> None:
        """`counts` goes by height. `source` has the encoder's types in rows of the same form."""
        total = sum(counts)
        self.table = TypeTable(total + 1)
        self.table.number(0, 0, 0, 0)
        self.starts = np.cumsum([0, *counts], dtype=np.uint32).data
        self.met = zeros(len(counts))
        self.serials, self.numbers = zeros(total), zeros(total + 1)
        self.source, self.known = source, zeros(len(source) // 4)

    def intern(self, height: int, a: int, b: int, c: int, d: int) -> int:
        """The serial of this row, which is added to its level if it is new."""
        new = self.table.count
        serial = self.table.number(a, b, c, d)
        if serial == new:
            place = self.starts[height] + self.met[height]
            if place == self.starts[height + 1]:
                raise VVCError("damaged: the stream has more types than the counts say")
            self.serials[place], self.numbers[serial] = serial, self.met[height]
            self.met[height] += 1
        return serial

    def levels(self, roots: list[int]) -> list[Numbers]:
        """The values; then by height the children, and last the roots, as numbers in a level."""
        rows, numbers = self.table.rows(), np.asarray(self.numbers)
        spans = zip(np.asarray(self.starts), np.asarray(self.met), strict=False)
        serials = np.asarray(self.serials)
        values, *types = [rows.take(serials[start : start + met], axis=0) for start, met in spans]
        return [values[:, 0].copy(), *map(numbers.take, types), numbers.take(roots)]
