"""Decode a body in the context coding to types or pixels, up to the last frame that is needed."""

from functools import partial

import numpy as np

from vvformat.codings.coding import Body, Decoder, Outline
from vvformat.codings.context.drawing import painted, skeleton_of
from vvformat.codings.context.layout import ContextData, parse_data
from vvformat.codings.context.model import Painter, TreeWalk
from vvformat.codings.context.state import (
    LEAST_LEVELS,
    MOST_LEADS,
    MOST_TYPES,
    State,
    bits_for,
    range_decoder,
)
from vvformat.codings.listing import Listing, has_numbers, parse_listing
from vvformat.errors import VVCError
from vvformat.ndarrays import Array
from vvformat.tree.skeleton import Skeleton

CUT_SLACK = 32
"""The extra types on each level, and the extra splits, that a truncated stream is allowed. The
decoder produces some garbage before it notices that the stream has ended."""


def read(outline: Outline, payload: bytes, cut: bool) -> Body:
    listing = parse_listing(outline, payload, cut)
    fields = None if cut and not has_numbers(listing.data, 2) else parse_data(listing.data)
    return Body(
        types=sum(listing.counts),
        blocks=fields.splits if fields else 0,
        decoder=partial(ContextDecoder, listing, fields, cut),
        counts=listing.counts,
        coded_bytes=len(listing.data) + len(listing.counts),
    )


class ContextDecoder(Decoder):
    """Decodes the frames up to the last one that was asked for, each once."""

    def __init__(self, listing: Listing, fields: ContextData | None, cut: bool) -> None:
        super().__init__(listing.outline)
        counts = self._counts = listing.counts
        if fields is None:
            raise VVCError("truncated: the file ends before the body's stream starts")
        if len(counts) < LEAST_LEVELS or sum(counts) > MOST_TYPES:
            raise VVCError("damaged: the context coding cannot hold a tree of this size")
        if not 1 <= fields.leads <= min(counts[-1], MOST_LEADS):
            raise VVCError(f"damaged: {fields.leads:,} leads do not fit {counts[-1]:,} values")
        self._fields, self._cut = fields, cut
        self._roots: list[int] = []
        self._walk: TreeWalk | None = None
        self._painter: Painter | None = None

    def skeleton(self, frames: range) -> Skeleton:
        """Return the tree of these frames, with only the types that they use."""
        self._decode(frames.stop)
        roots = self._roots[frames.start : frames.stop]
        return skeleton_of(self._state.inventory, self.outline.mode, self.outline.size, roots)

    def pixels(self, frame: int) -> Array:
        self._decode(frame + 1)
        self._painter, mode = self._painter or Painter(self._state.inventory), self.outline.mode
        return painted(self._painter, mode, mode, self.outline.size, self._roots[frame])

    def _decode(self, frames: int) -> None:
        if frames <= len(self._roots):
            return
        # A walk that an error or Ctrl-C has stopped cannot go on, so the next call starts anew.
        walk, self._walk = self._walk or self._begin(), None
        outline, depth = self.outline, len(self._counts) - 1
        while len(self._roots) < frames:
            root = walk.code_frame(depth, outline.size, 0, self._roots[-1] if self._roots else 0)
            if len(self._roots) + 1 == outline.frames:
                self._finish(walk)
            self._roots.append(root)
        self._walk = walk if frames < outline.frames else None

    def _begin(self) -> TreeWalk:
        fields, slack = self._fields, CUT_SLACK * self._cut
        self._roots, self._painter = [], None
        room = [count + slack for count in self._counts[::-1]]
        self._state = State.new(
            range_decoder(fields.stream), bits_for(sum(self._counts)), sum(room)
        )
        leads = np.zeros(fields.leads, np.uint32)
        walk = self._state.decoding_walk(
            self.outline.mode, leads, room, sum(room), fields.splits + slack
        )
        walk.cut = self._cut
        return walk

    def _finish(self, walk: TreeWalk) -> None:
        self._state.inventory.table.seal()
        if not self._cut:
            self._state.check_end(walk)
