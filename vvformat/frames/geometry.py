"""Update the metadata that depends on a picture's geometry, after a crop, a reduction or a turn.

Every such change goes through `metadata_for_view`. There are four kinds of such metadata:

- A *size* or a *resolution* is set to the new one.
- A *preview* is removed, since it shows what was cut away. Any program can make another.
- A *place* in the picture is moved with the pixels, or else is removed with a warning.
- A *georeference* is moved too, by `geotiff.py`.
"""

import re
from dataclasses import replace

import numpy as np
from PIL.ExifTags import IFD
from PIL.ExifTags import Base as Tag

from vvformat.frames import exif, geotiff
from vvformat.frames.directories import LONG, RATIONAL, SHORT, Directory, TagEntry
from vvformat.frames.view import View
from vvformat.metadata import Metadata
from vvformat.notes import note
from vvformat.rectangles import Size

EXIF_SIZES = ((Tag.ImageWidth, Tag.ImageLength), (Tag.ExifImageWidth, Tag.ExifImageHeight))
EXIF_RESOLUTIONS = (
    (Tag.XResolution, Tag.YResolution),
    (Tag.FocalPlaneXResolution, Tag.FocalPlaneYResolution),
)
EXIF_SUBJECTS = (37396, 41492)
"""SubjectArea and SubjectLocation: a centre, and then perhaps a diameter or two sides."""
EXIF_PAGE_OFFSETS = (286, 287)
"""XPosition and YPosition say where the picture lies on a larger page."""
IMAGEJ_EXTRAS = (50838, 50839)
"""The tags in which ImageJ keeps labels, colour tables, display ranges and overlays."""
BARE_SHAPE = re.compile(rb'\{"shape": [^"]*\}')
"""Matches a description by tifffile that gives only the shape, and so is dropped silently."""
DESCRIBED_SHAPE = re.compile(rb'\{.*"shape":|.*<(?:\w+:)?OME\b', re.DOTALL)
"""Matches an ImageDescription in which tifffile or OME-TIFF gives an array's shape."""

# A file may choose its own XMP prefixes, so the patterns below accept any prefix where the
# property's name alone is distinctive.
XMP_SIZES = (
    (rb"exif:PixelXDimension", rb"exif:PixelYDimension"),
    (rb"tiff:ImageWidth", rb"tiff:ImageLength"),
)
XMP_REPEATS = rb"(?:tiff:|exif:FocalPlane)[XY]Resolution|exif:Subject(?:Area|Location)"
"""XMP properties that only duplicate EXIF tags. They are removed, and the tags are updated."""
XMP_PREVIEWS = rb"[\w-]+:Thumbnails|GImage:\w+"
XMP_PLACES = {
    "regions, such as faces,": rb"[\w-]+:(?:Regions|RegionInfo|ImageRegion)",
    "the panorama's field of view": rb"GPano:\w+",
    "the raw developer's crop": rb"crs:(?:HasCrop|Crop\w+)",
    "the depth map": rb"GDepth:\w+",
}
"""XMP properties that locate something in the picture, keyed by the words for the warning.

They are relative to the picture's sides, so a picture that is only shrunk keeps them.
"""
IPTC_PREVIEWS = (b"\2\xc8", b"\2\xc9", b"\2\xca", b"\2\x83")
"""The IPTC datasets to remove, as record and number: three for the preview, and the one that says
"portrait or landscape".
"""
TEXT_REPEATS = re.compile(r"exif:(thumbnail:|.*(Dimension|Image(Width|Length)))|Thumb::Image::")
"""Matches the text keys under which ImageMagick copies sizes and the tags of a thumbnail."""
TEXT_BLOCKS = re.compile(r"Raw profile type (exif|app1|xmp|iptc|8bim)$", re.IGNORECASE)
"""Matches the text keys that hold a whole block of metadata, which cannot be updated as text."""


def metadata_for_view(view: View, metadata: Metadata) -> Metadata:
    """Return the metadata updated for the view. The caller has to set the orientation."""
    place = metadata.geotiff and geotiff.moved(metadata.geotiff, view)
    if metadata.geotiff and not place:
        note("the GeoTIFF tags would put this picture in the wrong place, and are left out")
    metadata = exif.with_sound_exif(metadata)
    return replace(
        metadata,
        dpi=metadata.dpi and view.density(metadata.dpi),
        aspect=metadata.aspect and view.density(metadata.aspect),
        geotiff=place,
        exif=metadata.exif and _exif_for(view, metadata.exif),
        xmp=metadata.xmp and _xmp_for(view, metadata.xmp),
        iptc=_without_previews(metadata.iptc or b"") or None,
        text=tuple(pair for pair in metadata.text or () if _text_stays(pair[0])) or None,
    )


