"""What a file really said, where Pillow's readers leave it out of `info` or make it up."""

from typing import Any

from PIL import ExifTags, Image

XMP_TEXT_KEY = "XML:com.adobe.xmp"
JPEG_XMP_PREFIX = b"http://ns.adobe.com/xap/1.0/\0"

MAY_BE_STRINGS = ("comment", "xmp")
"""Keys of `info` that are bytes as a rule, but that people set to strings."""

Tag = ExifTags.Base
DESCRIPTIVE_TIFF_TAGS = (
    Tag.DocumentName,
    Tag.ImageDescription,
    Tag.Make,
    Tag.Model,
    Tag.Orientation,
    Tag.PageName,
    Tag.Software,
    Tag.DateTime,
    Tag.Artist,
    Tag.HostComputer,
    Tag.Copyright,
)
"""A TIFF keeps these, which other formats call EXIF, among the tags that lay out its pixels."""


def true_info(image: Image.Image) -> dict[str, Any]:
    """A corrected copy of a loaded image's `info`, with all of its text under the key "text"."""
    text = _text(image)
    # Pillow puts a PNG's text into `info` too, where a key such as "dpi" would mislead.
    info = {key: value for key, value in image.info.items() if isinstance(key, str)}
    info = {
        key: value
        for key, value in info.items()
        if not isinstance(value, str) or (key in MAY_BE_STRINGS and text.get(key) != value)
    }
    if image.format == "TIFF":
        _correct_tiff(image, info)
    elif image.format in ("JPEG", "MPO"):
        _correct_jpeg(image, info)
    elif image.format in ("WEBP", "AVIF") and not getattr(image, "is_animated", False):
        info = {key: value for key, value in info.items() if key not in ("loop", "duration")}
    elif image.format == "GIF" and image.mode not in ("P", "L"):
        info.pop("transparency", None)  # an index into a palette that has been applied
    return info | {"text": text}


def descriptive_tags(tags: Image.Exif) -> Image.Exif:
    """The tags that may move between a TIFF and the EXIF block of another format."""
    exif = Image.Exif()
    exif.update({tag: tags[tag] for tag in DESCRIPTIVE_TIFF_TAGS if tag in tags})
    for directory in (ExifTags.IFD.Exif, ExifTags.IFD.GPSInfo):
        if directory in tags and (entries := dict(tags.get_ifd(directory))):
            entries.pop(ExifTags.IFD.Interop, None)  # an offset into the old file
            exif[directory] = entries
    return exif


def _text(image: Image.Image) -> dict[str, str]:
    if image.format is None:  # a copy has lost `text`, but `info` still has the strings
        strings = {str(key): value for key, value in image.info.items() if isinstance(value, str)}
        return {key: strings[key] for key in strings if key not in ("compression", *MAY_BE_STRINGS)}
    if image.format == "PNG" and image.tell() > 0:  # asking would decode every frame again
        return {}
    return dict(getattr(image, "text", {}))


def _correct_tiff(image: Any, info: dict[str, Any]) -> None:
    # Pillow reports 1 dpi for none, and keeps what an earlier page had.
    for key, tag in (("dpi", Tag.XResolution), ("icc_profile", Tag.InterColorProfile)):
        if tag not in image.tag_v2:
            info.pop(key, None)
    if "xmp" not in info and isinstance(xmp := image.tag_v2.get(Tag.XMLPacket), bytes):
        info["xmp"] = xmp
    info.setdefault("exif", descriptive_tags(image.getexif()))


def _correct_jpeg(image: Any, info: dict[str, Any]) -> None:
    if info.get("jfif_unit") not in (1, 2) and Tag.XResolution not in image.getexif():
        info.pop("dpi", None)  # Pillow's 72 for an EXIF block that gives none
    for marker, segment in image.applist:  # Pillow does this itself from 11.0
        if marker == "APP1" and segment.startswith(JPEG_XMP_PREFIX):
            info.setdefault("xmp", segment.removeprefix(JPEG_XMP_PREFIX))
