"""What an input holds that Pillow does not hand over, so that no loss goes untold."""

import re
import struct
from collections.abc import Iterator
from typing import IO

from PIL import ExifTags, Image

from vvformat.plugin.frames import FORMATS_WITH_EXTRAS, Frame

SNIFF_BYTES = 1 << 16
JPEG2000_SIZE_MARKER = b"\xff\x4f\xff\x51"
JPEG2000_DEPTH_OFFSET = 42

Tag = ExifTags.Base
UNSIGNED, SIGNED = 1, 2
GEOTIFF_TAGS = (33550, 33922, 34264, 34735)


def left_out(image: Image.Image) -> Iterator[str]:
    """Notes on what is not kept, though the pixels that are kept are exact."""
    if image.format in FORMATS_WITH_EXTRAS and getattr(image, "n_frames", 1) > 1:
        yield f"the extra {FORMATS_WITH_EXTRAS[image.format]} are left out"
    if len(image.info.get("sizes", ())) > 1:
        yield "only the largest size of the icon is kept"
    if image.info.get("default_image"):
        yield "the still image that an APNG player would skip becomes the first frame"
    if any(tag in getattr(image, "tag_v2", {}) for tag in GEOTIFF_TAGS):
        yield "the GeoTIFF tags are left out"


def changed_at_opening(image: Image.Image, stream: IO[bytes]) -> Iterator[str]:
    """Notes on how Pillow is about to change the samples of an unloaded image."""
    if not image.mode.startswith(("I", "F")) and (depth := _depth(image, stream)) > 8:
        yield _cut_to_8(depth)


def changed_in_page(image: Image.Image, frame: Frame) -> Iterator[str]:
    """The same for the current frame, once loaded: each page of a TIFF has its own samples."""
    if image.format != "TIFF":
        return
    tags = getattr(image, "tag_v2", {})
    depth, kind = max(tags.get(Tag.BitsPerSample, (1,))), tags.get(Tag.SampleFormat, (UNSIGNED,))[0]
    if depth > 8 and frame.mode.dtype.itemsize == 1:
        yield _cut_to_8(depth)
    if tags.get(Tag.SamplesPerPixel, 1) > frame.mode.channels:
        yield f"Pillow reads only {frame.mode.channels} of each pixel's samples"
    if (kind, frame.mode.name) == (UNSIGNED, "I") and frame.pixels.min() < 0:
        yield "Pillow reads samples of 2**31 and more as negative"
    if (kind, frame.mode.name) == (SIGNED, "L") and frame.pixels.max() > 127:
        yield "Pillow reads negative samples as 128 and more"


def png_cicp(stream: IO[bytes]) -> bytes | None:
    """The cICP chunk of a PNG, which Pillow skips."""
    position = stream.tell()
    try:
        stream.seek(8)
        while len(head := stream.read(8)) == 8:
            length, tag = struct.unpack(">I4s", head)
            if tag == b"IDAT":
                break
            if (tag, length) == (b"cICP", 4):
                return stream.read(4)
            stream.seek(length + 4, 1)
        return None
    finally:
        stream.seek(position)


def _cut_to_8(depth: int) -> str:
    return f"Pillow reads only 8 of the {depth} bits of each sample"


def _depth(image: Image.Image, stream: IO[bytes]) -> int:
    depth, tiles = 8, getattr(image, "tile", None) or ()
    if image.format == "PPM" and tiles and isinstance(args := tiles[0][3], tuple):
        depth = args[-1].bit_length() if isinstance(args[-1], int) else 8
    elif image.format == "JPEG2000":
        rest = _start_of(stream).partition(JPEG2000_SIZE_MARKER)[2]
        depth = (rest[JPEG2000_DEPTH_OFFSET - len(JPEG2000_SIZE_MARKER)] & 0x7F) + 1 if rest else 8
    elif image.format == "AVIF":
        depth = max(_start_of(stream).partition(b"pixi")[2][5:6], default=8)
    elif any(re.search(r";16[BLN]|SGI16", f"{tile[0]} {tile[3]}") for tile in tiles):
        depth = 16
    return depth


def _start_of(stream: IO[bytes]) -> bytes:
    position = stream.tell()
    stream.seek(0)
    start = stream.read(SNIFF_BYTES)
    stream.seek(position)
    return start