def stated_size(metadata: Metadata) -> Size | None:
    """Return the size of the picture that the metadata was written for, if it says."""
    tags = exif.tags_of(metadata.exif)
    for directory in (tags.children.get(IFD.Exif, Directory()), tags):
        for width, height in (map(directory.number, pair) for pair in EXIF_SIZES):
            if width and height:
                return width, height
    for pair in XMP_SIZES:
        across, down = (_number(name).search(metadata.xmp or b"") for name in pair)
        if across and down:
            return int(across[2]), int(down[2])
    return None


def _exif_for(view: View, block: bytes) -> bytes | None:
    tags = exif.tags_of(block)
    for directory in (tags, tags.children.get(IFD.Exif, Directory())):
        entries = directory.entries
        for pair in EXIF_SIZES:
            entries |= {
                t: TagEntry.of(LONG, n)
                for t, n in zip(pair, view.size, strict=True)
                if t in entries
            }
        for pair in EXIF_RESOLUTIONS:
            stated = tuple(directory.number(tag, 0) for tag in pair)
            if all(0 < each < np.inf for each in stated) and view.density(stated) != stated:
                densities = zip(pair, view.density(stated), strict=True)
                entries |= {tag: TagEntry.of(RATIONAL, [density]) for tag, density in densities}
        for tag in entries.keys() & EXIF_SUBJECTS:
            if subject := _subject_in(view, entries.pop(tag).numbers):
                entries[tag] = TagEntry.of(SHORT, subject)
            else:
                _leave_out("EXIF's place of the subject")
    for tag in () if view.is_whole else tags.entries.keys() & EXIF_PAGE_OFFSETS:
        del tags.entries[tag]
        _leave_out("the picture's position on its page")
    for tag in tags.entries.keys() & IMAGEJ_EXTRAS:
        del tags.entries[tag]
        _leave_out("ImageJ's metadata, which may have overlays,")
    description = (tags.data(Tag.ImageDescription) or b"").rstrip(b"\0")
    if DESCRIBED_SHAPE.match(description):
        del tags.entries[Tag.ImageDescription]
        if not BARE_SHAPE.fullmatch(description):
            _leave_out("the description of the array")
    return exif.rebuilt_without_previews(block, tags) if tags else None


def _subject_in(view: View, numbers: list[float]) -> list[int] | None:
    """Return a SubjectArea or SubjectLocation in the view's coordinates.

    Return None if the subject lies outside the view, or if its new place is unknown.
    """
    if view.matrix is None or len(numbers) < 2:
        return None
    centre = np.linalg.solve(view.matrix, [numbers[0] + 0.5, numbers[1] + 0.5, 1])[:2]
    moved = np.array([*centre, *view.density(tuple(numbers[2:]))])
    fits = np.all(centre < view.size) and np.all((moved >= 0) & (moved < 1 << 16))
    return list(map(int, moved)) if fits else None


def _xmp_for(view: View, xmp: bytes) -> bytes:
    for pair in XMP_SIZES:
        for name, side in zip(pair, view.size, strict=True):
            xmp = _number(name).sub(rb"\g<1>%d" % side, xmp)
    xmp = _without(XMP_REPEATS + b"|" + XMP_PREVIEWS, xmp)
    for what, names in () if view.is_whole else XMP_PLACES.items():
        if len(rest := _without(names, xmp)) < len(xmp):
            _leave_out(f"XMP's record of {what}")
        xmp = rest
    return xmp


def _number(name: bytes) -> re.Pattern[bytes]:
    """Return a pattern for an XMP property with a whole number, which is its second group."""
    return re.compile(rb"""(\b%b(?:\s*=\s*["']|>)\s*)(\d{1,10})""" % name)


def _without(names: bytes, xmp: bytes) -> bytes:
    """Remove the XMP properties that match `names`, whether they are elements or attributes."""
    element = rb"<(%b)(?=[\s/>])(?:[^<>]*/>|.*?(?:</\1\s*>|\Z))" % names
    attribute = rb"""\s(?:%b)\s*=\s*(?:"[^"]*"|'[^']*')""" % names
    return re.sub(element + b"|" + attribute, b"", xmp, flags=re.DOTALL)


def _without_previews(iptc: bytes) -> bytes:
    """Remove the datasets that `IPTC_PREVIEWS` lists.

    A dataset is the byte 0x1C, its record and number, a length of two bytes, and its data.
    """
    kept, at = [], 0
    while iptc[at : at + 1] == b"\x1c":
        start, length = at + 5, int.from_bytes(iptc[at + 3 : at + 5])
        if length & 0x8000:  # In an extended dataset, this is the size of the real length field.
            start += length & 0x7FFF
            length = int.from_bytes(iptc[at + 5 : start])
        if iptc[at + 1 : at + 3] not in IPTC_PREVIEWS:
            kept.append(iptc[at : start + length])
        at = start + length
    return b"".join(kept) + iptc[at:]


def _text_stays(key: str) -> bool:
    if TEXT_BLOCKS.match(key):
        _leave_out(f"the text {key!r}")
    return not (TEXT_BLOCKS.match(key) or TEXT_REPEATS.match(key))


def _leave_out(what: str) -> None:
    note(f"{what} would be wrong for the new geometry, and is left out")
