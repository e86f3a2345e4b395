"""The types that encoder and decoder have both met so far (SPEC.md, section 10.4).

Each has a *serial*, from 1 in the order of meeting, whatever its level; serial 0 means none.
The *height* of a type is the number of levels below it.
"""

from vvformat.compiled import zeros
from vvformat.tree.limits import VVCError
from vvformat.tree.type_table import TypeTable

LEAF_HEIGHT = 2


class Inventory:
    """A type's row in `table` is its four children, and a value's is (value, rank, 0, 1)."""

    def __init__(self, counts: list[int], source: memoryview) -> None:
        """`counts` goes by height. `source` has the encoder's types in rows of the same form."""
        total = sum(counts)
        assert len(counts) <= 32
        self.table = TypeTable(total + 1)
        self.table.number(0, 0, 0, 0)
        self.starts, self.met = [0] * 33, [0] * 32
        self.lengths = [0] * 32  # the bits of a number on each level
        for height, count in enumerate(counts):
            self.lengths[height] = (count - 1).bit_length()
            self.starts[height + 1] = self.starts[height] + count
        self.serials = zeros(total)
        self.source, self.known = source, zeros(len(source) // 4)
        self.numbers = zeros(len(self.known) + 1)  # only the encoder asks for a type's number

    def intern(self, height: int, a: int, b: int, c: int, d: int) -> int:
        """The serial of this row, which is added to its level if it is new."""
        new = self.table.count
        serial = self.table.number(a, b, c, d)
        if serial == new:
            place = self.starts[height] + self.met[height]
            if place == self.starts[height + 1]:
                raise VVCError("damaged: the stream has more types than the counts say")
            if height > LEAF_HEIGHT:  # a lower type is never named by its number
                self.serials[place] = serial
                self.numbers[min(serial, len(self.known))] = self.met[height]
            self.met[height] += 1
        return serial

    def leaves(self) -> int:
        return self.met[LEAF_HEIGHT]
