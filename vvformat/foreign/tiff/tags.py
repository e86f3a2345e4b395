"""Convert a TIFF page's tags to metadata and back, apart from those that lay out its pixels."""

from PIL import TiffTags
from PIL.ExifTags import IFD
from PIL.ExifTags import Base as Tag

from vvformat.foreign import photoshop
from vvformat.foreign.base import Info
from vvformat.foreign.reporting import leave_out, leave_out_picture
from vvformat.frames import exif
from vvformat.frames.directories import BYTE, UNDEFINED, Directory, TagEntry, build_block
from vvformat.frames.geometry import IMAGEJ_EXTRAS
from vvformat.metadata import Metadata
from vvformat.notes import note

IMAGE_DEPTH, TILE_DEPTH = 32997, 32998
NO_DATA = 42113

LAYOUT = {
    *(256, 257, 258, 259, 262, 266, 277, 284, 317, 320, 332, 334, 338, 339, IMAGE_DEPTH),
    *(273, 278, 279, 322, 323, 324, 325, TILE_DEPTH),  # strips and tiles
    *(292, 293, 347, *range(512, 522), 529, 530, 531, 532),  # what the codecs need
    *(254, 255, 282, 283, 296),  # the kind of page and its resolution
}
"""The tags that describe how the page is stored, and so are not carried over as they are."""
HARMLESS = {
    *(263, 264, 265, 288, 289, 290, 326, 327, 328),  # how it was dithered, stored or received
    *(280, 281, 340, 341),  # the least and the greatest sample
    297,  # the page's number
    *(32995, 32996),  # obsolete twins of ExtraSamples and SampleFormat
    *(50341, 59932),  # a camera's hints for printers, and padding
}
"""The tags that are dropped without a warning."""
DESCRIPTIVE = {
    *(269, 270, 271, 272, 274, 285, 286, 287, 305, 306, 315, 316, 33432),  # what, who and when
    *(301, 318, 319),  # the transfer function, the white point and the primaries
    *(18246, 18249, *range(40091, 40096)),  # Windows' rating and remarks
    *(IFD.Exif, IFD.GPSInfo, *IMAGEJ_EXTRAS),
}
"""The tags that are carried over as EXIF, which is where other formats keep them."""
GEOTIFF = {33550, 33920, 33922, 34264, 34735, 34736, 34737, 42112, NO_DATA, 50844}
"""GeoTIFF's tags, with GDAL's metadata, its "no data" value and a satellite's RPC coefficients."""
BLOCKS = {
    Tag.XMLPacket: ("xmp", BYTE),
    Tag.IPTCNAA: ("iptc", UNDEFINED),
    Tag.InterColorProfile: ("icc_profile", UNDEFINED),
}
"""The tags that hold a block of bytes, each with its `Metadata` field and TIFF field type."""
KNOWN = {*LAYOUT, *HARMLESS, *DESCRIPTIVE, *GEOTIFF, *BLOCKS, Tag.ImageResources}

PICTURES = (330, 37724)
"""The tags that hold or point to further samples, so that dropping them counts as a loss."""
NAMES = {330: "SubIFDs", 37724: "Photoshop's layers", 50706: "DNGVersion"}
"""Names for the tags that Pillow does not name, or names unhelpfully."""


def info_of(tags: Directory, order: str) -> Info:
    """Return the `info` in a page's tags, and warn of the tags that are left out."""
    for tag in sorted({*tags.entries, *tags.children} - KNOWN):
        (leave_out_picture if tag in PICTURES else leave_out)(f"TIFF's tag {_name(tag)}")
    for directory in (tags, *tags.children.values()):
        for tag in directory.damaged:
            leave_out(f"TIFF's tag {_name(tag)}, which is damaged,")
    info = photoshop.info_in(tags.data(Tag.ImageResources) or b"")
    info |= {name: block for tag, (name, _) in BLOCKS.items() if (block := tags.data(tag))}
    info["dpi"], unit = exif.dpi_in(tags), tags.number(Tag.ResolutionUnit, exif.INCH)
    if unit == exif.NO_UNIT or (info["dpi"] and unit != exif.INCH):
        info["dpi_unit"] = unit
    if aspect := exif.aspect_in(tags):
        info["aspect"] = aspect
    if descriptive := _moved(tags):
        info["exif"] = build_block(descriptive, order)
    if place := tags.only(GEOTIFF):
        info["geotiff"] = build_block(place)
    return info


def tags_for(metadata: Metadata) -> Directory:
    given = exif.tags_of(metadata.exif)
    for tag in sorted({*given.entries} - DESCRIPTIVE - LAYOUT - HARMLESS):
        leave_out(f"EXIF's tag {_name(tag)}")
    tags = _moved(given)
    tags.entries |= exif.tags_of(metadata.geotiff).only(GEOTIFF).entries
    for tag, (name, kind) in BLOCKS.items():
        if block := getattr(metadata, name):
            tags.entries[tag] = TagEntry.of(kind, block)
    metadata = exif.with_dpi_from_exif(metadata)
    if metadata.dpi or metadata.aspect or metadata.dpi_unit:
        tags.entries |= exif.resolution_entries(metadata, metadata.dpi_unit)
    return tags


def _moved(tags: Directory) -> Directory:
    """Return the tags that can move between a TIFF and the EXIF block of another format."""
    moved = tags.only(DESCRIPTIVE)
    if Tag.MakerNote in moved.children.get(IFD.Exif, Directory()).entries:
        note("the camera's maker note is moved, which may leave parts of it unreadable")
    return moved


def _name(tag: int) -> str:
    name = NAMES.get(tag) or TiffTags.TAGS.get(tag)
    return f"{tag} ({name})" if name else str(tag)
