"""The parsing shared by codings whose body starts with each level's count (SPEC.md, section 6)."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import construct as c
import numpy as np

from vvformat.binary import NUMBER_BYTES, Number, numbers, parse_at
from vvformat.codings.coding import Body, Decoder, Outline
from vvformat.errors import VVCError
from vvformat.ndarrays import Numbers
from vvformat.tree.skeleton import Skeleton

COUNTS = c.Array(c.this.levels, Number)


@dataclass(frozen=True)
class Listing:
    """A payload that starts with the number of types on each level."""

    outline: Outline
    counts: tuple[int, ...]
    data: bytes

    @property
    def reference_counts(self) -> list[int]:
        return reference_counts(self.outline.frames, self.counts)

    def skeleton(self, references: list[Numbers], values: Numbers) -> Skeleton:
        """Return the skeleton of these references and values. Raise VVCError if one is invalid."""
        for level, (listed, count) in enumerate(zip(references, self.counts, strict=True)):
            if listed.max() >= count:
                raise VVCError(f"damaged: level {level} has no type {listed.max()}")
        if self.outline.mode.is_bilevel and np.any(values > 1):
            raise VVCError("damaged: a value of mode 1 is neither 0 nor 1")
        return Skeleton.from_references(self.outline.size, references, values)

    def as_body(self, decode: Callable[["Listing"], Skeleton], *, are_counts_true: bool) -> Body:
        """Return the body of a coding that can only decode all of its frames at once."""
        return Body(
            types=sum(self.counts),
            blocks=0,
            decoder=partial(_WholeDecoder, self, decode),
            counts=self.counts if are_counts_true else None,
        )


class _WholeDecoder(Decoder):
    def __init__(self, listing: Listing, decode: Callable[[Listing], Skeleton]) -> None:
        super().__init__(listing.outline)
        self._decode = partial(decode, listing)
        self._whole: Skeleton | None = None

    def skeleton(self, frames: range) -> Skeleton:
        self._whole = self._whole or self._decode()
        return replace(self._whole, roots=self._whole.roots[frames.start : frames.stop])


def reference_counts(frames: int, counts: tuple[int, ...]) -> list[int]:
    """Return how many numbers refer to each level."""
    return [frames, *(4 * count for count in counts[:-1])]


def build_listing(counts: tuple[int, ...], data: bytes) -> bytes:
    return numbers(*counts) + data


def parse_listing(outline: Outline, payload: bytes, cut: bool) -> Listing:
    levels = outline.levels
    if cut and not has_numbers(payload, levels):
        payload = bytes([1] * levels)  # Not even the counts have arrived.
    counts, start = parse_at(COUNTS, payload, 0, "the body", levels=levels)
    listing = Listing(outline, tuple(counts), payload[start:])
    for level, most in enumerate(listing.reference_counts):
        if not 1 <= (count := listing.counts[level]) <= most:
            raise VVCError(f"damaged: level {level} has {count:,} types, not 1 to {most:,}")
    return listing


def has_numbers(data: bytes, count: int) -> bool:
    """Return whether the data starts with this many whole Numbers."""
    return sum(byte < 0x80 for byte in data[: count * NUMBER_BYTES]) >= count


def exactly(data: bytes, length: int) -> bytes:
    """Return the data of a body, which must have this length."""
    if len(data) != length:
        raise VVCError(f"damaged: the body is not the {length:,} bytes that it should be")
    return data
