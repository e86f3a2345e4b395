"""Other formats, one module each. Nothing outside this package knows one from another."""

from collections.abc import Iterator, Mapping
from typing import Any

from PIL import Image

from vvformat.foreign import (
    avif,
    bmp,
    gif,
    jpeg,
    jpeg2000,
    netpbm,
    pdf,
    png,
    psd,
    stubs,
    tiff,
    webp,
)
from vvformat.foreign.base import Format
from vvformat.frames.frame import Frame

FORMATS: dict[str | None, type[Format]] = {
    "AVIF": avif.Avif,
    "BMP": bmp.Bmp,
    "GIF": gif.Gif,
    "JPEG": jpeg.Jpeg,
    "JPEG2000": jpeg2000.Jpeg2000,
    "MPO": jpeg.Mpo,
    "PDF": pdf.Pdf,
    "PNG": png.Png,
    "PPM": netpbm.Netpbm,
    "PSD": psd.Psd,
    "TIFF": tiff.Tiff,
    "WEBP": webp.WebP,
    **dict.fromkeys(("BUFR", "EPS", "GRIB", "HDF5", "MPEG", "WMF"), stubs.Stub),
}
"""By Pillow's names."""


def format_named(name: str | None) -> Format:
    """None is the format of an image that came from no file."""
    return FORMATS.get(name, Format)(name)


def frame_of(image: Image.Image, options: Mapping[str, Any]) -> Frame:
    """The image's current frame."""
    return format_named(image.format).frame_of(image, options)


def frames_of(image: Image.Image, options: Mapping[str, Any]) -> Iterator[Frame]:
    """All of the image's frames. It is left at the frame where it was."""
    return format_named(image.format).frames_of(image, options)
