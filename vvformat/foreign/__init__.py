"""Other formats, one module each. Nothing outside this package knows one from another.

To add a format, write its subclass of `Format`, list it here, and give it a test file.
"""

from collections.abc import Iterator, Mapping
from typing import IO, Any

from PIL import Image, UnidentifiedImageError

from vvformat.errors import VVCError
from vvformat.foreign import (
    avif,
    bmp,
    fits,
    gif,
    heif,
    icons,
    jpeg,
    jpeg2000,
    jpegxl,
    netpbm,
    pdf,
    photoshop,
    png,
    tiff,
    unreadable,
    webp,
)
from vvformat.foreign.base import Format
from vvformat.foreign.decoding import refusal
from vvformat.frames.frame import Frame

FORMATS: dict[str, type[Format]] = {
    "AVIF": avif.Avif,
    "BMP": bmp.Bmp,
    "DIB": bmp.Bmp,
    "FITS": fits.Fits,
    "GIF": gif.Gif,
    "HEIF": heif.Heif,
    "ICNS": icons.Icon,
    "ICO": icons.WindowsIcon,
    "JPEG": jpeg.Jpeg,
    "JPEG2000": jpeg2000.Jpeg2000,
    "JXL": jpegxl.JpegXl,
    "MPO": jpeg.Jpeg,
    "PDF": pdf.Pdf,
    "PNG": png.Png,
    "PPM": netpbm.Netpbm,
    "PSD": photoshop.Psd,
    "TIFF": tiff.Tiff,
    "WEBP": webp.WebP,
    **dict.fromkeys(("BUFR", "EPS", "GRIB", "HDF5", "MPEG", "WMF"), unreadable.Stub),
}
"""By Pillow's names. Signatures are tried in this order, and an AVIF has HEIF's too."""

START_BYTES = 512


def format_named(name: str | None) -> Format:
    """None is the format of an image that came from no file."""
    return FORMATS.get(name or "", Format)(name or "")


def format_of_file(file: IO[bytes]) -> Format:
    """By its content. Raises a ValueError that says what the file is, if it cannot be read."""
    file.seek(0)
    if format := _by_signature(start := file.read(START_BYTES)):
        return format
    try:
        return format_named(Image.open(file).format)
    except UnidentifiedImageError:
        raise ValueError(unreadable.why_unreadable(start)) from None
    except (OSError, RuntimeError) as error:  # it knows the format, but not this variant
        if isinstance(error, VVCError) or getattr(error, "errno", None):
            raise
        raise refusal("file", error) from error


def extensions() -> dict[str, str]:
    """Return the name of the format of each extension, whether or not it can be read here."""
    optional = {
        extension: name
        for name, kind in FORMATS.items()
        for extension in (kind.plugin.extensions if kind.plugin else ())
    }
    return optional | Image.registered_extensions()


def picture_in(extension: str, start: bytes) -> str | None:
    """Say what a file is that a search has passed over, if it is a picture, and what to do."""
    name = extensions().get(extension)
    format = format_named(name) if name else _by_signature(start)
    if format and format.plugin and not format.is_readable():
        return format.plugin.advice
    if format and not (name or extension in unreadable.RAW_EXTENSIONS):
        return f"it is a picture in {format.name} under another extension; give it by name"
    return unreadable.picture_in(extension, start)


def _by_signature(start: bytes) -> Format | None:
    for name, kind in FORMATS.items():
        if kind.signature and kind.signature.match(start):
            return kind(name)
    return None


def frame_of(image: Image.Image, options: Mapping[str, Any]) -> Frame:
    """The image's current frame."""
    return format_named(image.format).frame_of(image, options)


def frames_of(image: Image.Image, options: Mapping[str, Any]) -> Iterator[Frame]:
    """All of the image's frames. It is left at the frame where it was."""
    format = format_named(image.format)
    return (format.frame_of(current, options) for current in format.each_frame(image))
