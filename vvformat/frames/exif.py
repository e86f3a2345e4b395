"""Read and set the orientation and the resolution in EXIF and XMP, and remove EXIF's previews."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from PIL.ExifTags import IFD
from PIL.ExifTags import Base as Tag

from vvformat.frames.directories import (
    HEADER_BYTES,
    ORDERS,
    RATIONAL,
    SHORT,
    Directory,
    TagEntry,
    build_block,
    build_directory,
    build_header,
    first_directory,
    with_entries,
)
from vvformat.frames.info import sound_aspect, sound_dpi
from vvformat.metadata import Metadata
from vvformat.notes import note

UPRIGHT = 1
NO_UNIT, INCH = 1, 2
UNITS_IN_AN_INCH = {INCH: 1.0, 3: 2.54, 4: 25.4, 5: 25_400.0}
"""By ResolutionUnit. After TIFF's inch and centimetre come DNG's millimetre and micrometre."""

XMP_ORIENTATION = re.compile(rb"""(tiff:Orientation(?:\s*=\s*["']|>)\s*)([1-8])""")

EMBEDDED_JPEG = re.compile(rb"\xff\xd8\xff[\xc0-\xfe].*?(?:\xff\xd9|\Z)", re.DOTALL)
Dpi = tuple[float, ...]


def tags_of(exif: bytes | None) -> Directory:
    """Return the block's first directory, or an empty one if the block is missing or damaged."""
    try:
        return first_directory(exif or b"")
    except ValueError:
        return Directory()


def with_sound_exif(metadata: Metadata) -> Metadata:
    """Drop the EXIF block if it cannot be parsed, since other programs would fail on it."""
    try:
        if metadata.exif is not None:
            first_directory(metadata.exif)
    except ValueError:
        note("the EXIF is damaged, and is left out")
        return replace(metadata, exif=None)
    return metadata


def orientation_of(metadata: Metadata) -> int:
    """Return the orientation, from 1 to 8. EXIF takes precedence over XMP."""
    stated = tags_of(metadata.exif).number(Tag.Orientation)
    if stated is None and (found := XMP_ORIENTATION.search(metadata.xmp or b"")):
        stated = int(found[2])
    return int(stated) if stated in range(1, 9) else UPRIGHT


def with_orientation(metadata: Metadata, orientation: int) -> Metadata:
    """Set the orientation in EXIF, and in XMP too if that states one.

    No tag is added just to say that the picture is upright.
    """
    if tags_of(metadata.exif).number(Tag.Orientation, UPRIGHT) != orientation:
        metadata = _with_tags(metadata, {Tag.Orientation: TagEntry.of(SHORT, orientation)})
    xmp = metadata.xmp and XMP_ORIENTATION.sub(rb"\g<1>%d" % orientation, metadata.xmp)
    return replace(metadata, xmp=xmp)


def dpi_in(tags: Directory) -> Dpi | None:
    scale = UNITS_IN_AN_INCH.get(tags.number(Tag.ResolutionUnit, INCH), 0.0)
    return sound_dpi([scale * dots for dots in _dots_in(tags)])


def aspect_in(tags: Directory) -> Dpi | None:
    return sound_aspect(_dots_in(tags)) if tags.number(Tag.ResolutionUnit) == NO_UNIT else None


def _dots_in(tags: Directory) -> Dpi:
    across = tags.number(Tag.XResolution, 0)
    return across, tags.number(Tag.YResolution, across)


def resolution_entries(metadata: Metadata, unit: int | None = INCH) -> dict[int, TagEntry]:
    """Return the tags of the `dpi` in this unit, or else those of a resolution without one."""
    unit = unit if unit and unit in UNITS_IN_AN_INCH else INCH
    if metadata.dpi:
        across, down = (dpi / UNITS_IN_AN_INCH[unit] for dpi in metadata.dpi)
    else:
        unit, (across, down) = NO_UNIT, metadata.aspect or (1, 1)
    return {
        Tag.XResolution: TagEntry.of(RATIONAL, [across]),
        Tag.YResolution: TagEntry.of(RATIONAL, [down]),
        Tag.ResolutionUnit: TagEntry.of(SHORT, unit),
    }


def with_dpi_from_exif(metadata: Metadata) -> Metadata:
    """Take the resolution from the EXIF block if `metadata.dpi` is not set."""
    if metadata.dpi or not metadata.exif:
        return metadata
    tags = tags_of(metadata.exif)
    dpi = dpi_in(tags)
    return replace(metadata, dpi=dpi, aspect=None if dpi else metadata.aspect or aspect_in(tags))


def with_dpi_in_exif(metadata: Metadata) -> Metadata:
    """Copy the resolution into EXIF, for formats that have no other place for it.

    A resolution that the EXIF already states is kept.
    """
    if not (metadata.dpi or metadata.aspect) or dpi_in(tags_of(metadata.exif)):
        return metadata
    return _with_tags(metadata, resolution_entries(metadata))


def whole_aspect(aspect: Dpi, most: int) -> tuple[int, int]:
    """Return a resolution without a unit in whole numbers up to `most`, with its ratio kept."""
    across, down = (min(max(round(dots), 1), most) for dots in aspect)
    ratio = Fraction(min(aspect) / max(aspect)).limit_denominator(most)
    if math.isclose(across / down, aspect[0] / aspect[1], rel_tol=1e-6):
        return across, down
    less, more = max(ratio.numerator, 1), ratio.denominator if ratio else most
    return (less, more) if aspect[0] < aspect[1] else (more, less)


def thumbnail_in(block: bytes) -> bytes | None:
    """Return the first JPEG embedded in an EXIF block.

    Return b"" if the block has a thumbnail that is not a JPEG, and None if it has no thumbnail.
    """
    if found := EMBEDDED_JPEG.search(block):
        return found[0]
    return b"" if tags_of(block).following else None


def rebuilt_without_previews(block: bytes, tags: Directory) -> bytes:
    """Build a new EXIF block from `tags`, which were read from `block`, without any preview.

    A camera's maker note refers to its own parts by offsets from the start of the block, so it
    keeps its offset. A preview inside the maker note is overwritten with zeros.
    """
    order, front = ORDERS[block[:2]], bytes(HEADER_BYTES)
    camera = tags.children.get(IFD.Exif, Directory())
    maker_note = camera.data(Tag.MakerNote) or b""
    if len(maker_note) > 4 and (place := block.find(maker_note, HEADER_BYTES)) > 0:
        front = bytes(place) + EMBEDDED_JPEG.sub(lambda found: bytes(len(found[0])), maker_note)
        front += bytes(len(front) % 2)
        camera.entries[Tag.MakerNote] = replace(camera.entries[Tag.MakerNote], place=place)
    directory = build_directory(replace(tags, following=0), len(front), order)
    return build_header(order, len(front)) + front[HEADER_BYTES:] + directory


def _with_tags(metadata: Metadata, entries: Mapping[int, TagEntry]) -> Metadata:
    if metadata.exif and tags_of(metadata.exif):
        return replace(metadata, exif=with_entries(metadata.exif, entries))
    return replace(metadata, exif=build_block(Directory(dict(entries))))
