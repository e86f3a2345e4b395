"""A body that starts from a base (SPEC.md, section 12.4)."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from vvformat.binary import parse
from vvformat.budget import Budget
from vvformat.codings.coding import Body, Decoder, Outline
from vvformat.codings.context.base import (
    MOST_BASE_LEADS,
    Branch,
    DecodedBase,
    check_tree_size,
    room_for,
    type_before,
)
from vvformat.codings.context.drawing import painted, skeleton_of
from vvformat.codings.context.layout import BASED_BODY
from vvformat.codings.context.state import range_decoder
from vvformat.errors import VVCError
from vvformat.metadata import Metadata
from vvformat.ndarrays import Array
from vvformat.tree.skeleton import Skeleton
from vvformat.widening import can_narrow, narrowed


def read(
    outline: Outline,
    metadata: Metadata,
    payload: bytes,
    base: Callable[[], DecodedBase],
    budget: Budget,
) -> Body:
    # The tree can use as many of the base's types as its root has room for, even outside the image.
    budget.spend_work("drawn", min(4 ** (outline.levels - 1), budget.limits.base))
    fields = parse(BASED_BODY, payload, "the body")
    check_tree_size(outline.size, fields.types)
    if fields.leads > min(fields.types, MOST_BASE_LEADS):
        raise VVCError(f"damaged: {fields.leads:,} leads do not fit {fields.types:,} types")
    decoder = partial(MemberDecoder, outline, metadata, fields, base)
    return Body(types=fields.types, blocks=fields.splits, decoder=decoder)


class MemberDecoder(Decoder):
    """Decodes all frames of a member at once, since it only borrows a copy of the base's state."""

    def __init__(
        self, outline: Outline, metadata: Metadata, fields: Any, base: Callable[[], DecodedBase]
    ) -> None:
        super().__init__(outline)
        self._metadata, self._fields, self._base = metadata, fields, base
        self._whole: Skeleton | None = None

    def skeleton(self, frames: range) -> Skeleton:
        if self._whole is None:
            base = self._base()
            with self._decoded(base) as (branch, roots):
                found = skeleton_of(branch.state.inventory, base.mode, self.outline.size, roots)
            values = narrowed(found.values, base.mode, self.outline.mode, self._metadata)
            self._whole = replace(found, values=values)
        return replace(self._whole, roots=self._whole.roots[frames.start : frames.stop])

    def pixels(self, frame: int) -> Array:
        mode, size = self.outline.mode, self.outline.size
        if self.outline.frames == 1:
            base = self._base()
            # The painter writes the first bytes of a colour, which cannot give grey with alpha.
            if mode == base.mode or (mode.has_plain_colours and mode.channels != 2):
                with self._decoded(base) as (branch, roots):
                    return painted(branch.painter, base.mode, mode, size, roots[0])
        return super().pixels(frame)

    @contextmanager
    def _decoded(self, base: DecodedBase) -> Iterator[tuple[Branch, list[int]]]:
        """Decode every frame, and yield the borrowed state with the serial of each frame."""
        outline, fields = self.outline, self._fields
        if not can_narrow(base.mode, outline.mode):
            raise VVCError(
                f"damaged: a base in mode {base.mode.name} does not fit mode {outline.mode.name}"
            )
        coder = range_decoder(fields.stream)
        leads = np.append(base.leads, np.zeros(fields.leads, np.uint32))
        with base.branch(coder) as branch:
            inventory = branch.state.inventory
            roots = [type_before(inventory, base.roots, fields.before, outline.size)]
            room = room_for(outline.size, outline.frames, fields.types, fields.splits)
            walk = branch.state.decoding_walk(
                base.mode, leads, room, fields.types, fields.splits, len(base.leads)
            )
            for _ in range(outline.frames):
                roots.append(walk.code_frame(outline.levels - 1, outline.size, 0, roots[-1]))
            branch.state.check_end(walk)
            yield branch, roots[1:]
