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
"""The coding's bounds on types and leads, which keep every index and prediction within 32 bits."""

LEADS_AT_ONCE = 1 << 16
"""Leads are coded in batches of this many, so that Python can handle Ctrl-C between them."""

SIGN_BIT = np.uint32(1 << 31)


@dataclass(frozen=True)
class State:
    """Everything that the model has learnt. The members of an album start from their base's."""

    mixer: Mixer
    candidates: Candidates
    inventory: Inventory

    @classmethod
    def new(cls, coder: RangeCoder, bits: tuple[int, int], types: int) -> "State":
        """Return an untrained state with room for `types` types.

        `bits` has `counter_bits` and `slot_bits` (SPEC.md, section 10.2), which are clamped here.
        """
        if not COMPILED:
            warn_of_interpreting()
        mixer = Mixer(coder, min(max(bits[0], 14), 20))
        candidates = Candidates(mixer, min(max(bits[1], 12), 19))
        return cls(mixer, candidates, Inventory(TypeTable(types + 1)))

    def branch(self) -> "State":
        """Return a copy, which `restore` can reset to this state."""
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

    def prepare_encoding(self, room: list[int], source: Numbers, known: Numbers) -> None:
        """Give an encoder the types that it is to code, of which `room[height]` are new."""
        self.inventory.make_room(room, sum(room))
        self.inventory.track_costs()
        self.inventory.set_source(source.data, known.data)

    def check_end(self, walk: TreeWalk) -> None:
        """Raise VVCError unless the stream's length, splits and types are exactly as declared."""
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


def range_decoder(stream: bytes) -> RangeCoder:
    return RangeCoder(memoryview(bytearray(stream)), False)


def _let_python_run() -> None:
    """Do nothing. Calling Python code from the compiled walk lets Python handle Ctrl-C."""


def bits_for(types: int) -> tuple[int, int]:
    """Return `counter_bits` and `slot_bits` for a tree of this many types, before clamping."""
    return types.bit_length() + 4, types.bit_length() + 2


def leads_of(values: Numbers, mode: Mode) -> Numbers:
    """Return the lead of each arranged value."""
    return values & np.uint32(255) if mode.channels > 1 else values


def arranged(values: Numbers, mode: Mode) -> Numbers:
    """Return the values as the model codes them (SPEC.md, section 10.8).

    Green comes first, since it predicts the other channels best. Signed integers and floats are
    mapped to unsigned numbers of the same order.
    """
    if mode.channels_move_together:
        swapped = values & np.uint32(0xFFFF0000) | (values & 0xFF) << 8 | values >> 8 & 0xFF
        return swapped.astype(np.uint32, copy=False)
    if mode.is_float:
        return np.where(values & SIGN_BIT, ~values, values | SIGN_BIT)
    return values ^ SIGN_BIT if mode.is_signed else values


def restored(values: Numbers, mode: Mode) -> Numbers:
    """Undo `arranged`."""
    if mode.is_float:
        return np.where(values & SIGN_BIT, values ^ SIGN_BIT, ~values)
    return arranged(values, mode)  # The other arrangements are their own inverses.
