"""GIF's container (GIF89a, sections 15 to 27).

A *patch* here is one of GIF's images, and a *piece* is one of its data sub-blocks: a length byte
and up to 255 bytes.
"""

import io
import re
from dataclasses import dataclass, field
from typing import Any

import construct as c

from vvformat.foreign.reporting import TRUNCATED
from vvformat.frames.damage import DamageError
from vvformat.notes import note_loss

SIGNATURE = b"GIF89a"
EXTENSION, IMAGE, TRAILER = b"!", b",", b";"
PLAIN_TEXT, CONTROL_LABEL, COMMENT, APPLICATION = 0x01, 0xF9, 0xFE, 0xFF
PALETTE_FLAG, INTERLACED_FLAG, TRANSPARENT_FLAG = 0x80, 0x40, 0x01
MOST_PIECE_BYTES = 255
FRAME_START = re.compile(rb"!\xf9\x04....\0,", re.DOTALL)
"""Matches a graphic control extension that is followed by an image descriptor."""

_PALETTE = c.Bytes(lambda this: 6 << (this.flags & 7) if this.flags & PALETTE_FLAG else 0)
SCREEN = c.Struct(
    "signature" / c.Bytes(6),
    "size" / c.Int16ul[2],
    "flags" / c.Byte,
    "backdrop" / c.Default(c.Byte, 0),
    "aspect" / c.Default(c.Byte, 0),
    "palette" / _PALETTE,
)
DESCRIPTOR = c.Struct(
    "corner" / c.Int16ul[2],
    "size" / c.Int16ul[2],
    "flags" / c.Byte,
    "palette" / _PALETTE,
    "code_bits" / c.Byte,
)
CONTROL = c.Struct("flags" / c.Byte, "delay" / c.Int16ul, "transparent" / c.Byte)

LOOPS = (b"NETSCAPE2.0", b"ANIMEXTS1.0")
"""The names of the application extensions that hold a loop count."""
ICC, XMP = b"ICCRGBG1012", b"XMP DataXMP"
XMP_ENDING = b"\1" + bytes(range(255, -1, -1)) + b"\0"
"""The trailer that follows XMP, which is stored without length bytes.

A reader that treats the XMP as sub-blocks lands in this trailer, which leads it to the end.
"""


@dataclass(frozen=True)
class GifPatch:
    descriptor: Any
    control: Any
    data: bytes
    """The LZW-coded pixels, still divided into sub-blocks."""


@dataclass
class GifContents:
    screen: Any
    patches: list[GifPatch] = field(default_factory=list)
    extensions: list[tuple[int, bytes]] = field(default_factory=list)
    """The label and the sub-blocks of each extension, except for graphic control extensions."""
    trailing: bytes = b""
    is_cut: bool = False
    """Whether the file ends without its trailer."""


def walk(data: bytes) -> GifContents:
    stream = io.BytesIO(data)
    try:
        contents, control = GifContents(SCREEN.parse_stream(stream)), None
    except c.ConstructError as error:
        raise DamageError(TRUNCATED) from error
    try:
        while (kind := _next_kind(stream, data)) in (EXTENSION, IMAGE, b"\0"):
            if kind == IMAGE:
                descriptor = DESCRIPTOR.parse_stream(stream)
                control = control or CONTROL.parse(bytes(CONTROL.sizeof()))
                contents.patches.append(GifPatch(descriptor, control, _pieces(stream, data)))
                control = None
            elif kind == EXTENSION:
                label, pieces = c.Byte.parse_stream(stream), _pieces(stream, data)
                if label == CONTROL_LABEL:
                    control = CONTROL.parse(joined(pieces).ljust(CONTROL.sizeof(), b"\0"))
                else:
                    contents.extensions.append((label, pieces))
    except c.ConstructError:
        kind = b""
    contents.is_cut = not kind
    contents.trailing = kind.removeprefix(TRAILER) + stream.read()
    return contents


def joined(pieces: bytes) -> bytes:
    """Return the data in a run of sub-blocks, without their length bytes."""
    parts, at = [], 0
    while at < len(pieces):
        parts.append(pieces[at + 1 : at + 1 + pieces[at]])
        at += 1 + pieces[at]
    return b"".join(parts)


def in_pieces(data: bytes) -> bytes:
    """Split the data into sub-blocks, and end them with an empty one."""
    pieces = (data[at : at + MOST_PIECE_BYTES] for at in range(0, len(data), MOST_PIECE_BYTES))
    return b"".join(bytes([len(piece)]) + piece for piece in pieces) + b"\0"


def _next_kind(stream: io.BytesIO, data: bytes) -> bytes:
    """Read the byte that introduces the next block. Skip stray bytes if a frame follows them."""
    kind = stream.read(1)
    if kind not in (EXTENSION, IMAGE, TRAILER, b"\0") and (
        found := FRAME_START.search(data, stream.tell())
    ):
        note_loss("stray bytes between the GIF's frames are left out")
        stream.seek(found.start())
        return stream.read(1)
    return kind


def _pieces(stream: io.BytesIO, data: bytes) -> bytes:
    """Read a run of sub-blocks, with their length bytes, up to the empty one or the file's end."""
    start = at = stream.tell()
    while at < len(data) and data[at]:
        at += 1 + data[at]
    stream.seek(at + 1)
    return data[start : at + 1]
