"""Put strips of coded pixels into a TIFF."""

import numpy as np
from PIL.ExifTags import Base as Tag

from vvformat.frames.directories import (
    HEADER_BYTES,
    LONG,
    LONG8,
    Directory,
    TagEntry,
    build_directory,
    build_header,
)


def strip_entries(
    strips: list[bytes], start: int, size: tuple[int, int], rows: int, *, is_big: bool = False
) -> dict[int, TagEntry]:
    """Return the tags for strips of `rows` rows that are stored in order from offset `start`."""
    lengths = [len(strip) for strip in strips]
    numbers = {
        Tag.ImageWidth: size[0],
        Tag.ImageLength: size[1],
        Tag.RowsPerStrip: rows,
        Tag.StripByteCounts: lengths,
    }
    offsets = TagEntry.of(LONG8 if is_big else LONG, start + np.cumsum([0, *lengths[:-1]]))
    entries: dict[int, TagEntry] = {tag: TagEntry.of(LONG, n) for tag, n in numbers.items()}
    return entries | {Tag.StripOffsets: offsets}


def build_strips(strips: list[bytes], size: tuple[int, int], rows: int, tags: Directory) -> bytes:
    """Return a TIFF file of one page that holds these strips."""
    data = b"".join(strips)
    data += bytes(len(data) % 2)
    page = Directory(tags.entries | strip_entries(strips, HEADER_BYTES, size, rows))
    start = HEADER_BYTES + len(data)
    return build_header(first=start) + data + build_directory(page, start)
