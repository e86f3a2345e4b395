"""Read the frames of a TIFF: its pages, and the planes of a stack that has only one directory."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import IO

from PIL.ExifTags import Base as Tag

from vvformat.foreign.base import Info
from vvformat.foreign.reporting import TRUNCATED, changed, leave_out_trailing
from vvformat.foreign.tiff import meaning, stacks
from vvformat.foreign.tiff.layout import NONE, Layout
from vvformat.foreign.tiff.samples import Page
from vvformat.foreign.tiff.tags import info_of
from vvformat.frames.damage import DamageError
from vvformat.frames.directories import Directory, DirectoryReader
from vvformat.frames.frame import Frame
from vvformat.frames.info import to_metadata
from vvformat.frames.turning import upright
from vvformat.limits import Limits
from vvformat.notes import note

REDUCED, MASK = 1, 4
"""Flags of NewSubfileType."""
METAMORPH_PLANES = 33629
"""The tag of MetaMorph's STK files that has one value for each plane."""
MADE_UP = "the data of a page ends too soon, so some of its pixels are made up"


def directories(file: DirectoryReader) -> Iterator[tuple[int, Directory]]:
    """Yield the offset and the tags of each page's directory."""
    start, seen = file.first, set()
    while start and start not in seen:
        seen.add(start)
        tags = file.directory_at(start)
        yield start, tags
        start = tags.following
        if tags.is_cut:
            raise DamageError(TRUNCATED)


def read(stream: IO[bytes], limits: Limits) -> Iterator[Frame]:
    file = DirectoryReader(stream)
    if not file.first:
        raise ValueError("this TIFF has no page")
    has_more = False
    for start, tags in directories(file):
        has_more = has_more or Tag.SubIFDs in tags.entries
        yield from _frames_of(file, start, tags, limits)
    trailing = b"" if has_more else file.read_at(file.end, file.size - file.end)
    # tifffile leaves spare copies of a page's values at the end of the file.
    for entry in tags.entries.values():
        if entry.values.nbytes > 4:
            trailing = trailing.replace(entry.data, b"", 1)
    leave_out_trailing(trailing)


def _frames_of(
    file: DirectoryReader, start: int, tags: Directory, limits: Limits
) -> Iterator[Frame]:
    page, changes = Page(file, start, tags, limits), []
    layout, kind = page.layout, tags.number(Tag.NewSubfileType, 0)
    if kind & REDUCED and Tag.SubIFDs in tags.entries:
        changes.append(
            "only a preview is kept: the picture itself is in a SubIFD, as in a camera's raw file"
        )
    elif kind & (REDUCED | MASK):
        note("a page that is an overview or a mask of another becomes an ordinary page")
    plane_bytes = layout.shape[1] * layout.row_bytes * layout.samples // layout.interleaved
    count = _planes_in_a_row(tags, layout) if start == file.first and not tags.following else 1
    if tags.number(Tag.StripOffsets, 0) + count * plane_bytes > file.size and count > 1:
        there = max(1, (file.size - tags.number(Tag.StripOffsets, 0)) // plane_bytes)
        changes.append(f"only {there} of the {count} planes that the description names are there")
        count = there
    info = info_of(tags, file.order)
    # The description of a stack belongs to its first plane, however the planes are stored.
    later = info | {"exif": None} if stacks.described(tags) else info
    for number in range(count):
        for plane in page.planes(number * plane_bytes):
            for frame in meaning.frames_of(plane, layout, tags):
                frame = _with_info(changed(frame, *changes, *[MADE_UP] * page.is_made_up), info)
                info = later
                # The pixels are turned upright, as Pillow turns them, unless there are GeoTIFF
                # tags, which describe the rows as they are stored.
                turns = Tag.Orientation in tags.entries and "geotiff" not in info
                yield upright(frame) if turns else frame


def _with_info(frame: Frame, info: Info) -> Frame:
    metadata = to_metadata(frame.mode, frame.metadata.palette, info, {})
    return replace(frame, metadata=replace(metadata, sample_type=frame.metadata.sample_type))


def _planes_in_a_row(tags: Directory, layout: Layout) -> int:
    """Return how many planes are stored one after another under this one directory.

    ImageJ, MetaMorph and tifffile may write a directory for only the first plane of a stack.
    """
    if layout.compression != NONE or layout.tiled or layout.shape[0] > 1:
        return 1
    if count := stacks.planes_under_one_directory(tags, math.prod(layout.shape) * layout.samples):
        return count
    entry = tags.entries.get(METAMORPH_PLANES)
    return max(1, len(entry.numbers)) if entry else 1
