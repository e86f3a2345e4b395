"""What the reader and the writer share: the model's state, and the order of values."""

from dataclasses import dataclass

import numpy as np

from vvformat.codings.context.model import (
    Candidates,
    Inventory,
    Mixer,
    PixelModel,
    RangeCoder,
    TreeWalk,
    ValueModel,
)
from vvformat.compilation import COMPILED
from vvformat.compiled import warn_of_interpreting
from vvformat.errors import VVCError
from vvformat.modes import Mode
from vvformat.ndarrays import Numbers
from vvformat.tree.type_table import TypeTable

LEAST_LEVELS = 3
MOST_TYPES = 1 << 29
MOST_LEADS = 1 << 26
"""With these, every index and every prediction fits 32 bits."""

LEADS_AT_ONCE = 1 << 16
"""Between batches of this many, Python sees Ctrl-C."""

SIGN_BIT = np.uint32(1 << 31)


@dataclass(frozen=True)
class State:
    """All that the model has learnt: what a base hands on to its members."""

    mixer: Mixer
    candidates: Candidates
    inventory: Inventory

    @classmethod
    def new(cls, coder: RangeCoder, bits: tuple[int, int], types: int) -> "State":
        """`bits` are those of the counters and the slots. `types` is how many are expected."""
        if not COMPILED:
            warn_of_interpreting()
        mixer = Mixer(coder, min(max(bits[0], 14), 20))
        candidates = Candidates(mixer, min(max(bits[1], 12), 19))
        return cls(mixer, candidates, Inventory(TypeTable(types + 1)))

    def branch(self) -> "State":
        """A copy, which `restore` can make equal to this one again."""
        mixer = self.mixer.branch()
        return State(mixer, self.candidates.branch(mixer), self.inventory.branch())

    def restore(self, original: "State") -> None:
        self.mixer.restore(original.mixer)
        self.candidates.restore()
        self.inventory.restore(original.inventory)

    def decoding_walk(
        self, mode: Mode, leads: Numbers, room: list[int], types: int, splits: int, first: int = 0
    ) -> TreeWalk:
        """Return a walk that may meet `types` more types, `room[height]` of each height."""
        self.inventory.make_room(room, types)
        walk = self.walk(mode, leads, first)
        walk.most_splits, walk.on_pause = splits, _let_python_run
        return walk

    def expect(self, room: list[int], source: Numbers, known: Numbers) -> None:
        """Give an encoder the types that it is to code, of which `room[height]` are new."""
        self.inventory.make_room(room, sum(room))
        self.inventory.track_costs()
        self.inventory.set_source(source.data, known.data)

    def check_end(self, walk: TreeWalk) -> None:
        """Refuse a stream that has not used up just what its counts have promised."""
        if not (self.mixer.coder.finish() and walk.splits == walk.most_splits):
            raise VVCError("damaged: the stream and the picture do not end together")
        if self.inventory.table.count <= self.inventory.last:
            raise VVCError("damaged: the stream has fewer types than the counts say")

    def walk(self, mode: Mode, leads: Numbers, first: int = 0) -> TreeWalk:
        """Code the leads from rank `first` on, and return the walk that codes frames with them."""
        parts = self.mixer, self.candidates, self.inventory
        values = ValueModel(*parts, leads.data, mode.channels - 1, mode.channels_move_together)
        largest = (1 << mode.bits) - 1
        for start in range(first, len(leads), LEADS_AT_ONCE):
            values.code_leads(first, start, min(len(leads), start + LEADS_AT_ONCE), largest)
        return TreeWalk(*parts, PixelModel(*parts, values))


def decoder_of(stream: bytes) -> RangeCoder:
    return RangeCoder(memoryview(bytearray(stream)), False)


def _let_python_run() -> None:
    """Python sees Ctrl-C only while it runs Python code."""


def bits_for(types: int) -> tuple[int, int]:
    return types.bit_length() + 4, types.bit_length() + 2


def leads_of(values: Numbers, mode: Mode) -> Numbers:
    """The lead of each arranged value."""
    return values & np.uint32(255) if mode.channels > 1 else values


def arranged(values: Numbers, mode: Mode) -> Numbers:
    """Put green first, since it predicts the others best, and signed numbers in their order."""
    if mode.channels_move_together:
        swapped = values & np.uint32(0xFFFF0000) | (values & 0xFF) << 8 | values >> 8 & 0xFF
        return swapped.astype(np.uint32, copy=False)
    if mode.is_float:
        return np.where(values & SIGN_BIT, ~values, values | SIGN_BIT)
    return values ^ SIGN_BIT if mode.is_signed else values


def restored(values: Numbers, mode: Mode) -> Numbers:
    if mode.is_float:
        return np.where(values & SIGN_BIT, values ^ SIGN_BIT, ~values)
    return arranged(values, mode)  # the others are their own inverses
