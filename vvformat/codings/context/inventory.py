"""The types that encoder and decoder have both met so far (SPEC.md, section 10.4).

Each has a *serial*, from 1 in the order of meeting, whatever its level; serial 0 means none.
The *height* of a type is the number of levels below it.
"""

from vvformat.compiled import zeros
from vvformat.constants import LEAF_HEIGHT
from vvformat.errors import VVCError
from vvformat.tree.type_table import TypeTable

NO_SERIAL = 1 << 30
"""Is above every serial."""
UNWRITTEN = zeros(4)
"""Stands for a table until it is needed. To a decoder it is the source of the type 0."""


def copied_table(table: memoryview, length: int) -> memoryview:
    longer = zeros(length)
    longer[: len(table)] = table
    return longer


class Inventory:
    """A type's row in `table` is its four children, and a value's is (value, rank, 0, 1).

    A caller makes room for the types to come. An encoder also calls `track_costs` and `set_source`.
    """

    def __init__(self, table: TypeTable) -> None:
        self.table = table
        self.table.number(0, 0, 0, 0)
        self.met, self.most, self.last = [0] * 32, [0] * 32, 0
        self.lengths = [0] * 32  # the bits of a number, by height
        self.starts = [0] * 33  # where each height begins in `serials`
        self.source = self.serials = self.numbers = self.costs = UNWRITTEN
        self.known = zeros(1)
        self.first_tracked, self.tracks_costs = NO_SERIAL, False

    def make_room(self, counts: list[int], total: int) -> None:
        """Allow `counts[height]` more types of each height, and `total` in all."""
        assert len(counts) <= 32
        self.last, self.first_tracked, cramped = self.table.count - 1 + total, NO_SERIAL, False
        for height in range(len(counts)):
            self.most[height] = self.met[height] + counts[height]
            self.lengths[height] = int(max(self.most[height], 1) - 1).bit_length()
            room = self.starts[height + 1] - self.starts[height]
            cramped = cramped or (height > LEAF_HEIGHT and room < self.most[height])
        if cramped:
            self.spread_out()

    def spread_out(self) -> None:
        """Only types above the leaves are ever named by their numbers."""
        starts = [0] * 33
        for height in range(LEAF_HEIGHT + 1, 32):
            room = max(self.most[height], self.starts[height + 1] - self.starts[height])
            starts[height + 1] = starts[height] + room
        old, self.serials = self.serials, zeros(max(starts[32], 1))
        for height in range(LEAF_HEIGHT + 1, 32):
            start, count = starts[height], self.met[height]
            if count:
                self.serials[start : start + count] = old[self.starts[height] :][:count]
        self.starts = starts

    def track_costs(self) -> None:
        """Keep the number of each type to come, and its cost in bits, for an encoder's choices."""
        self.first_tracked = self.table.count
        if not self.tracks_costs or len(self.costs) <= self.last:
            length = max(len(self.costs), self.first_tracked + self.last + 1)
            self.numbers = copied_table(self.numbers, length)
            self.costs, self.tracks_costs = copied_table(self.costs, length), True

    def set_source(self, source: memoryview, known: memoryview) -> None:
        """`source` has the encoder's types as rows, and `known` the serial of each, or 0."""
        self.source, self.known = source, known

    def branch(self) -> "Inventory":
        """A copy, which `restore` can make equal to this one again."""
        other = Inventory(self.table.copy())
        other.restore(self)
        for height in range(33):
            other.starts[height] = self.starts[height]
        other.serials = copied_table(self.serials, len(self.serials))
        other.numbers, other.costs = self.numbers, self.costs  # until `track_costs` copies them
        return other

    def restore(self, original: "Inventory") -> None:
        self.table.truncate(original.table.count)
        for height in range(32):
            self.met[height] = original.met[height]
        self.source, self.known = UNWRITTEN, zeros(1)

    def intern(self, height: int, a: int, b: int, c: int, d: int) -> int:
        """The serial of this row, which is added to its level if it is new."""
        new = self.table.count
        serial = self.table.number(a, b, c, d)
        if serial == new:
            if self.met[height] == self.most[height] or serial > self.last:
                raise VVCError("damaged: the stream has more types than the counts say")
            if height > LEAF_HEIGHT:
                self.serials[self.starts[height] + self.met[height]] = serial
                if serial >= self.first_tracked:
                    self.numbers[serial] = self.met[height]
            self.met[height] += 1
        return serial

    def leaves(self) -> int:
        return self.met[LEAF_HEIGHT]
