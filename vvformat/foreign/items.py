"""HEIF's container of items and their properties, which AVIF uses too (ISO/IEC 23008-12)."""

import re
from collections.abc import Container, Iterator
from typing import Any

import construct as c

from vvformat.foreign import boxes
from vvformat.foreign.base import Info
from vvformat.foreign.boxes import VERSION_BYTES, FileBox
from vvformat.foreign.reporting import (
    leave_out,
    leave_out_picture,
    leave_out_trailing,
    name_of,
)

CONTAINERS = {
    **dict.fromkeys((b"iprp", b"ipco", b"moov", b"trak", b"edts", b"mdia", b"minf", b"stbl"), 0),
    b"meta": VERSION_BYTES,
    b"stsd": VERSION_BYTES + 4,
    b"av01": 78,
}
"""The boxes that contain other boxes, with the number of bytes before the first inner box."""
KNOWN = {
    *CONTAINERS,
    *b"ftyp mdat free skip hdlr pitm iloc iinf iref idat dinf grpl ipma".split(),  # the structure
    *b"ispe pixi av1C hvcC a1op lsel a1lx ccst auxC auxi colr irot imir pasp".split(),  # the pixels
    *b"mvhd tkhd tref elst mdhd vmhd stco co64 stsc stsz stss stts ctts sdtp btrt fiel".split(),
}
"""The boxes that need no warning: those for the structure, the pixels and the tracks."""
NAMES = {
    b"clap": "the crop that a viewer may apply",
    b"clli": "the light levels",
    b"mdcv": "the mastering display",
    b"tmap": "an HDR gain map",
    b"smhd": "sound",
}
"""What some boxes and items hold, in words, for the warning that they are left out."""
KNOWN_ITEMS = (b"Exif", b"mime")
PICTURE_ITEMS = (b"av01", b"hvc1", b"grid")
ALPHA = re.compile(rb"urn:mpeg:(mpegB:cicp:systems:auxiliary:alpha|hevc:2015:auxid:1)")
XMP = b"application/rdf+xml"

COLOUR = c.Struct(
    c.Const(b"nclx"), "primaries" / c.Int16ub, "transfer" / c.Int16ub, "matrix" / c.Int16ub
)
SRGB_PRIMARIES, SRGB_TRANSFERS = (1, 2), (2, 13)
"""The cICP codes that count as sRGB. Code 2 is "unspecified", which viewers treat as sRGB."""
IDENTITY_MATRIX = 0

ITEM = c.Struct(
    "version" / c.Byte,
    c.Padding(3),
    "number" / c.IfThenElse(c.this.version > 2, c.Int32ub, c.Int16ub),
    c.Padding(2),
    "kind" / c.Bytes(4),
)


def all_boxes(data: bytes) -> list[FileBox]:
    """Return all of the file's boxes, including nested ones, in the order of the file."""
    found, waiting = [], boxes.walk(memoryview(data))[0][::-1]
    while waiting:
        found.append(box := waiting.pop())
        if box.tag in CONTAINERS:
            waiting += box.inner(CONTAINERS[box.tag])[::-1]
    return found


def first_box(found: list[FileBox], tag: bytes, layout: Any, prefix: bytes = b"") -> Any:
    """Parse the first box with this tag whose data starts with `prefix`, or return None."""
    box = next((box for box in found if box.tag == tag and box.data[: len(prefix)] == prefix), None)
    return box and layout.parse(box.data)


def colour_of(found: list[FileBox]) -> Any:
    return first_box(found, b"colr", COLOUR, b"nclx")


def is_in_ycbcr(data: bytes, *, unstated: bool = False) -> bool:
    """Return whether the file says that it codes YCbCr, or `unstated` if it does not say."""
    colour = colour_of(all_boxes(data))
    return unstated if colour is None else bool(colour.matrix != IDENTITY_MATRIX)


def cicp_info(primaries: int, transfer: int) -> Info:
    """Return `info` with the colour space as cICP, or an empty one if that is sRGB.

    The matrix and the range are those of the decoded pixels, which are full-range RGB.
    """
    if primaries in SRGB_PRIMARIES and transfer in SRGB_TRANSFERS:
        return {}
    return {"cicp": bytes([primaries & 255, transfer & 255, IDENTITY_MATRIX, 1])}


def aspect_info(found: list[FileBox]) -> Info:
    """Return `info` with the shape of the pixels. Its box gives their width and their height."""
    sides = first_box(found, b"pasp", c.Int32ub[2])
    return {"aspect": tuple(reversed(sides))} if sides else {}


def report_the_rest(
    data: bytes, format: str, *, pictures_read: int, applied: Container[bytes] = ()
) -> None:
    """Warn of each box, item and picture in the file that is not carried over.

    `applied` lists the boxes that the decoder has applied to the pixels, which need no warning.
    """
    pictures, accounted_for = 0, set()
    for box in all_boxes(data):
        if box.tag not in KNOWN and box.tag not in applied:
            leave_out(_describe(f"{format}'s box", box.tag))
        elif box.tag in (b"auxC", b"auxi") and not ALPHA.search(box.data):
            leave_out_picture("a depth map or another auxiliary picture")
        elif box.tag == b"iref":  # The references identify tiles, alpha planes and thumbnails.
            accounted_for |= set(_dependent_items(box))
        elif box.tag == b"iinf":
            for entry in box.inner(VERSION_BYTES + (4 if box.data[0] else 2)):
                kind = ITEM.parse(entry.data).kind
                if kind in PICTURE_ITEMS:
                    pictures += 1
                elif kind not in KNOWN_ITEMS or (kind == b"mime" and XMP not in bytes(entry.data)):
                    leave_out(_describe(f"{format}'s item", kind))
    if pictures > len(accounted_for) + pictures_read:
        leave_out_picture(f"each picture of the {format} but the main one")
    leave_out_trailing(boxes.walk(memoryview(data))[1])


def _dependent_items(references: FileBox) -> Iterator[int]:
    """Yield the IDs of the items that are tiles, auxiliary images or thumbnails of another."""
    number = c.Int32ub if references.data[0] else c.Int16ub
    layout = c.Struct("source" / number, "targets" / c.PrefixedArray(c.Int16ub, number))
    for box in references.inner(VERSION_BYTES):
        fields = layout.parse(box.data)
        if box.tag == b"dimg":
            yield from fields.targets
        elif box.tag in (b"auxl", b"thmb"):
            yield fields.source


def _describe(what: str, tag: bytes) -> str:
    return f"{what} {name_of(tag)}" + (f" ({NAMES[tag]})" if tag in NAMES else "")
