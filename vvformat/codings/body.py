"""What every coding's reader is given, and the checks that they share (SPEC.md, section 6)."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from vvformat.binary import NUMBER_BYTES, numbers, parse
from vvformat.errors import VVCError
from vvformat.file.header import Header
from vvformat.file.layout import BODY, CONTEXT_DATA
from vvformat.ndarrays import Array, Numbers
from vvformat.tree.skeleton import Skeleton


class FrameReader(Protocol):
    """Decodes some frames of a part without the others."""

    def skeleton(self, frames: range) -> Skeleton: ...

    def pixels(self, frame: int) -> Array: ...


@dataclass(frozen=True)
class Body:
    header: Header
    counts: tuple[int, ...]
    data: bytes
    cut: bool
    """The file ended inside `data`, and the caller wants whatever can be saved."""
    reader: FrameReader | None = None
    """Decodes a body that needs more than its own data, as in an album."""

    @property
    def reference_counts(self) -> list[int]:
        return reference_counts(self.header.frames, self.counts)

    @property
    def types(self) -> int:
        """What counts against the limit on types. In noise, expect one for every three pixels."""
        width, height = self.header.size
        return sum(self.counts) if self.counts else self.header.frames * width * height // 3

    @property
    def blocks(self) -> int:
        """What counts against the limit on blocks."""
        if self.header.coding != "context":
            return 0
        if self.cut and _whole_numbers(self.data[: 2 * NUMBER_BYTES]) < 2:
            return 0
        return int(self.context_fields.splits)

    @cached_property
    def context_fields(self) -> Any:
        return parse(CONTEXT_DATA, self.data, "the body")

    def exactly(self, data: bytes, length: int) -> bytes:
        """`data`, which must be `length` long."""
        if len(data) != length:
            raise VVCError(f"damaged: the body is not the {length:,} bytes that it should be")
        return data

    def skeleton(self, references: list[Numbers], values: Numbers) -> Skeleton:
        """Put the levels together, once every number is known to have a type."""
        for level, (listed, count) in enumerate(zip(references, self.counts, strict=True)):
            if listed.max() >= count:
                raise VVCError(f"damaged: level {level} has no type {listed.max()}")
        if self.header.mode.name == "1" and np.any(values > 1):
            raise VVCError("damaged: a value of mode 1 is neither 0 nor 1")
        return Skeleton.from_references(self.header.size, references, values)


def reference_counts(frames: int, counts: tuple[int, ...]) -> list[int]:
    """How many numbers refer to each level."""
    return [frames, *(4 * count for count in counts[:-1])]


def build_body(counts: tuple[int, ...], data: bytes) -> bytes:
    return numbers(*counts) + data


def parse_body(header: Header, payload: bytes, *, cut: bool) -> Body:
    if header.coding == "stored":
        return Body(header, (), payload, cut)
    if cut and _whole_numbers(payload[: NUMBER_BYTES * header.levels]) < header.levels:
        payload = bytes([1] * header.levels)  # not even the counts arrived
    fields = parse(BODY, payload, "the body", levels=header.levels)
    body = Body(header, tuple(fields.counts), fields.data, cut)
    for level, (count, most) in enumerate(zip(body.counts, body.reference_counts, strict=True)):
        if not 1 <= count <= most:
            raise VVCError(f"damaged: level {level} has {count:,} types, not 1 to {most:,}")
    return body


def _whole_numbers(data: bytes) -> int:
    return sum(byte < 0x80 for byte in data)
