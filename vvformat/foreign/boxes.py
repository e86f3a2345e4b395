"""The boxes that HEIF, JPEG 2000 and JPEG XL files consist of (ISO/IEC 14496-12, section 4.2)."""

from dataclasses import dataclass

import construct as c

from vvformat.foreign.reporting import TRUNCATED
from vvformat.frames.damage import DamageError

HEAD = c.Struct(
    "length" / c.Int32ub, "tag" / c.Bytes(4), "long_length" / c.If(c.this.length == 1, c.Int64ub)
)
SHORT_HEAD_BYTES, LONG_HEAD_BYTES = 8, 16
VERSION_BYTES = 4
"""The bytes of version and flags at the start of what the standard calls a full box."""


@dataclass(frozen=True)
class FileBox:
    tag: bytes
    start: int
    """The offset of the box's data in the file."""
    data: memoryview

    def inner(self, skip: int = 0) -> list["FileBox"]:
        """Return the boxes nested in this one, which start `skip` bytes into its data."""
        return walk(self.data[skip:], self.start + skip)[0]


def walk(data: memoryview, offset: int = 0) -> tuple[list[FileBox], bytes]:
    """Return the boxes in `data`, and any bytes after them. `data` is at `offset` in the file."""
    boxes, at = [], 0
    while at + SHORT_HEAD_BYTES <= len(data):
        head = HEAD.parse(bytes(data[at : at + LONG_HEAD_BYTES]).ljust(LONG_HEAD_BYTES, b"\0"))
        start = at + (LONG_HEAD_BYTES if head.length == 1 else SHORT_HEAD_BYTES)
        end = at + (head.long_length or head.length or len(data) - at)
        if end > len(data) and head.tag in (b"mdat", b"jp2c", b"jxlc", b"jxlp", b"meta", b"moov"):
            raise DamageError(TRUNCATED)
        if (
            not start <= end <= len(data)
            or not head.tag.isascii()
            or not head.tag.decode().isprintable()
        ):
            break
        boxes.append(FileBox(head.tag, offset + start, data[start:end]))
        at = end
    return boxes, bytes(data[at:])
