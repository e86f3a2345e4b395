"""PNG's container (PNG, third edition, section 5)."""

import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import construct as c

SIGNATURE = b"\x89PNG\r\n\x1a\n"

HEAD = c.Struct("length" / c.Int32ub, "tag" / c.Bytes(4)).compile()
HEAD_BYTES = HEAD.sizeof()
CHECKSUM = c.Int32ub
HEADER = c.Struct(
    "width" / c.Int32ub,
    "height" / c.Int32ub,
    "depth" / c.Byte,
    "kind" / c.Byte,
    "methods" / c.Bytes(3),
)
ANIMATION = c.Struct("frames" / c.Int32ub, "plays" / c.Int32ub)
FRAME_CONTROL = c.Struct(
    "sequence" / c.Int32ub,
    "width" / c.Int32ub,
    "height" / c.Int32ub,
    "left" / c.Int32ub,
    "top" / c.Int32ub,
    "delay" / c.Int16ub[2],
    "disposal" / c.OneOf(c.Byte, range(3)),
    "blends" / c.Flag,
).compile()

GREY, RGB, PALETTE, GREY_ALPHA, RGBA = 0, 2, 3, 4, 6
"""The kinds of pixel, which PNG calls colour types."""
CHANNELS = {RGB: 3, GREY_ALPHA: 2, RGBA: 4}
ADAM7 = (
    (0, 0, 8, 8),
    (4, 0, 8, 8),
    (0, 4, 4, 8),
    (2, 0, 4, 4),
    (0, 2, 2, 4),
    (1, 0, 2, 2),
    (0, 1, 1, 2),
)
"""Each pass of an interlaced image: its first column and row, and its steps across and down."""


@dataclass(frozen=True)
class PngChunk:
    tag: bytes
    data: bytes
    sound: bool = True
    """Whether the chunk is complete and its checksum is right."""


def walk(data: bytes) -> tuple[list[PngChunk], bytes]:
    """Return the chunks up to and including IEND, and the bytes that follow them."""
    chunks, at = list[PngChunk](), len(SIGNATURE)
    while at + HEAD_BYTES <= len(data) and not (chunks and chunks[-1].tag == b"IEND"):
        start = at + HEAD_BYTES
        head = HEAD.parse(data[at:start])
        if not head.tag.replace(b"_", b"a").isalnum():  # This accepts the same tags as Pillow does.
            break
        payload, at = data[start : start + head.length], start + head.length + CHECKSUM.length
        sound = data[at - CHECKSUM.length : at] == _checksum(head.tag, payload)
        chunks.append(PngChunk(head.tag, payload, sound))
    return chunks, data[at:]


def data_bytes(header: Any) -> int:
    """Return the length of an image's data once inflated, with a filter byte for each row."""
    bits, total = header.depth * CHANNELS.get(header.kind, 1), 0
    for left, top, across, down in ADAM7 if header.methods[-1] else [(0, 0, 1, 1)]:
        if columns := len(range(left, header.width, across)):
            total += len(range(top, header.height, down)) * (1 + (columns * bits + 7) // 8)
    return total


def build(chunks: Iterable[PngChunk]) -> bytes:
    framed = (
        len(each.data).to_bytes(4) + each.tag + each.data + _checksum(each.tag, each.data)
        for each in (*chunks, PngChunk(b"IEND", b""))
    )
    return SIGNATURE + b"".join(framed)


def _checksum(tag: bytes, payload: bytes) -> bytes:
    return zlib.crc32(payload, zlib.crc32(tag)).to_bytes(CHECKSUM.length)
