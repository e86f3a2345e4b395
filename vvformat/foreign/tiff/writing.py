"""Write frames as a TIFF. Pillow cannot write a compressed page that has EXIF subdirectories."""

import io
import zlib
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from PIL import Image
from PIL.ExifTags import Base as Tag

from vvformat.foreign.decoding import encoded
from vvformat.foreign.tiff import layout as tiff
from vvformat.foreign.tiff.meaning import STRAIGHT
from vvformat.foreign.tiff.strips import strip_entries
from vvformat.foreign.tiff.tags import tags_for
from vvformat.frames.directories import (
    SHORT,
    DirectoryReader,
    TagEntry,
    build_directory,
    build_header,
)
from vvformat.frames.frame import Frame
from vvformat.modes import Model

PHOTOMETRICS = {
    "P": tiff.PALETTE,
    "RGB": tiff.RGB,
    "RGBA": tiff.RGB,
    "CMYK": tiff.CMYK,
    "LAB": tiff.CIELAB,
}
SAMPLE_FORMATS = {"I": 2, "F": 3}
GROUP_4 = 4
STRIP_BYTES = 1 << 18
MOST_BYTES = 0xFFFF_0000


def write(frames: Sequence[Frame]) -> bytes:
    pages, start = [build_header()], len(build_header())
    for number, frame in enumerate(frames):
        rows, strips = _by_group_4(frame) if frame.mode.is_bilevel else _by_deflate(frame)
        data = b"".join(strips)
        data += bytes(len(data) % 2)
        if start + len(data) > MOST_BYTES:
            raise ValueError("the frames come to over 4 GB, which a TIFF cannot hold")
        tags = tags_for(frame.metadata)
        # The strips' offsets depend on the directory's length, so it is first built with dummies.
        tags.entries |= _layout_entries(frame) | strip_entries(strips, 0, frame.size, rows)
        data_start = start + len(build_directory(tags, start))
        tags.entries |= strip_entries(strips, data_start, frame.size, rows)
        end = data_start + len(data)
        pages += [
            build_directory(replace(tags, following=end if number + 1 < len(frames) else 0), start),
            data,
        ]
        start = end
    return b"".join(pages)


def _layout_entries(frame: Frame) -> dict[int, TagEntry]:
    mode, bilevel = frame.mode, frame.mode.is_bilevel
    shorts: dict[int, object] = {
        Tag.BitsPerSample: [mode.bits] * mode.channels,
        Tag.Compression: GROUP_4 if bilevel else tiff.DEFLATE,
        Tag.PhotometricInterpretation: PHOTOMETRICS.get(mode.name, tiff.MIN_IS_BLACK),
        Tag.SamplesPerPixel: mode.channels,
    }
    if mode.has_alpha:
        shorts[Tag.ExtraSamples] = STRAIGHT
    if mode.name in SAMPLE_FORMATS:
        shorts[Tag.SampleFormat] = SAMPLE_FORMATS[mode.name]
    if mode.is_indexed:
        shorts[Tag.ColorMap] = frame.metadata.palette_colours()[:, :3].T * np.uint16(257)
    return {tag: TagEntry.of(SHORT, value) for tag, value in shorts.items()}


def _by_deflate(frame: Frame) -> tuple[int, list[bytes]]:
    """Return the number of rows in a strip, and the deflated strips."""
    pixels = frame.pixels.astype(frame.mode.dtype, copy=False)
    if frame.mode.model is Model.LAB:  # TIFF's a* and b* are signed, and ours are offset by 128.
        pixels = pixels ^ np.array([0, 128, 128], np.uint8)
    rows = max(1, STRIP_BYTES // pixels[0].nbytes)
    return rows, [
        zlib.compress(pixels[top : top + rows].tobytes()) for top in range(0, len(pixels), rows)
    ]


def _by_group_4(frame: Frame) -> tuple[int, list[bytes]]:
    """Return the number of rows in a strip, and the strips as Pillow codes them in Group 4."""
    file = DirectoryReader(
        io.BytesIO(encoded(Image.fromarray(frame.pixels), "TIFF", compression="group4"))
    )
    tags = file.directory_at(file.first)
    strips = map(file.read_at, tags.numbers(Tag.StripOffsets), tags.numbers(Tag.StripByteCounts))
    return tags.number(Tag.RowsPerStrip), list(strips)
