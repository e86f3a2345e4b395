"""A body in the context coding to types or pixels, as far as they are asked for."""

import numpy as np

from vvformat.compiled import zeros
from vvformat.file.body import Body
from vvformat.file.context.model import Inventory, Painter, RangeCoder, Walk
from vvformat.file.context.start import (
    LEAST_LEVELS,
    MOST_LEADS,
    MOST_TYPES,
    TINTED_MODES,
    restored,
    start,
)
from vvformat.tree.limits import VVCError
from vvformat.tree.modes import Array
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
        self._walk: Walk | None = None
        self._painter: Painter | None = None

    def skeleton(self, frames: range) -> Skeleton:
        """The types that these frames use."""
        self._decode(frames.stop)
        rows, roots = (
            self._inventory.table.rows(),
            np.array(self._roots[frames.start : frames.stop], np.uint32),
        )
        # Serials are distinct across levels, so the one table can stand for each of them.
        levels = (rows.reshape(-1, 2, 2),) * (self._header.levels - 1)
        found = Skeleton(self._header.size, roots, levels, rows[:, 0]).by_first_use(narrow=True)
        return Skeleton(
            found.size, found.roots, found.children, restored(found.values, self._header.mode)
        )

    def pixels(self, frame: int) -> Array:
        self._decode(frame + 1)
        mode, (width, height) = self._header.mode, self._header.size
        if self._painter is None:
            self._painter = Painter(self._inventory, mode.value_bytes, mode.name in TINTED_MODES)
        canvas = np.empty(height * width * mode.value_bytes, np.uint8)
        self._painter.draw(
            self._roots[frame], len(self._body.counts) - 1, (width, height), canvas.data
        )
        if mode.dtype.itemsize == 4:
            canvas = mode.to_bytes(restored(mode.from_bytes(canvas), mode))
        return canvas.view(mode.dtype).reshape(height, width, *mode.pixel_shape)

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

    def _begin(self) -> Walk:
        body, fields, slack = self._body, self._fields, CUT_SLACK * self._body.cut
        self._roots, self._painter = [], None
        self._coder = RangeCoder(memoryview(bytearray(fields.stream)), False)
        self._inventory = Inventory([count + slack for count in body.counts[::-1]], zeros(4))
        leads = np.zeros(fields.leads, np.uint32)
        walk = start(self._coder, self._inventory, body.counts, body.header.mode, leads)
        walk.most_splits, walk.cut = fields.splits + slack, body.cut
        walk.on_pause = lambda: None  # it is in running Python code that Ctrl-C is seen
        return walk

    def _finish(self, walk: Walk) -> None:
        self._inventory.table.seal()
        if self._body.cut:
            return
        if not (self._coder.finish() and walk.splits == self._fields.splits):
            raise VVCError("damaged: the stream and the picture do not end together")
        if self._inventory.table.count <= sum(self._body.counts):
            raise VVCError("damaged: the stream has fewer types than the counts say")
