"""Put strips of coded pixels into a TIFF."""

import numpy as np
from PIL.ExifTags import Base as Tag

from vvformat.frames.directories import (
    HEADER_BYTES,
    LONG,
    Directory,
    TagEntry,
    build_directory,
    build_header,
)


def strip_entries(
    strips: list[bytes], start: int, size: tuple[int, int], rows: int
) -> dict[int, TagEntry]:
    """Return the tags for strips of `rows` rows that are stored in order from offset `start`."""
    lengths = [len(strip) for strip in strips]
    numbers = {
        Tag.ImageWidth: size[0],
        Tag.ImageLength: size[1],
        Tag.RowsPerStrip: rows,
        Tag.StripOffsets: start + np.cumsum([0, *lengths[:-1]]),
        Tag.StripByteCounts: lengths,
    }
    return {tag: TagEntry.of(LONG, value) for tag, value in numbers.items()}


def build_strips(strips: list[bytes], size: tuple[int, int], rows: int, tags: Directory) -> bytes:
    """Return a TIFF file of one page that holds these strips."""
    data = b"".join(strips)
    data += bytes(len(data) % 2)
    page = Directory(tags.entries | strip_entries(strips, HEADER_BYTES, size, rows))
    start = HEADER_BYTES + len(data)
    return build_header(first=start) + data + build_directory(page, start)
