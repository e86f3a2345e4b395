"""Decode a base: hidden frames that train the model for members (SPEC.md, section 12.3)."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from vvformat.binary import checked_size, parse
from vvformat.budget import CHUNK_COST, Budget
from vvformat.codings.context.layout import BASE, BASE_FRAMES
from vvformat.codings.context.model import Inventory, Painter, RangeCoder
from vvformat.codings.context.state import LEAST_LEVELS, State, range_decoder
from vvformat.errors import VVCError
from vvformat.modes import mode_numbered
from vvformat.rectangles import Size, depth_of

MOST_BASE_TYPES, MOST_BASE_LEADS = 1 << 28, 1 << 25
"""The most types and leads in a base, and in a member: half of what the coding can hold."""
TABLES_WORK = 5
"""The work of making and copying the largest hash tables, counted in frames (see `WORK`)."""


@dataclass(frozen=True)
class Root:
    """A frame of a base."""

    size: Size
    serial: int


@dataclass(frozen=True)
class Branch:
    """A copy of a base's state, in which one member at a time is coded."""

    state: State
    painter: Painter


class DecodedBase:
    """The model's state after decoding a base. It never changes, so threads can share it."""

    def __init__(self, piece: bytes, budget: Budget) -> None:
        fields = parse(BASE, piece, "the base")
        self.mode, self.types = mode_numbered(fields.mode), int(fields.types)
        if self.mode.is_deep:
            raise VVCError(f"damaged: a base cannot hold mode {self.mode.name}")
        self.cost = fields.types + fields.splits + fields.leads + CHUNK_COST * fields.count
        budget.limits.check("base", self.cost)
        budget.spend_work("types", self.cost - fields.splits)
        budget.spend_work("blocks", fields.splits)
        budget.spend_work("frames", TABLES_WORK)
        listed = parse(BASE_FRAMES, fields.rest, "the base", count=fields.count)
        frames = listed.frames.reshape(-1, 3).tolist()
        if not frames:
            raise VVCError("damaged: the base says there are no frames")
        sizes = [checked_size(width, height) for width, height, _ in frames]
        check_tree_size(min(sizes, key=max), fields.types)
        if not 1 <= fields.leads <= MOST_BASE_LEADS:
            raise VVCError(f"damaged: {fields.leads:,} leads do not fit a base")

        self.state = State.new(range_decoder(listed.stream), tuple(fields.bits), fields.types)
        inventory = self.state.inventory
        room = room_for(max(sizes, key=max), len(sizes), fields.types, fields.splits)
        self.leads = np.zeros(fields.leads, np.uint32)
        walk = self.state.decoding_walk(self.mode, self.leads, room, fields.types, fields.splits)
        inventory.track_costs()  # An encoder may start from this base too.
        self.roots: list[Root] = []
        for size, (*_, before) in zip(sizes, frames, strict=True):
            earlier = type_before(inventory, self.roots, before, size)
            self.roots.append(Root(size, walk.code_frame(depth_of(size), size, 0, earlier)))
        self.state.check_end(walk)
        self._idle: list[Branch] = []

    @contextmanager
    def branch(self, coder: RangeCoder) -> Iterator[Branch]:
        """Lend out a copy of the base's state that uses `coder`, and reset it afterwards.

        Copies are pooled, so there are as many as threads have needed at once. No lock is used,
        because a forked child could inherit it while it is held.
        """
        try:
            branch = self._idle.pop()
        except IndexError:
            state = self.state.branch()
            branch = Branch(state, Painter(state.inventory))
        branch.state.mixer.coder = coder
        try:
            yield branch
        finally:
            branch.state.restore(self.state)
            self._idle.append(branch)


def check_tree_size(size: Size, types: int) -> None:
    if depth_of(size) + 1 < LEAST_LEVELS or types > MOST_BASE_TYPES:
        raise VVCError("damaged: the context coding cannot hold a tree of this size")


def room_for(size: Size, frames: int, types: int, splits: int) -> list[int]:
    """Return, for each height, the most types that frames of at most this size can add."""
    depth = depth_of(size)
    blocks = [min(types, splits, frames << 2 * level) for level in range(depth - 2, -1, -1)]
    return [types, types, *blocks]


def type_before(inventory: Inventory, roots: list[Root], before: int, size: Size) -> int:
    """Return the serial of the type that predicts a frame of this size, or 0 for none.

    `before` is 0, or 1 + the number of one of `roots` (SPEC.md, section 12.3).
    """
    if before > len(roots):
        raise VVCError(f"damaged: the base has no frame {before - 1} to go before this one")
    if not before or (above := depth_of(roots[before - 1].size) - depth_of(size)) < 0:
        return 0
    serial = roots[before - 1].serial
    for _ in range(above):
        serial = int(inventory.table.rows()[serial, 0])
    return serial
