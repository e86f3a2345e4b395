"""JPEG 2000: a bare codestream, or one in the boxes of JP2."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import IO, Any

import construct as c

from vvformat.foreign import boxes
from vvformat.foreign.base import Abilities, Format, Info, Request
from vvformat.foreign.boxes import FileBox
from vvformat.foreign.decoding import encoded, load, opened, whole
from vvformat.foreign.reporting import changed, cut_to_8, leave_out, leave_out_trailing, name_of
from vvformat.frames.frame import Frame, frame_from
from vvformat.frames.pixels import to_image
from vvformat.limits import Limits

CODESTREAM = b"\xff\x4f\xff\x51"
BARE_EXTENSIONS = ("j2k", "j2c", "jpc")
COMPONENTS = c.FocusedSeq(
    "all", c.Const(CODESTREAM), c.Padding(36), "all" / c.PrefixedArray(c.Int16ub, c.Byte[3])
)
"""The SIZ segment's three bytes for each component: sign and depth, and subsampling in x and y."""
GRID = c.Struct(
    c.Padding(8), "end" / c.Int32ub[2], c.Padding(8), "tile" / c.Int32ub[2], "start" / c.Int32ub[2]
)
"""The SIZ segment's (x, y) pairs: the image's end, a tile's size, and the first tile's start."""
TILE_PART = b"\xff\x90"
SIGNED_FLAG = 0x80

RESOLUTION = c.Struct("down" / c.Int16ub[2], "across" / c.Int16ub[2], "powers" / c.Int8sb[2])
"""A resolution box: dots per metre on each axis, as a fraction and a power of ten."""
PIXEL_STRUCTURE = b"jP  |ftyp|rreq|jp2h|ihdr|bpcc|pclr|cmap|cdef|res |free".split(b"|")
"""The boxes that only describe the structure or the pixels, and so need no warning."""
UUIDS = {
    bytes.fromhex("be7acfcb97a942e89c71999491e3afac"): "xmp",
    bytes.fromhex("33c7a4d2b81d4723a0baf1a3e097ad38"): "iptc",
    bytes.fromhex("b14bf8bd083d4b43a5ae8cd7d5a6ce03"): "geotiff",
    b"JpgTiffExif->JP2": "exif",
}
"""The `info` key for each kind of uuid box that is carried over."""
ENUMERATED = 1
"""The method by which a colr box gives a colour space as a number, not as an ICC profile."""


class Jpeg2000(Format):
    signature = re.compile(CODESTREAM + b"|\0\0\0\x0cjP  \r\n\x87\n")

    def read(self, file: IO[bytes], limits: Limits) -> Iterator[Frame]:
        codestream = data = whole(file)
        info: Info = {}
        if not data.startswith(CODESTREAM):
            found, trailing = boxes.walk(memoryview(data))
            codestream, info = _contents(found)
            leave_out_trailing(trailing)
        image = load(opened(data, self.name, limits))
        comment = image.info.get("comment", b"")
        info["comment"] = None if comment.startswith(b"Created by OpenJPEG") else comment
        frame = frame_from(image, info, {})
        if _lacks_tiles(codestream):
            frame = changed(frame, "some tiles of the JPEG 2000 are missing, and are left black")
        yield changed(frame, *_changes(COMPONENTS.parse(codestream[:1024]), frame))

    def abilities(self) -> Abilities:
        return Abilities(("L", "LA", "RGB", "RGBA", "I;16"))

    def write(self, frames: Sequence[Frame], request: Request) -> bytes:
        frame = frames[0]
        image = to_image(frame.pixels, frame.mode, frame.metadata)
        bare = request.extension in BARE_EXTENSIONS
        return encoded(image, self.name, no_jp2=bare, comment=frame.metadata.comment)


def _contents(found: list[FileBox]) -> tuple[bytes, Info]:
    """Return the codestream, and what the other boxes say."""
    for tag in (b"jp2h", b"res "):
        found = found + [inner for box in found if box.tag == tag for inner in box.inner()]
    codestream, info = b"", Info()
    for box in found:
        data = bytes(box.data)
        if box.tag == b"jp2c" and not codestream:
            codestream = data
        elif box.tag == b"colr":
            info |= {} if data[:1] == bytes([ENUMERATED]) else {"icc_profile": data[3:]}
        elif box.tag == b"uuid" and data[:16] in UUIDS:
            info[UUIDS[data[:16]]] = data[16:]
        elif box.tag in (b"resc", b"resd"):
            info.setdefault("dpi", _dpi(data))
        elif box.tag not in PIXEL_STRUCTURE:
            leave_out(f"JPEG 2000's box {name_of(box.tag)}")
    return codestream, info


def _lacks_tiles(codestream: bytes) -> bool:
    """Return whether the codestream has fewer tiles than its header calls for.

    The header of a tile-part gives the number of its tile, and then its own length.
    """
    grid, seen, at = GRID.parse(codestream), set(), 2
    while len(head := codestream[at : at + 10]) == 10 and head[0] == 0xFF:
        if head.startswith(TILE_PART):
            seen.add(head[4:6])
            at += int.from_bytes(head[6:10]) or len(codestream)
        else:
            at += 2 + int.from_bytes(head[2:4])
    axes = zip(grid.start, grid.end, grid.tile, strict=True)
    return len(seen) < math.prod(len(range(*axis)) for axis in axes)


def _dpi(data: bytes) -> Any:
    fields = RESOLUTION.parse(data)
    ratios = zip((fields.across, fields.down), fields.powers[::-1], strict=True)
    return tuple(0.0254 * 10.0**power * above / (below or 1) for (above, below), power in ratios)


def _changes(components: list[list[int]], frame: Frame) -> Iterator[str]:
    """Yield a message for each way in which Pillow changes the file's samples."""
    kept = 8 * frame.mode.dtype.itemsize
    for kind, *subsampling in components:
        depth = (kind & ~SIGNED_FLAG) + 1
        if depth > kept:
            yield cut_to_8(depth) if kept == 8 else f"samples of {depth} bits are cut to {kept}"
        elif depth < kept and not frame.mode.is_indexed:
            yield f"samples of {depth} bits are shifted up to {kept}"
        if kind & SIGNED_FLAG:
            yield "signed samples are moved up by half of their range"
        if subsampling != [1, 1]:
            yield "subsampled channels are enlarged"
