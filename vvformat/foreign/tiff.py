"""TIFF."""

import io
from collections.abc import Iterator, Sequence
from typing import Any

from PIL import ExifTags, Image, TiffImagePlugin

from vvformat.foreign.base import Abilities, Format, cut_to_8
from vvformat.frames.frame import Frame, image_of
from vvformat.tree.modes import MODES

Tag = ExifTags.Base
UNSIGNED, SIGNED = 1, 2
GEOTIFF_TAGS = (33550, 33922, 34264, 34735)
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


class Tiff(Format):
    def abilities(self) -> Abilities:
        return Abilities(tuple(name for name in MODES if name != "YCbCr"), exif=True, pages=True)

    def true_info(self, image: Any) -> dict[str, Any]:
        info = super().true_info(image)
        _correct_tiff(image, info)
        return info

    def left_out(self, image: Image.Image) -> Iterator[str]:
        if any(tag in getattr(image, "tag_v2", {}) for tag in GEOTIFF_TAGS):
            yield "the GeoTIFF tags are left out"

    def changed_in_page(self, image: Image.Image, frame: Frame) -> Iterator[str]:
        tags = getattr(image, "tag_v2", {})
        depth, kind = (
            max(tags.get(Tag.BitsPerSample, (1,))),
            tags.get(Tag.SampleFormat, (UNSIGNED,))[0],
        )
        if depth > 8 and frame.mode.dtype.itemsize == 1:
            yield cut_to_8(depth)
        if tags.get(Tag.SamplesPerPixel, 1) > frame.mode.channels:
            yield f"Pillow reads only {frame.mode.channels} of each pixel's samples"
        if (kind, frame.mode.name) == (UNSIGNED, "I") and frame.pixels.min() < 0:
            yield "Pillow reads samples of 2**31 and more as negative"
        if (kind, frame.mode.name) == (SIGNED, "L") and frame.pixels.max() > 127:
            yield "Pillow reads negative samples as 128 and more"

    def write(self, frames: Sequence[Frame], quality: float | None) -> bytes:
        stream = io.BytesIO()
        with TiffImagePlugin.AppendingTiffWriter(stream) as pages:  # each keeps its own metadata
            for page, frame in enumerate(frames):
                image_of(frame).save(pages, self.name, **_tiff_options(frame, page))
                pages.newFrame()
        return stream.getvalue()


def descriptive_tags(tags: Image.Exif) -> Image.Exif:
    """The tags that may move between a TIFF and the EXIF block of another format."""
    exif = Image.Exif()
    exif.update({tag: tags[tag] for tag in DESCRIPTIVE_TIFF_TAGS if tag in tags})
    for directory in (ExifTags.IFD.Exif, ExifTags.IFD.GPSInfo):
        if directory in tags and (entries := dict(tags.get_ifd(directory))):
            entries.pop(ExifTags.IFD.Interop, None)  # an offset into the old file
            exif[directory] = entries
    return exif


def _correct_tiff(image: Any, info: dict[str, Any]) -> None:
    # Pillow reports 1 dpi for none, and keeps what an earlier page had.
    for key, tag in (("dpi", Tag.XResolution), ("icc_profile", Tag.InterColorProfile)):
        if tag not in image.tag_v2:
            info.pop(key, None)
    if "xmp" not in info and isinstance(xmp := image.tag_v2.get(Tag.XMLPacket), bytes):
        info["xmp"] = xmp
    info.setdefault("exif", descriptive_tags(image.getexif()))


def _tiff_options(frame: Frame, page: int) -> dict[str, Any]:
    metadata, exif = frame.metadata, Image.Exif()
    if metadata.exif is not None:
        exif.load(metadata.exif)
    tags = dict(descriptive_tags(exif))
    if page > 0:  # there, Pillow would not correct the offsets of EXIF's own directories
        tags = {tag: value for tag, value in tags.items() if not isinstance(value, dict)}
    if metadata.xmp is not None:
        tags[ExifTags.Base.XMLPacket] = metadata.xmp
    options: dict[str, Any] = {"tiffinfo": tags, "icc_profile": metadata.icc_profile}
    if metadata.dpi is not None:
        options["dpi"] = metadata.dpi
    # libtiff, which does the compressing, cannot write those directories.
    if not any(isinstance(value, dict) for value in tags.values()):
        options["compression"] = "group4" if frame.mode.name == "1" else "tiff_adobe_deflate"
    return options
