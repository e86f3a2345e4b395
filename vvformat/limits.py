"""What a reader is willing to spend on a file."""

import sys
from dataclasses import dataclass, fields
from typing import Self

from vvformat.errors import LimitError, whole_number

UNITS = {
    "metadata": "bytes of metadata",
    "total_pixels": "pixels in all frames",
    "layer": "pixels of wavelet layers",
    "frame_pixels": "pixels in a frame",
    "members": "members or commons",
    "index": "bytes of index",
    "base": "types, blocks and leads in a base",
    "work": "units of work for each byte",
}
"""What each limit counts, as error messages word it. Any other limit goes by its own name."""

WORK = {
    "frames": 1_000_000,
    "drawn": 20,
    "types": 500,
    "blocks": 12_000,
    "patches": 1_500_000,
    "layer": 40,
    "shown_again": 60,
    "metadata": 20,
    "index": 200,
}
"""The worst-case cost of one item of each kind, in units of work.

A unit is about a nanosecond of time, or a fifteenth of a byte of memory. "drawn" counts the pixels
of all frames, and "shown_again" the pixels of patches that later frames may decode again.
"""
LEAST_LENGTH = 100_000
"""A length in bytes. A shorter file is allowed as much work as a file of this length."""


@dataclass(frozen=True, kw_only=True)
class Limits:
    """Bounds on what a file may ask for. Each is checked before the memory or time is spent."""

    pixels: int = 178_956_970
    """Pixels in one rendering. The default is the size at which Pillow refuses an image."""

    total_pixels: int = 1 << 30
    """Pixels in all frames, for `vvconvert`, which draws them all: 500 frames of full HD."""

    frames: int = 65_536
    """Frames in a file: 18 minutes at 60 frames a second."""

    types: int = 1 << 26
    """Types on all levels of a file. An exact 100-megapixel photograph has under 50 million."""

    blocks: int = 1 << 25
    """Blocks that the context coding may split: 400 million unshared pixels, or 250 dense scanned
    pages."""

    metadata: int = 1 << 26
    """Bytes of metadata in a file, once inflated. Pillow allows a PNG the same 64 MiB of text."""

    layer: int = 1 << 29
    """Pixels in the wavelet layers of a file: 240 frames of full HD, all photographs."""

    members: int = 1 << 21
    """Members of an album. The limits above apply to each member separately."""

    index: int = 1 << 27
    """Bytes of an album's index, once inflated: 64 for each member at the default `members`."""

    base: int = 1 << 23
    """Types, blocks and leads in one base of an album: about 8 times what vvformat puts in one."""

    frame_pixels: int | None = None
    """Pixels in a frame, drawn or not. Unlike `pixels`, it also applies in the Pillow plugin."""

    work: int | None = None
    """The estimated time to decode and draw a whole file, in nanoseconds for each of its bytes.

    For example, 40,000 allows about 40 seconds for each megabyte.
    """

    def __post_init__(self) -> None:
        for field in fields(self):
            if (value := getattr(self, field.name)) is not None or field.default is not None:
                whole_number(f"Limits.{field.name}", value, least=0)

    @classmethod
    def for_uploads(cls) -> Self:
        """Return limits for untrusted files, which allow ordinary pictures up to 25 megapixels."""
        pixels = 6144 * 4096
        return cls(
            pixels=pixels,
            frame_pixels=pixels,
            frames=1 << 12,
            types=1 << 25,
            blocks=1 << 22,
            metadata=1 << 24,
            layer=1 << 25,
            members=1 << 12,
            index=1 << 20,
            base=1 << 21,
            work=40_000,
        )

    def check(self, name: str, needed: int) -> None:
        """Raise LimitError if `needed` is over the limit called `name`."""
        limit = getattr(self, name)
        if limit is not None and needed > limit:
            raise _excess_over(name, needed, limit)


def _excess_over(name: str, needed: int, limit: int) -> LimitError:
    """Return the error for an exceeded limit.

    It is built here because, as a local variable of the function that raises it, it would form a
    reference cycle with its traceback and keep all the callers' buffers alive.
    """
    excess = f"{needed:,} {UNITS.get(name, name)} are over the limit of {limit:,}"
    error = LimitError(f"{excess}; to allow that, raise the limit called {name!r}")
    error.limit, error.excess = name, excess
    return error


NO_LIMITS = Limits(**{each.name: sys.maxsize for each in fields(Limits) if each.default})
"""Limits that allow everything, for reading back a file that was just written."""
