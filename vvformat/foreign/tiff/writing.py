"""Write frames as a TIFF. Pillow cannot write a compressed page that has EXIF subdirectories."""

import io
import zlib
from collections.abc import Sequence
from typing import IO, Any

import numpy as np
from PIL import Image
from PIL.ExifTags import Base as Tag

from vvformat.foreign.decoding import encoded
from vvformat.foreign.tiff import layout as tiff
from vvformat.foreign.tiff.meaning import STRAIGHT
from vvformat.foreign.tiff.stacks import Pages, described, fit_description
from vvformat.foreign.tiff.strips import strip_entries
from vvformat.foreign.tiff.tags import tags_for
from vvformat.frames.adapting import in_source_type
from vvformat.frames.directories import (
    ORDERS,
    SHORT,
    DirectoryReader,
    TagEntry,
    build_directory,
    build_header,
)
from vvformat.frames.exif import tags_of
from vvformat.frames.frame import Frame
from vvformat.frames.geometry import IMAGEJ_EXTRAS
from vvformat.modes import Model
from vvformat.ndarrays import Array

PHOTOMETRICS = {
    Model.GREY: tiff.MIN_IS_BLACK,
    Model.INDEX: tiff.PALETTE,
    Model.RGB: tiff.RGB,
    Model.CMYK: tiff.CMYK,
    Model.LAB: tiff.CIELAB,
}
SAMPLE_FORMATS = {"i": 2, "f": 3}
GROUP_4 = 4
STRIP_BYTES = 1 << 18
MOST_CLASSIC_BYTES = 0xF000_0000
"""Frames that have more bytes than this before compression are written as a BigTIFF."""


def write(file: IO[bytes], frames: Sequence[Frame]) -> None:
    first = frames[0]
    is_big = len(frames) * first.pixels.nbytes > MOST_CLASSIC_BYTES
    # ImageJ's metadata is in the byte order of the file that it came from.
    has_extras = tags_of(exif := first.metadata.exif).entries.keys() & IMAGEJ_EXTRAS
    order = ORDERS[exif[:2]] if exif and has_extras else "<"
    file.write(build_header(order, is_big=is_big))
    is_planar = False
    for number, frame in enumerate(frames):
        tags, pixels = tags_for(frame.metadata), _stored_pixels(frame)
        if described(tags):
            is_planar = fit_description(tags, Pages(len(frames) - number, pixels.shape))
        is_planar = is_planar and pixels.ndim == 3
        pixels = pixels.astype(order + pixels.dtype.str[1:], copy=False)
        planes = np.moveaxis(pixels, 2, 0) if is_planar else pixels[None]
        rows, strips = _by_group_4(frame) if frame.mode.is_bilevel else _by_deflate(planes)
        tags.entries |= _layout_entries(frame, pixels.dtype, is_planar)
        # The strips' offsets depend on the directory's length, so it is first built with dummies.
        tags.entries |= strip_entries(strips, 0, frame.size, rows, is_big=is_big)
        start, length = file.tell(), sum(map(len, strips))
        data_start = start + len(build_directory(tags, 0, order, is_big=is_big))
        if (end := data_start + length + length % 2) >> 32 and not is_big:
            raise ValueError("the frames come to over 4 GB, which a TIFF cannot hold")
        tags.entries |= strip_entries(strips, data_start, frame.size, rows, is_big=is_big)
        tags.following = end if number + 1 < len(frames) else 0
        directory = build_directory(tags, start, order, is_big=is_big)
        file.writelines([directory, *strips, bytes(length % 2)])


def _stored_pixels(frame: Frame) -> Array:
    pixels = in_source_type(frame)
    # TIFF's a* and b* are signed, and ours are offset by 128.
    return pixels ^ np.array([0, 128, 128], np.uint8) if frame.mode.model is Model.LAB else pixels


def _layout_entries(frame: Frame, dtype: np.dtype[Any], is_planar: bool) -> dict[int, TagEntry]:
    mode, bilevel = frame.mode, frame.mode.is_bilevel
    shorts: dict[int, object] = {
        Tag.BitsPerSample: [1 if bilevel else 8 * dtype.itemsize] * mode.channels,
        Tag.Compression: GROUP_4 if bilevel else tiff.DEFLATE,
        Tag.PhotometricInterpretation: PHOTOMETRICS[mode.model],
        Tag.SamplesPerPixel: mode.channels,
    }
    if is_planar:
        shorts[Tag.PlanarConfiguration] = 2
    if mode.has_alpha:
        shorts[Tag.ExtraSamples] = STRAIGHT
    if dtype.kind in SAMPLE_FORMATS:
        shorts[Tag.SampleFormat] = SAMPLE_FORMATS[dtype.kind]
    if mode.is_indexed:
        shorts[Tag.ColorMap] = frame.metadata.palette_colours()[:, :3].T * np.uint16(257)
    return {tag: TagEntry.of(SHORT, value) for tag, value in shorts.items()}


def _by_deflate(planes: Array) -> tuple[int, list[bytes]]:
    """Return the number of rows in a strip, and the deflated strips of each plane in turn."""
    rows = max(1, STRIP_BYTES // planes[0, 0].nbytes)
    strips = (plane[top : top + rows] for plane in planes for top in range(0, len(plane), rows))
    return rows, [zlib.compress(strip.tobytes()) for strip in strips]


def _by_group_4(frame: Frame) -> tuple[int, list[bytes]]:
    """Return the number of rows in a strip, and the strips as Pillow codes them in Group 4."""
    file = DirectoryReader(
        io.BytesIO(encoded(Image.fromarray(frame.pixels), "TIFF", compression="group4"))
    )
    tags = file.directory_at(file.first)
    strips = map(file.read_at, tags.numbers(Tag.StripOffsets), tags.numbers(Tag.StripByteCounts))
    return tags.number(Tag.RowsPerStrip), list(strips)
