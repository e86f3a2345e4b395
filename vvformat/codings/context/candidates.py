"""Guesses at the next type: remembering them, and offering them in turn (SPEC.md, section 10.5)."""

from vvformat.codings.context.hashing import spread
from vvformat.codings.context.journal import Journal
from vvformat.codings.context.mixer import Mixer
from vvformat.compiled import hash_table, zeros
from vvformat.constants import U32

try:
    import cython
except ImportError:
    from vvformat import compiled as cython

if not cython.compiled:
    from vvformat.compiled import prefetch
MOST_SOURCES = 6
SURE_CHANCE, SURE_DECISIONS = 4036, 20
"""A gate codes a decision without mixing once its probability, in 4096ths, and its count of
decisions reach these numbers. Mixing would gain nothing then."""
MOST_WAITING = 256
"""The size of the stack of skipped candidates. It needs at most 6 for each of 32 levels."""


def lowest_bit(bits: int) -> int:
    """Return the index of the lowest set bit among six, or 0 if none is set, without branching."""
    lowest = bits & -bits
    return (lowest & 0b101010 != 0) | (lowest & 0b001100 != 0) << 1 | (lowest > 8) << 2


class Candidates:
    """Predicts the next type from hash tables and neighbours, and offers the guesses in turn.

    A caller fills `sources`, calls `begin`, and then calls `next` until a candidate is accepted.

    A slot of the hash table is two numbers. The first has 24 bits of hash, 5 bits of height and 3
    bits for the latest hits and misses. The second is the type that the slot predicts.
    """

    def __init__(self, mixer: Mixer, bits: int) -> None:
        self.mixer = mixer
        self.slots, self.shift = hash_table(2 << bits), 32 - bits
        self.waiting, self.waiting_count = zeros(2 * MOST_WAITING), 0
        self.sources, self.source_hits = [0] * 6, [0] * 6
        self.remaining = self.type = self.first = self.votes = self.hits = self.gate = 0
        self.sure = False
        self.journal: Journal | None = None

    def branch(self, mixer: Mixer) -> "Candidates":
        """Return a copy, which `restore` can reset to this state."""
        other = Candidates(mixer, 32 - self.shift)
        other.journal = Journal(other.slots, self.slots)
        return other

    def restore(self) -> None:
        assert self.journal is not None
        self.journal.undo()
        self.waiting_count = 0

    def fetch(self, key: int, height: int) -> None:
        """Prefetch a slot that may soon be needed."""
        prefetch(self.slots, 2 * (spread(key + height) >> self.shift))

    def slot(self, key: int, height: int) -> int:
        """Return the index of a key's slot. If another key held that slot, it is emptied."""
        hashed = spread(key + height)
        place, check = 2 * (hashed >> self.shift), (hashed << 8 | height << 3) & U32
        if self.journal is not None:
            self.journal.note(place)
        state, serial = self.slots[place], self.slots[place + 1]
        keep = -(state >> 3 == check >> 3) & U32
        self.slots[place], self.slots[place + 1] = check | state & keep, serial & keep
        return place

    def recall(self, source: int, key: int, height: int) -> int:
        """Fill one source from the slot of `key`, and return that slot's index."""
        place = self.slot(key, height)
        self.sources[source] = self.slots[place + 1]
        self.source_hits[source] = self.slots[place] & 7
        return place

    def remember(self, place: int, serial: int) -> int:
        """Record the type that occurred. A slot that was right last time survives one miss."""
        state, before = self.slots[place], self.slots[place + 1]
        self.slots[place + 1] = before if state & 1 else serial
        self.slots[place] = state >> 3 << 3 | (state << 1 | (before == serial)) & 7
        return 0

    def begin(self, excluded: int) -> None:
        """Start offering each distinct type among the sources, other than 0 and `excluded`."""
        self.remaining = 0
        for source in range(MOST_SOURCES):
            serial = self.sources[source]
            self.remaining |= ((serial != 0) & (serial != excluded)) << source

    def next(self) -> bool:
        """Advance to the next candidate, or return False if there is none.

        This sets `type`, `first` (its first source), that source's `hits`, and `votes`, which has a
        bit for each source that names the type.
        """
        if not self.remaining:
            return False
        self.first = lowest_bit(self.remaining)
        serial, votes = self.sources[self.first], 0
        for source in range(MOST_SOURCES):
            votes |= (self.sources[source] == serial) << source
        self.type, self.hits, self.votes = serial, self.source_hits[self.first], votes
        self.remaining &= ~votes
        return True

    def peek(self) -> int:
        """Return the type that `next` would advance to. It is arbitrary if there is none."""
        return self.sources[lowest_bit(self.remaining)]

    def admits(self, context: int, least: int) -> bool:
        """Return whether candidates in this context are right at least `least` times in 4096.

        The counter that tracks this is the `gate`. A candidate that fails it is not coded, but
        waits on a stack for `settle`.
        """
        self.gate = self.mixer.find(context)
        chance, seen = self.mixer.latest >> 20, self.mixer.latest >> 11 & 31
        if chance >= least:
            self.sure = (chance >= SURE_CHANCE) & (seen >= SURE_DECISIONS)
            return True
        self.waiting[2 * self.waiting_count] = self.gate
        self.waiting[2 * self.waiting_count + 1] = self.type
        self.waiting_count += 1
        return False

    def settle(self, mark: int, serial: int) -> int:
        """Update the gates of the candidates skipped since `mark`, now that the type is known."""
        for entry in range(mark, self.waiting_count):
            self.mixer.update(self.waiting[2 * entry], self.waiting[2 * entry + 1] == serial)
        self.waiting_count = mark
        return 0
