"""A body in the context coding to types or pixels, as far as they are asked for."""

import numpy as np

from vvformat.codings.body import Body
from vvformat.codings.context.drawing import painted, skeleton_of
from vvformat.codings.context.model import Inventory, Painter, RangeCoder, TreeWalk
from vvformat.codings.context.state import (
    LEAST_LEVELS,
    MOST_LEADS,
    MOST_TYPES,
    State,
    bits_for,
)
from vvformat.errors import VVCError
from vvformat.ndarrays import Array
from vvformat.tree.skeleton import Skeleton

CUT_SLACK = 32
"""Room on each level for the nonsense that is decoded just after a stream breaks off."""


def decode(body: Body) -> Skeleton:
    return Reader(body).skeleton(range(body.header.frames))


class Reader:
    """Decodes the frames up to the last one that was asked for, each once."""

    def __init__(self, body: Body) -> None:
        self._body, self._header, counts = body, body.header, body.counts
        self._fields = fields = body.context_fields
        if len(counts) < LEAST_LEVELS or sum(counts) > MOST_TYPES:
            raise VVCError("damaged: the context coding cannot hold a tree of this size")
        if not 1 <= fields.leads <= min(counts[-1], MOST_LEADS):
            raise VVCError(f"damaged: {fields.leads:,} leads do not fit {counts[-1]:,} values")
        self._roots: list[int] = []
        self._walk: TreeWalk | None = None
        self._painter: Painter | None = None

    def skeleton(self, frames: range) -> Skeleton:
        """The types that these frames use."""
        self._decode(frames.stop)
        roots = self._roots[frames.start : frames.stop]
        return skeleton_of(self._inventory, self._header.mode, self._header.size, roots)

    def pixels(self, frame: int) -> Array:
        self._decode(frame + 1)
        self._painter, mode = self._painter or Painter(self._inventory), self._header.mode
        return painted(self._painter, mode, mode, self._header.size, self._roots[frame])

    def _decode(self, frames: int) -> None:
        if frames <= len(self._roots):
            return
        # A walk that an error or Ctrl-C has stopped cannot go on, so the next call starts anew.
        walk, self._walk = self._walk or self._begin(), None
        header, depth = self._header, len(self._body.counts) - 1
        while len(self._roots) < frames:
            root = walk.code_frame(depth, header.size, 0, self._roots[-1] if self._roots else 0)
            if len(self._roots) + 1 == header.frames:
                self._finish(walk)
            self._roots.append(root)
        self._walk = walk if frames < header.frames else None

    def _begin(self) -> TreeWalk:
        body, fields, slack = self._body, self._fields, CUT_SLACK * self._body.cut
        self._roots, self._painter = [], None
        self._coder = RangeCoder(memoryview(bytearray(fields.stream)), False)
        counts = [count + slack for count in body.counts[::-1]]
        state = State.new(self._coder, bits_for(sum(body.counts)), sum(counts))
        self._inventory = state.inventory
        self._inventory.make_room(counts, sum(counts))
        walk = state.walk(body.header.mode, np.zeros(fields.leads, np.uint32))
        walk.most_splits, walk.cut = fields.splits + slack, body.cut
        walk.on_pause = let_python_run
        return walk

    def _finish(self, walk: TreeWalk) -> None:
        self._inventory.table.seal()
        if not self._body.cut:
            check_end(self._coder, walk, self._fields.splits, self._inventory)


def let_python_run() -> None:
    """It is in running Python code that Ctrl-C is seen."""


def check_end(coder: RangeCoder, walk: TreeWalk, splits: int, inventory: Inventory) -> None:
    if not (coder.finish() and walk.splits == splits):
        raise VVCError("damaged: the stream and the picture do not end together")
    if inventory.table.count <= inventory.last:
        raise VVCError("damaged: the stream has fewer types than the counts say")
