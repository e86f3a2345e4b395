"""Put a table back as a base left it, at the cost of what was touched (SPEC.md, section 12.4)."""

from vvformat.compiled import zeros

try:
    import cython
except ImportError:
    from vvformat import compiled as cython

ITEMS_A_NOTE = 16
"""With more notes than one for this many items, it is as quick to copy the whole table."""


@cython.boundscheck(False)
class Journal:
    """Makes `table` a copy of `original`, and notes where it may have come to differ.

    Bounds checks are off: a place that is noted has been used in the table.
    """

    def __init__(self, table: memoryview, original: memoryview) -> None:
        self.table, self.original = table, original
        self.places, self.count = zeros(len(table) // ITEMS_A_NOTE), 0
        self.table[:] = self.original

    def note(self, place: int) -> None:
        if self.count < len(self.places):
            self.places[self.count] = place
        self.count += 1

    def undo(self) -> None:
        """Items go in pairs, since a slot is two."""
        count, self.count = self.count, 0
        if count > len(self.places):
            self.table[:] = self.original
            return
        for entry in range(count):
            pair = self.places[entry] >> 1 << 1
            self.table[pair], self.table[pair + 1] = self.original[pair], self.original[pair + 1]
