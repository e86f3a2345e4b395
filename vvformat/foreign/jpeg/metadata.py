"""Convert JPEG's application segments to `info`, and `Metadata` to segments."""

import re
from collections.abc import Iterator
from dataclasses import replace

import construct as c

from vvformat.foreign import photoshop
from vvformat.foreign.base import Info
from vvformat.foreign.jpeg.segments import (
    APP0,
    APP1,
    APP2,
    APP11,
    APP12,
    APP13,
    COMMENT,
    MOST_SEGMENT_BYTES,
    Segment,
)
from vvformat.foreign.reporting import leave_out
from vvformat.frames import exif
from vvformat.frames.info import EXIF_PREFIX
from vvformat.metadata import Metadata
from vvformat.notes import note

JFIF = c.Struct(c.Const(b"JFIF\0"), c.Padding(2), "unit" / c.Byte, "density" / c.Int16ub[2])
JFIF_UNITS = {1: 1.0, 2: 2.54}
"""The factor that converts each JFIF unit of density to dots per inch."""

XMP_PREFIX = b"http://ns.adobe.com/xap/1.0/\0"
TIFF_HEADERS = (b"II*\0", b"MM\0*")
ICC_PREFIX = b"ICC_PROFILE\0"
PHOTOSHOP_PREFIX = b"Photoshop 3.0\0"
HARMLESS = (
    (APP0, b"JFXX\0"),  # a thumbnail
    (APP0, b"AVI1"),  # a video frame's polarity
    (APP2, b"MPF\0"),  # the index of the pictures after the end, which are reported
    (APP12, b"Ducky\0\1\0\4"),  # the quality that Photoshop's "Save for Web" was set to
)
"""The marker and the prefix of each kind of segment that is dropped without a warning."""
MOST_HARMLESS_BYTES = {APP12: 15}
"""The longest harmless segment, by marker. A longer "Ducky" segment also holds a comment."""


def info_in(segments: list[Segment]) -> Info:
    info: Info = {}
    exifs, profile, resources, comments = (list[bytes]() for _ in range(4))
    for segment in segments:
        data = segment.data
        if segment.has(APP0, b"JFIF\0") and len(data) >= JFIF.sizeof():
            info |= _density(data)
        elif segment.has(APP1, EXIF_PREFIX[:-1]):
            # Some cameras end the prefix with 0xFF instead of 0.
            exifs.append(data[len(EXIF_PREFIX) :])
        elif segment.has(APP1, XMP_PREFIX) and "xmp" not in info:
            info["xmp"] = data.removeprefix(XMP_PREFIX)
        elif segment.has(APP2, ICC_PREFIX):
            profile.append(data.removeprefix(ICC_PREFIX))
        elif segment.has(APP13, PHOTOSHOP_PREFIX):
            resources.append(data.removeprefix(PHOTOSHOP_PREFIX))
        elif segment.marker == COMMENT:
            comments.append(data)
        elif segment.is_metadata and not _is_harmless(segment):
            leave_out(_describe(segment))
    info |= {"exif": _exif_of(exifs), "icc_profile": _profile_of(profile)}
    if stated := exif.dpi_in(exif.tags_of(info.get("exif"))):
        info.setdefault("dpi", stated)
    info = {key: value for key, value in info.items() if value}
    return photoshop.info_in(b"".join(resources)) | info | {"comment": b"\n".join(comments)}


def _exif_of(pieces: list[bytes]) -> bytes:
    """Join the segments of the first EXIF block.

    A long block continues in further segments, but a segment with a TIFF header starts a new block.
    """
    end = next((n for n in range(1, len(pieces)) if pieces[n].startswith(TIFF_HEADERS)), None)
    if end and not set(pieces[end:]) <= set(pieces[:end]):
        leave_out("a second EXIF block")
    return b"".join(pieces[:end])


def _profile_of(pieces: list[bytes]) -> bytes | None:
    """Join the segments of an ICC profile, or warn and return None if they are inconsistent.

    Each starts with its sequence number and the number of segments. Some writers repeat segments,
    and some count from 0 instead of 1.
    """
    distinct = sorted(set(pieces))
    numbers = {piece[:1] for piece in distinct}
    if len(numbers) < len(distinct):
        leave_out("each of the ICC profiles, which contradict each other,")
    elif any(piece[1:2] != bytes([len(distinct) % 256]) for piece in distinct):
        leave_out("the ICC profile, of which a piece is missing,")
    else:
        return b"".join(piece[2:] for piece in distinct)
    return None


def _density(data: bytes) -> Info:
    fields = JFIF.parse(data)
    if fields.unit in JFIF_UNITS and all(fields.density):
        return {"dpi": tuple(JFIF_UNITS[fields.unit] * dots for dots in fields.density)}
    return {"aspect": tuple(fields.density)}


def with_aspect(first: Segment, aspect: tuple[float, ...] | None) -> Segment:
    """Put a resolution without a unit into a JFIF segment that has no other."""
    if not (aspect and first.has(APP0, b"JFIF\0")):
        return first
    density = c.Int16ub[2].build(list(exif.whole_aspect(aspect, 0xFFFF)))
    start = JFIF.sizeof() - len(density)
    return Segment(APP0, first.data[:start] + density + first.data[JFIF.sizeof() :])


def _is_harmless(segment: Segment) -> bool:
    short = len(segment.data) <= MOST_HARMLESS_BYTES.get(segment.marker, MOST_SEGMENT_BYTES)
    return not segment.data.strip(b"\0") or (short and any(segment.has(*kind) for kind in HARMLESS))


def _describe(segment: Segment) -> str:
    if segment.has(APP1, b"http://ns.adobe.com/xmp/extension/"):
        return "the extended XMP"
    if segment.has(APP11, b"JP"):
        return "JPEG's segment APP11 (content credentials or other JUMBF boxes)"
    label = re.match(rb"[ -~]{3,40}", segment.data)
    return f"JPEG's segment APP{segment.marker - APP0}" + (
        f" ({label[0].decode()})" if label else ""
    )


def segments_of(metadata: Metadata) -> Iterator[Segment]:
    """Yield the segments that hold the metadata.

    A block that is too long is skipped here, and is reported as lost when the file is read back.
    """
    if len(EXIF_PREFIX + (metadata.exif or b"")) > MOST_SEGMENT_BYTES:
        note("the EXIF is too long for JPEG, so only its orientation is kept")
        orientation = exif.orientation_of(metadata)
        metadata = exif.with_orientation(replace(metadata, exif=None), orientation)
    resource = metadata.iptc and photoshop.iptc_resource(metadata.iptc)
    blocks = [(APP1, EXIF_PREFIX, metadata.exif), (APP1, XMP_PREFIX, metadata.xmp)]
    profile, room = metadata.icc_profile or b"", MOST_SEGMENT_BYTES - len(ICC_PREFIX) - 2
    pieces = [profile[start : start + room] for start in range(0, len(profile), room)]
    if len(pieces) < 256:
        blocks += [
            (APP2, ICC_PREFIX + bytes([n, len(pieces)]), piece) for n, piece in enumerate(pieces, 1)
        ]
    blocks += [(APP13, PHOTOSHOP_PREFIX, resource), (COMMENT, b"", metadata.comment)]
    for marker, prefix, block in blocks:
        if block and len(prefix + block) <= MOST_SEGMENT_BYTES:
            yield Segment(marker, prefix + block)
