"""A body that starts from a base (SPEC.md, section 12.4)."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from vvformat.binary import parse
from vvformat.codings.body import Body
from vvformat.codings.context.base import (
    MOST_BASE_LEADS,
    Base,
    Branch,
    check_tree_size,
    room_for,
    type_before,
)
from vvformat.codings.context.drawing import painted, skeleton_of
from vvformat.codings.context.model import RangeCoder
from vvformat.codings.context.reading import check_end, let_python_run
from vvformat.errors import VVCError
from vvformat.file.album.layout import BASED_BODY
from vvformat.file.reading import Front
from vvformat.ndarrays import Array
from vvformat.tree.render import render
from vvformat.tree.skeleton import Skeleton
from vvformat.widening import can_narrow, narrowed

PAINTED_FROM_COLOURS = ("L", "RGB", "RGBA")


@dataclass(frozen=True, kw_only=True)
class BasedBody(Body):
    """It has no counts."""

    fields: Any

    @property
    def types(self) -> int:
        return int(self.fields.types)

    @property
    def blocks(self) -> int:
        return int(self.fields.splits)


def parse_based_body(front: Front, payload: bytes, base: Callable[[], Base]) -> BasedBody:
    """`base` is not called until something is decoded."""
    fields = parse(BASED_BODY, payload, "the body")
    check_tree_size(front.header.size, fields.types)
    if fields.leads > min(fields.types, MOST_BASE_LEADS):
        raise VVCError(f"damaged: {fields.leads:,} leads do not fit {fields.types:,} types")
    return BasedBody(front.header, (), payload, False, _Reader(front, fields, base), fields=fields)


class _Reader:
    """The base's state is only on loan, so all frames are decoded at once."""

    def __init__(self, front: Front, fields: Any, base: Callable[[], Base]) -> None:
        self._header, self._metadata = front.header, front.metadata
        self._fields, self._base = fields, base
        self._whole: Skeleton | None = None

    def skeleton(self, frames: range) -> Skeleton:
        if self._whole is None:
            base = self._base()
            with self._decoded(base) as (branch, roots):
                found = skeleton_of(branch.state.inventory, base.mode, self._header.size, roots)
            values = narrowed(found.values, base.mode, self._header.mode, self._metadata)
            self._whole = replace(found, values=values)
        return replace(self._whole, roots=self._whole.roots[frames.start : frames.stop])

    def pixels(self, frame: int) -> Array:
        mode, size = self._header.mode, self._header.size
        if self._header.frames == 1:
            base = self._base()
            if mode == base.mode or mode.name in PAINTED_FROM_COLOURS:
                with self._decoded(base) as (branch, roots):
                    return painted(branch.painter, base.mode, mode, size, roots[0])
        return render(self.skeleton(range(frame, frame + 1)), mode, (0, 0, *size))

    @contextmanager
    def _decoded(self, base: Base) -> Iterator[tuple[Branch, list[int]]]:
        header, fields = self._header, self._fields
        if not can_narrow(base.mode, header.mode):
            raise VVCError(
                f"damaged: a base in mode {base.mode.name} does not fit mode {header.mode.name}"
            )
        coder = RangeCoder(memoryview(bytearray(fields.stream)), False)
        leads = np.append(base.leads, np.zeros(fields.leads, np.uint32))
        with base.branch(coder) as branch:
            inventory = branch.state.inventory
            roots = [type_before(inventory, base.roots, fields.before, header.size)]
            room = room_for(header.size, header.frames, fields.types, fields.splits)
            inventory.make_room(room, fields.types)
            walk = branch.state.walk(base.mode, leads, len(base.leads))
            walk.most_splits, walk.on_pause = fields.splits, let_python_run
            for _ in range(header.frames):
                roots.append(walk.code_frame(header.levels - 1, header.size, 0, roots[-1]))
            check_end(coder, walk, fields.splits, inventory)
            yield branch, roots[1:]
