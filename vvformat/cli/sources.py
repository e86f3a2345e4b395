"""The frames of an input, and what Pillow does not tell about it."""

import re
import struct
from collections.abc import Iterator
from dataclasses import replace
from typing import IO

from PIL import ExifTags, Image, ImageOps

from vvformat.cli.jobs import Settings
from vvformat.file.reading import read_parts
from vvformat.plugin.frames import Frame
from vvformat.plugin.info import to_info
from vvformat.plugin.pixels import to_array, to_image
from vvformat.tree.metadata import Metadata
from vvformat.tree.picture import Picture
from vvformat.tree.tree import Tree

SNIFF_BYTES = 1 << 16
JPEG2000_SIZE_MARKER = b"\xff\x4f\xff\x51"
JPEG2000_DEPTH_OFFSET = 42


def read_pictures(path: str, settings: Settings) -> list[Picture]:
    """Every part of a .vvc file."""
    with open(path, "rb") as stream:
        parts = read_parts(stream, settings.limits)
    return [part.decode() for part in parts]


def drawn_frames(pictures: list[Picture], settings: Settings) -> Iterator[Frame]:
    """The frames of a .vvc file, cropped and reduced."""
    total = 0
    for picture in pictures:
        left, top, right, bottom = settings.crop or (0, 0, *picture.skeleton.size)
        total += (right - left) * (bottom - top) * len(picture.skeleton.roots)
    settings.limits.check("total_pixels", total // settings.reduce**2)
    for picture in pictures:
        tree, durations = Tree(picture, limits=settings.limits), picture.metadata.durations
        dpi = picture.metadata.dpi and tuple(n / settings.reduce for n in picture.metadata.dpi)
        metadata = replace(picture.metadata, durations=None, dpi=dpi)
        for frame in range(tree.n_frames):
            pixels = tree.render(settings.crop, settings.reduce, frame, labels=settings.labels)
            yield Frame(
                pixels, picture.mode, metadata, durations[frame] / 1000 if durations else None
            )


def image_of(frame: Frame) -> Image.Image:
    image = to_image(frame.pixels, frame.mode, frame.metadata)
    image.info.update(to_info(frame.metadata, frame.mode, 0))
    return image


def upright(frame: Frame) -> Frame:
    """The frame with its pixels turned as its EXIF or XMP says, and neither of those left."""
    if frame.metadata.exif is None and frame.metadata.xmp is None and frame.metadata.text is None:
        return frame
    turned = image_of(frame)
    if turned.getexif().get(ExifTags.Base.Orientation, 1) != 1:
        ImageOps.exif_transpose(turned, in_place=True)
    dpi = frame.metadata.dpi
    dpi = dpi[::-1] if dpi and turned.size != frame.size else dpi
    metadata = replace(frame.metadata, exif=None, xmp=None, dpi=dpi)
    return replace(frame, pixels=to_array(turned), metadata=metadata)


def stripped(frame: Frame) -> Frame:
    """Keep only what the picture cannot do without."""
    old = frame.metadata
    kept = Metadata(
        palette=old.palette,
        palette_alphas=old.palette_alphas,
        transparent_value=old.transparent_value,
        loop=old.loop,
    )
    return replace(upright(frame), metadata=kept)


def lost_depth(image: Image.Image, stream: IO[bytes]) -> int | None:
    """The bits a sample of an unloaded image, where Pillow is about to cut them to 8."""
    if image.mode.startswith(("I", "F")):
        return None
    depth, tiles = 8, getattr(image, "tile", None) or ()
    if image.format == "TIFF":
        depth = max(getattr(image, "tag_v2", {}).get(ExifTags.Base.BitsPerSample, (8,)))
    elif image.format == "PPM" and tiles and isinstance(args := tiles[0][3], tuple):
        depth = args[-1].bit_length() if isinstance(args[-1], int) else 8
    elif image.format == "JPEG2000":
        rest = _start_of(stream).partition(JPEG2000_SIZE_MARKER)[2]
        depth = (rest[JPEG2000_DEPTH_OFFSET - len(JPEG2000_SIZE_MARKER)] & 0x7F) + 1 if rest else 8
    elif image.format == "AVIF":
        depth = max(_start_of(stream).partition(b"pixi")[2][5:6], default=8)
    elif any(re.search(r";16[BLN]|SGI16", f"{tile[0]} {tile[3]}") for tile in tiles):
        depth = 16
    return depth if depth > 8 else None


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


def _start_of(stream: IO[bytes]) -> bytes:
    position = stream.tell()
    stream.seek(0)
    start = stream.read(SNIFF_BYTES)
    stream.seek(position)
    return start
