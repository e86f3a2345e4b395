"""Encode a base, and bodies that start from one. The skeletons' values are in the base's mode."""

from collections.abc import Sequence

import numpy as np

from vvformat.binary import numbers
from vvformat.codings.context.base import (
    MOST_BASE_LEADS,
    MOST_BASE_TYPES,
    DecodedBase,
    Root,
    type_before,
)
from vvformat.codings.context.drawing import by_serials
from vvformat.codings.context.model import Inventory, RangeCoder, StreamEndedError, TreeWalk
from vvformat.codings.context.state import State, arranged, leads_of
from vvformat.codings.context.writing import MOST_BYTES_A_TYPE, source_of
from vvformat.modes import Mode
from vvformat.ndarrays import Array, Numbers
from vvformat.rectangles import Size
from vvformat.tree.render import grid_of
from vvformat.tree.sharing import numbers_in
from vvformat.tree.skeleton import Skeleton

MANY_LEADS, BYTE_LEADS = 64, 256
"""An 8-bit base that uses more than `MANY_LEADS` leads lists all 256. Its members then never have
to append a lead out of order, which would spoil the prediction of ranks."""
GRID_LEVEL = 5
"""The level on which frames are compared, as grids of 32 by 32 blocks."""
MOST_COUNTER_BITS, USUAL_SLOT_BITS, PATIENCE = 16, 17, 2
"""Settings that trade size for speed: hash tables that fit a core's cache, and a low
`TreeWalk.patience`, which names known blocks by number more often than in a single file. Albums are
then a sixth larger than they could be, and are read in two thirds of the time."""


def build_base(skeletons: Sequence[Skeleton], mode: Mode) -> bytes:
    leads = np.unique(np.concatenate([leads_of(arranged(s.values, mode), mode) for s in skeletons]))
    if mode.dtype.itemsize == 1 and len(leads) > MANY_LEADS:
        leads = np.arange(BYTE_LEADS, dtype=np.uint32)
    most = sum(sum(each.counts) + len(each.roots) for each in skeletons)
    stream, size = np.empty(MOST_BYTES_A_TYPE * (most + len(leads)), np.uint8), most.bit_length()
    bits = (
        min(size + 3, MOST_COUNTER_BITS),
        min(size + 2, USUAL_SLOT_BITS + (size > USUAL_SLOT_BITS)),
    )
    coder = RangeCoder(stream.data, True)
    state = State.new(coder, bits, 0)
    walk, inventory = state.walk(mode, leads), state.inventory
    roots, listed, likeness = list[Root](), list[int](), Likeness(inventory)
    for skeleton in skeletons:
        values = arranged(skeleton.values, mode)
        known = _prepare(state, skeleton, values, leads.searchsorted(leads_of(values, mode)))
        before = likeness.nearest(roots, skeleton, known)
        for serial in _coded(walk, skeleton, type_before(inventory, roots, before, skeleton.size)):
            listed += [*skeleton.size, before]
            roots.append(Root(skeleton.size, serial))
            before = len(roots)
    coder.finish()
    counts = numbers(inventory.table.count - 1, walk.splits, len(leads), len(roots), *listed)
    return bytes([mode.number, *bits]) + counts + stream[: coder.position].tobytes()


