"""The header that opens each part of a file (SPEC.md, section 3)."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from vvformat.binary import checked_size, parse
from vvformat.codings import Coding, Outline, by_number
from vvformat.errors import UPGRADE, VVCError
from vvformat.file.layout import HEADER, LOSSLESS_FLAG, MORE_PARTS_FLAG, VERSION
from vvformat.modes import mode_numbered
from vvformat.rectangles import depth_of

HEADER_CACHE_SIZE = 64
"""The size of the header caches. Tiles, icons and masks come by the thousand, but in few sizes."""


@dataclass(frozen=True)
class Header(Outline):
    coding: Coding
    lossless: bool
    more_parts: bool

    @property
    def flags(self) -> int:
        return LOSSLESS_FLAG * self.lossless | MORE_PARTS_FLAG * self.more_parts


@lru_cache(HEADER_CACHE_SIZE)
def build_header(header: Header) -> bytes:
    return HEADER.build(
        {
            "version": VERSION,
            "flags": header.flags,
            "mode": header.mode.number,
            "coding": header.coding.number,
            "levels": header.levels,
            "width": header.size[0],
            "height": header.size[1],
            "frames": header.frames,
        }
    )


@lru_cache(HEADER_CACHE_SIZE)
def parse_header(payload: bytes) -> Header:
    if payload and payload[0] != VERSION:  # Another version may lay out the rest differently.
        raise VVCError(f"format version {payload[0]} is unknown: {UPGRADE}")
    return checked_header(parse(HEADER, payload, "the header"))


def checked_header(fields: Any) -> Header:
    if fields.flags & ~(LOSSLESS_FLAG | MORE_PARTS_FLAG):
        raise VVCError(f"header flags {fields.flags:#04x} are unknown: {UPGRADE}")
    mode, coding = mode_numbered(fields.mode), by_number(fields.coding)
    size = checked_size(fields.width, fields.height)
    if fields.levels != depth_of(size) + 1:
        raise VVCError(f"damaged: {fields.levels} levels do not fit the size {size[0]}x{size[1]}")
    if mode.is_deep and coding.encode_raster is None:
        raise VVCError(f"damaged: the {coding.name} coding cannot hold mode {mode.name}")
    if fields.frames == 0:
        raise VVCError("damaged: the header says there are no frames")
    return Header(
        size,
        mode,
        fields.frames,
        coding,
        lossless=bool(fields.flags & LOSSLESS_FLAG),
        more_parts=bool(fields.flags & MORE_PARTS_FLAG),
    )
