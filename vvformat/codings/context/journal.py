"""Reset a table to a base's state by undoing only what was touched (SPEC.md, section 12.4)."""

from vvformat.compiled import zeros

try:
    import cython
except ImportError:
    from vvformat import compiled as cython

ITEMS_A_NOTE = 16
"""The journal has one entry for this many table items. Beyond that, a full copy is as quick."""


@cython.boundscheck(False)
class Journal:
    """Makes `table` a copy of `original`, and records the indices that may have changed since.

    Bounds checks are off, because every recorded index is a valid index of the table.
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
        """Restore the recorded items. They are restored in pairs, since a slot is two items."""
        count, self.count = self.count, 0
        if count > len(self.places):
            self.table[:] = self.original
            return
        for entry in range(count):
            pair = self.places[entry] >> 1 << 1
            self.table[pair], self.table[pair + 1] = self.original[pair], self.original[pair + 1]
