"""The types that encoder and decoder have both met so far (SPEC.md, section 10.4).

Each has a *serial*, from 1 in the order of meeting, whatever its level; serial 0 means none.
The *height* of a type is the number of levels below it.
"""

from vvformat.compiled import zeros
from vvformat.constants import LEAF_HEIGHT
from vvformat.errors import VVCError
from vvformat.tree.type_table import TypeTable

NO_SERIAL = 1 << 30
"""A number that is larger than every serial."""
UNWRITTEN = zeros(4)
"""A placeholder for tables that are not allocated yet. A decoder keeps it as its `source`, and
reads only the row of type 0 there."""


def copied_table(table: memoryview, length: int) -> memoryview:
    longer = zeros(length)
    longer[: len(table)] = table
    return longer


class Inventory:
    """The table of the types met so far, by serial, with their count for each height.

    A type's row in `table` is its four children, and a value's row is (value, rank, 0, 1).

    Call `make_room` before adding types. An encoder also calls `track_costs` and `set_source`.
    """

    def __init__(self, table: TypeTable) -> None:
        self.table = table
        self.table.number(0, 0, 0, 0)
        # `met` and `most` count the types of each height: so far, and at most. `last` is the
        # highest serial that is allowed.
        self.met, self.most, self.last = [0] * 32, [0] * 32, 0
        self.lengths = [0] * 32  # For each height, this is the bit length of a type's number.
        self.starts = [0] * 33  # For each height, this is where its types begin in `serials`.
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
            self.grow_serials()

    def grow_serials(self) -> None:
        """Reallocate `serials`, which maps a type's number to its serial, to fit every height.

        It leaves out the leaves and what is below them, which are never named by number.
        """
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
        """Start recording each new type's number and its cost in bits, which an encoder needs."""
        self.first_tracked = self.table.count
        if not self.tracks_costs or len(self.costs) <= self.last:
            length = max(len(self.costs), self.first_tracked + self.last + 1)
            self.numbers = copied_table(self.numbers, length)
            self.costs, self.tracks_costs = copied_table(self.costs, length), True

    def set_source(self, source: memoryview, known: memoryview) -> None:
        """Set the types to encode: `source` has them as rows, and `known` their serials or 0."""
        self.source, self.known = source, known

    def branch(self) -> "Inventory":
        """Return a copy, which `restore` can reset to this state."""
        other = Inventory(self.table.copy())
        other.restore(self)
        for height in range(33):
            other.starts[height] = self.starts[height]
        other.serials = copied_table(self.serials, len(self.serials))
        # These two are shared until `track_costs` copies them.
        other.numbers, other.costs = self.numbers, self.costs
        return other

    def restore(self, original: "Inventory") -> None:
        self.table.truncate(original.table.count)
        for height in range(32):
            self.met[height] = original.met[height]
        self.source, self.known = UNWRITTEN, zeros(1)

    def intern(self, height: int, a: int, b: int, c: int, d: int) -> int:
        """Return the serial of this row, which is added to its level if it is new."""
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
