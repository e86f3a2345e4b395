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
"""A gate this sure, after this many decisions, codes alone: mixing would gain nothing."""
MOST_WAITING = 256
"""Passed-over candidates of every block that is being split: at most 6 on each of 32 levels."""


def lowest_bit(bits: int) -> int:
    """The place of the lowest of six bits, or 0, without a loop or a branch."""
    lowest = bits & -bits
    return (lowest & 0b101010 != 0) | (lowest & 0b001100 != 0) << 1 | (lowest > 8) << 2


class Candidates:
    """A caller fills `sources`, calls `begin`, and then `next` until a candidate is accepted.

    A slot of the memory is two numbers: 24 bits of hash, 5 of height and the last 3 hits or
    misses; and the type that last followed its key.
    """

    def __init__(self, mixer: Mixer, bits: int) -> None:
        self.mixer = mixer
        self.slots, self.shift = hash_table(2 << bits), 32 - bits
        self.waiting, self.waiting_count = zeros(2 * MOST_WAITING), 0
        self.sources, self.source_hits = [0] * 6, [0] * 6
        self.left = self.type = self.first = self.votes = self.hits = self.gate = 0
        self.sure = False
        self.journal: Journal | None = None

    def branch(self, mixer: Mixer) -> "Candidates":
        """A copy, which `restore` can make equal to this one again."""
        other = Candidates(mixer, 32 - self.shift)
        other.journal = Journal(other.slots, self.slots)
        return other

    def restore(self) -> None:
        assert self.journal is not None
        self.journal.undo()
        self.waiting_count = 0

    def expect(self, key: int, height: int) -> None:
        """Start fetching a slot that may soon be needed."""
        prefetch(self.slots, 2 * (spread(key + height) >> self.shift))

    def slot(self, key: int, height: int) -> int:
        """The place of a key's slot. Another key's slot there is emptied."""
        hashed = spread(key + height)
        place, check = 2 * (hashed >> self.shift), (hashed << 8 | height << 3) & U32
        if self.journal is not None:
            self.journal.note(place)
        state, serial = self.slots[place], self.slots[place + 1]
        keep = -(state >> 3 == check >> 3) & U32
        self.slots[place], self.slots[place + 1] = check | state & keep, serial & keep
        return place

    def recall(self, source: int, key: int, height: int) -> int:
        """Fill one source from the memory, and return the place of its slot."""
        place = self.slot(key, height)
        self.sources[source] = self.slots[place + 1]
        self.source_hits[source] = self.slots[place] & 7
        return place

    def remember(self, place: int, serial: int) -> int:
        """A type that has just been right survives one miss."""
        state, before = self.slots[place], self.slots[place + 1]
        self.slots[place + 1] = before if state & 1 else serial
        self.slots[place] = state >> 3 << 3 | (state << 1 | (before == serial)) & 7
        return 0

    def begin(self, excluded: int) -> None:
        """Offer each distinct type among the sources once, except for `excluded` and none."""
        self.left = 0
        for source in range(MOST_SOURCES):
            serial = self.sources[source]
            self.left |= ((serial != 0) & (serial != excluded)) << source

    def next(self) -> bool:
        """Move on to a candidate `type`: `votes` has a bit for each source that names it."""
        if not self.left:
            return False
        self.first = lowest_bit(self.left)
        serial, votes = self.sources[self.first], 0
        for source in range(MOST_SOURCES):
            votes |= (self.sources[source] == serial) << source
        self.type, self.hits, self.votes = serial, self.source_hits[self.first], votes
        self.left &= ~votes
        return True

    def peek(self) -> int:
        """The type that `next` would move on to, if there is one."""
        return self.sources[lowest_bit(self.left)]

    def admits(self, context: int, least: int) -> bool:
        """Whether candidates like this one are right often enough to spend a decision on it."""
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
        """Tell the gates of all that were passed over since `mark` whether they were right."""
        for entry in range(mark, self.waiting_count):
            self.mixer.update(self.waiting[2 * entry], self.waiting[2 * entry + 1] == serial)
        self.waiting_count = mark
        return 0
