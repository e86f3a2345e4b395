"""JPEG's container (ITU-T T.81, annex B)."""

import re
from dataclasses import dataclass, replace

import construct as c

from vvformat.notes import note

START, END = b"\xff\xd8", b"\xff\xd9"
APP0, APP1, APP2, COMMENT = 0xE0, 0xE1, 0xE2, 0xFE
APP11, APP12, APP13, APP14 = 0xEB, 0xEC, 0xED, 0xEE
SCAN, LOSSLESS_FRAME = 0xDA, 0xC3
FRAME_MARKERS = set(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}
PILLOWS_FRAMES = (0xC0, 0xC1, 0xC2)
"""The frame markers that Pillow always decodes: baseline, extended and progressive.

Whether it decodes the others depends on its libjpeg.
"""

MARKER = re.compile(rb"\xff[^\x00\x01\xd0-\xd8\xff]")
"""Matches a marker that ends a scan's data. Each is followed by a length, except for `END`."""
SEGMENT = c.Struct(
    c.Const(b"\xff"),
    "marker" / c.Byte,
    "data" / c.Prefixed(c.Int16ub, c.GreedyBytes, includelength=True),
)
MOST_SEGMENT_BYTES = 0xFFFF - 2
PIXEL_STRUCTURE = ((APP0, b"JFIF\0"), (APP14, b"Adobe"))
"""The application segments that the decoder needs, since they give the channels' colour space."""


@dataclass(frozen=True)
class Segment:
    marker: int
    data: bytes
    scan: bytes = b""
    """The entropy-coded data that follows the segment, if it is a start of scan."""

    def has(self, marker: int, prefix: bytes) -> bool:
        return self.marker == marker and self.data.startswith(prefix)

    def build(self) -> bytes:
        return SEGMENT.build({"marker": self.marker, "data": self.data}) + self.scan

    @property
    def is_metadata(self) -> bool:
        of_the_pixels = any(self.has(*kind) for kind in PIXEL_STRUCTURE)
        return self.marker >= APP0 and not of_the_pixels


def walk(data: bytes) -> tuple[list[Segment], bytes | None]:
    """Return the segments, and the bytes after the end marker, or None if that is missing."""
    segments, at = list[Segment](), len(START)
    while True:
        found = MARKER.search(data, at)
        between = data[at : found.start() if found else None]
        if segments and segments[-1].marker == SCAN:
            segments[-1] = replace(segments[-1], scan=between)
        elif between.strip(b"\0\xff"):
            note("stray bytes between the JPEG's segments are left out")
        if found is None or found[0] == END:
            return segments, found and data[found.end() :]
        if data[found.end() : found.end() + 2] in (b"\0\0", b"\0\1"):
            at = found.end() + 2  # libjpeg treats a length of 0 or 1 as an empty segment.
            continue
        try:
            fields = SEGMENT.parse(data[found.start() : found.end() + 0xFFFF])
        except c.ConstructError:
            return segments, None
        segments.append(Segment(fields.marker, fields.data))
        at = found.end() + 2 + len(fields.data)
