"""Read the body of an album's member that starts from a reference (SPEC.md, section 12.6)."""

from collections.abc import Callable
from functools import partial

import numpy as np

from vvformat.budget import Budget
from vvformat.codings.coding import Body, Outline, RegionDecoder
from vvformat.codings.quick.layout import (
    BASED_FLAG,
    FILLER,
    TILED_FLAG,
)
from vvformat.codings.quick.prior import give_back
from vvformat.codings.quick.reading import read as read_unbased
from vvformat.codings.quick.references import DecodedReference, ReferringFrame, runs_of, word_dtype
from vvformat.errors import VVCError
from vvformat.metadata import Metadata
from vvformat.ndarrays import Array
from vvformat.rectangles import Box, area_of
from vvformat.widening import can_narrow, narrowed

ALIAS = bytes([BASED_FLAG | TILED_FLAG])
"""The whole body of a part that is just its reference."""


def read(
    outline: Outline,
    metadata: Metadata,
    payload: bytes,
    reference: Callable[[], DecodedReference],
    budget: Budget,
) -> Body:
    if not (payload and payload[0] & BASED_FLAG):
        return read_unbased(outline, payload, False)
    if outline.frames > 1:
        raise VVCError("damaged: the reference does not fit: the part has several frames")
    body = None if payload == ALIAS else ReferringFrame(outline.size, payload)
    return Body(
        types=max(outline.size[0], 4) * outline.size[1] // 3,
        blocks=body.cells if body else 0,
        decoder=partial(_ReferringDecoder, outline, metadata, body, reference, budget),
    )


class _ReferringDecoder(RegionDecoder):
    def __init__(
        self,
        outline: Outline,
        metadata: Metadata,
        body: ReferringFrame | None,
        reference: Callable[[], DecodedReference],
        budget: Budget,
    ) -> None:
        super().__init__(outline)
        self._metadata, self._body = metadata, body
        self._reference, self._budget = reference, budget
        self._kept: Array | None = None
        """The values, from one region to the next."""

    def samples(self, frame: int, box: Box, pixel_bytes: int) -> memoryview:
        values, is_own = (self._kept, False) if self._kept is not None else self._decoded()
        if box != (0, 0, *self.outline.size):
            self._kept, values, is_own = values, values[area_of(box)], False
        data = values.astype(values.dtype, order="C", copy=not is_own).view(np.uint8)
        if pixel_bytes < values.itemsize:
            data = data.reshape(-1, values.itemsize)[:, :pixel_bytes]
        return data.reshape(-1).data

    def _decoded(self) -> tuple[Array, bool]:
        """Return the values, padded as Pillow pads them, and whether nothing else holds them."""
        reference, mode = self._reference(), self.outline.mode
        coded = self._body.mode if self._body else reference.mode
        if not can_narrow(coded, mode):
            raise VVCError(f"damaged: a base in mode {coded.name} does not fit mode {mode.name}")
        if self._body:
            words, tables = self._body.decode(reference, self._budget)
            give_back(tables)
        elif (words := reference.words).shape[::-1] != self.outline.size:
            raise VVCError("damaged: the reference does not fit: it has another size")
        if mode.is_bilevel:
            return words >> 7, True
        if coded is mode or (mode.is_rgb and not coded.has_alpha):
            return words, self._body is not None
        starts, lengths = runs_of(flat := words.reshape(-1))
        values = narrowed(flat[starts], coded, mode, self._metadata) | np.uint32(
            FILLER * (mode.channels == 3)
        )
        return values.astype(word_dtype(mode)).repeat(lengths).reshape(words.shape), True
