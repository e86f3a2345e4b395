"""What EXIF and XMP say about a picture's orientation and resolution."""

import re
from collections.abc import Mapping
from dataclasses import replace

from PIL.ExifTags import Base as Tag

from vvformat.frames.directories import (
    RATIONAL,
    SHORT,
    Directory,
    Entry,
    build_block,
    first_directory,
    with_entries,
)
from vvformat.frames.info import sound_dpi
from vvformat.notes import note
from vvformat.tree.metadata import Metadata

UPRIGHT = 1
INCH, CENTIMETRE = 2, 3
UNITS_IN_AN_INCH = {INCH: 1.0, CENTIMETRE: 2.54}

XMP_ORIENTATION = re.compile(rb"""(tiff:Orientation(?:\s*=\s*["']|>)\s*)([1-8])""")

Dpi = tuple[float, ...]


def tags_of(exif: bytes | None) -> Directory:
    """The first directory; an empty one where there is none that can be read."""
    try:
        return first_directory(exif or b"")
    except ValueError:
        return Directory()


def with_sound_exif(metadata: Metadata) -> Metadata:
    """Without an EXIF block that cannot be parsed, which other programs would stumble on."""
    try:
        if metadata.exif is not None:
            first_directory(metadata.exif)
    except ValueError:
        note("the EXIF is damaged, and is left out")
        return replace(metadata, exif=None)
    return metadata


def orientation_of(metadata: Metadata) -> int:
    """From 1 to 8. EXIF's word counts before XMP's."""
    stated = tags_of(metadata.exif).number(Tag.Orientation)
    if stated is None and (found := XMP_ORIENTATION.search(metadata.xmp or b"")):
        stated = int(found[2])
    return int(stated) if stated in range(1, 9) else UPRIGHT


def with_orientation(metadata: Metadata, orientation: int) -> Metadata:
    """EXIF and XMP then agree on it. That a picture is upright need not be said."""
    if tags_of(metadata.exif).number(Tag.Orientation, UPRIGHT) != orientation:
        metadata = _with_tags(metadata, {Tag.Orientation: Entry.of(SHORT, orientation)})
    xmp = metadata.xmp and XMP_ORIENTATION.sub(rb"\g<1>%d" % orientation, metadata.xmp)
    return replace(metadata, xmp=xmp)


def dpi_in(tags: Directory) -> Dpi | None:
    scale = UNITS_IN_AN_INCH.get(tags.number(Tag.ResolutionUnit, INCH), 0.0)
    across = tags.number(Tag.XResolution, 0)
    return sound_dpi((scale * across, scale * tags.number(Tag.YResolution, across)))


def dpi_entries(dpi: Dpi) -> dict[int, Entry]:
    return {
        Tag.XResolution: Entry.of(RATIONAL, dpi[:1]),
        Tag.YResolution: Entry.of(RATIONAL, dpi[1:]),
        Tag.ResolutionUnit: Entry.of(SHORT, INCH),
    }


def with_dpi_from_exif(metadata: Metadata) -> Metadata:
    """Where a format's own field for the resolution is empty, that of its EXIF counts."""
    if metadata.dpi or not metadata.exif:
        return metadata
    return replace(metadata, dpi=dpi_in(tags_of(metadata.exif)))


def with_dpi_in_exif(metadata: Metadata) -> Metadata:
    """For formats that have no other place for the resolution. One that is there is kept."""
    if metadata.dpi is None or dpi_in(tags_of(metadata.exif)):
        return metadata
    return _with_tags(metadata, dpi_entries(metadata.dpi))


def with_dpi_changed(metadata: Metadata, *, divisor: int = 1, swap: bool = False) -> Metadata:
    """The resolution of the picture once it is reduced or turned, wherever that is stated."""

    def changed(dpi: Dpi) -> Dpi:
        return tuple(number / divisor for number in dpi[:: -1 if swap else 1])

    if (stated := dpi_in(tags_of(metadata.exif))) and changed(stated) != stated:
        metadata = _with_tags(metadata, dpi_entries(changed(stated)))
    return replace(metadata, dpi=metadata.dpi and changed(metadata.dpi))


def _with_tags(metadata: Metadata, entries: Mapping[int, Entry]) -> Metadata:
    if metadata.exif and tags_of(metadata.exif):
        return replace(metadata, exif=with_entries(metadata.exif, entries))
    return replace(metadata, exif=build_block(Directory(dict(entries))))