class BasedEncoder:
    """Encodes bodies from one base, on any number of threads."""

    def __init__(self, base: DecodedBase) -> None:
        self.base, self._likeness = base, Likeness(base.state.inventory)

    def encode(self, skeleton: Skeleton, room: int) -> bytes | None:
        """Return the body, or None as soon as its stream needs more than `room` bytes."""
        base, values = self.base, arranged(skeleton.values, self.base.mode)
        wanted = leads_of(values, base.mode)
        ranks = base.leads.searchsorted(wanted).clip(max=len(base.leads) - 1)
        is_new = base.leads[ranks] != wanted
        added, places = np.unique(wanted[is_new], return_inverse=True)
        ranks[is_new] = len(base.leads) + places
        if len(added) > MOST_BASE_LEADS or sum(skeleton.counts) > MOST_BASE_TYPES:
            return None
        stream = np.empty(room, np.uint8)
        coder = RangeCoder(stream.data, True)
        with base.branch(coder) as branch:
            inventory = branch.state.inventory
            known = _prepare(branch.state, skeleton, values, ranks)
            before = self._likeness.nearest(base.roots, skeleton, known)
            walk = branch.state.walk(base.mode, np.append(base.leads, added), len(base.leads))
            try:
                _coded(walk, skeleton, type_before(inventory, base.roots, before, skeleton.size))
            except StreamEndedError:
                return None
            types = inventory.table.count - 1 - base.types
        if not coder.finish():
            return None
        return numbers(before, types, walk.splits, len(added)) + stream[: coder.position].tobytes()


class Likeness:
    """Finds the frame of a base that has the most of a picture's blocks in the same places."""

    def __init__(self, inventory: Inventory) -> None:
        self._inventory = inventory
        self._grids: dict[int, Numbers] = {}
        """For each depth of picture, a cache of the base's frames as grids, one in each row."""

    def nearest(self, roots: list[Root], skeleton: Skeleton, known: list[Numbers]) -> int:
        """Return the field `before`: 1 + the number of the most similar frame, or 0 for none.

        `known` has, for each level, the serial of each of the skeleton's types, or 0 if it is new.
        """
        if not roots:
            return 0
        level = min(GRID_LEVEL, skeleton.depth - 1)
        grids = self._grids.get(skeleton.depth, np.empty((0, 4**level), np.uint32))
        if more := [self._grid(roots, n, skeleton.size) for n in range(len(grids), len(roots))]:
            grids = self._grids[skeleton.depth] = np.vstack([grids, *more])
        own = _whole_grid(skeleton)
        # A block that is all over the picture is easily guessed, so it counts for less.
        worth = np.where(known[level][own], own.size // np.bincount(own)[own], 0)
        scores = (grids == known[level][own]) @ worth
        return len(roots) - int(scores[::-1].argmax()) if scores.any() else 0

    def _grid(self, roots: list[Root], number: int, size: Size) -> Array:
        serial = type_before(self._inventory, roots, number + 1, size)
        return _whole_grid(by_serials(self._inventory, size, [serial]))


def _whole_grid(skeleton: Skeleton) -> Numbers:
    level, side = min(GRID_LEVEL, skeleton.depth - 1), skeleton.side(0)
    return grid_of(skeleton, level, (0, 0, side, side)).reshape(-1)


def _prepare(state: State, skeleton: Skeleton, values: Numbers, ranks: Array) -> list[Numbers]:
    """Prepare the state for encoding a skeleton.

    Return, for each level, the serial of each type that the inventory already has, or else 0.
    """
    table, met = state.inventory.table, state.inventory.table.count
    rows = np.zeros((len(values), 4), np.uint32)
    rows[:, 0], rows[:, 1], rows[:, 3] = values, ranks, 1
    serials = [numbers_in(table, rows)]
    for children in reversed(skeleton.children):
        serials.append(numbers_in(table, serials[-1].take(children.reshape(-1, 4))))
    table.truncate(met)
    counts = [int(np.count_nonzero(each >= met)) for each in serials]
    known = [np.where(each < met, each, np.uint32(0)) for each in reversed(serials)]
    state.prepare_encoding(counts, source_of(skeleton, values, ranks), np.concatenate(known))
    return known


def _coded(walk: TreeWalk, skeleton: Skeleton, before: int) -> list[int]:
    """Encode the skeleton's frames, and return the serial of each."""
    serials, walk.patience = [before], PATIENCE
    for root in skeleton.roots.tolist():
        serials.append(walk.code_frame(skeleton.depth, skeleton.size, root, serials[-1]))
    return serials[1:]
