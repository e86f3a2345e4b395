"""Other formats, one module or folder each. Nothing outside this package knows one from another.

Each format is a subclass of `base.Format`, and is used in up to three ways:

- To read a file, `format_of_file` picks the format by the file's first bytes. `Format.read` parses
  the container, has Pillow or a plugin decode the pixels (`decoding.py`, `samples.py`), and yields
  `Frame`s. It reports whatever it drops or changes through `reporting.py`.
- To save an image that the caller opened with Pillow, `frame_of` and `frames_of` convert it to
  frames. `Format.corrected_info` corrects Pillow's `info`, and may read the file again to do so
  (`reopening.py`).
- To write a file, the converter adapts the frames to `Format.abilities`, calls `Format.write_to`,
  and checks the result with `Format.read_back`.

`origin.py` describes the source file to the encoder, and `unreadable.py` explains files that cannot
be read. `boxes.py`, `items.py`, `photoshop.py` and `raw_profiles.py` parse structures that several
formats share.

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
    npy,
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
    "NPY": npy.Npy,
    "PDF": pdf.Pdf,
    "PNG": png.Png,
    "PPM": netpbm.Netpbm,
    "PSD": photoshop.Psd,
    "TIFF": tiff.Tiff,
    "WEBP": webp.WebP,
    **dict.fromkeys(("BUFR", "EPS", "GRIB", "HDF5", "MPEG", "WMF"), unreadable.Stub),
}
"""The class of each format, by Pillow's name for it.

Signatures are tried in this order. AVIF must precede HEIF, whose signature it can match too.
"""

START_BYTES = 512
"""How many bytes from the start of a file are used to identify it."""


def format_named(name: str | None) -> Format:
    """Return the format with this Pillow name. `name` is None for an image from no file."""
    return FORMATS.get(name or "", Format)(name or "")


def format_of_file(file: IO[bytes]) -> Format:
    """Identify a file's format by its content.

    If it cannot be read, raise a ValueError that says what kind of file it is.
    """
    file.seek(0)
    if format := _by_signature(start := file.read(START_BYTES)):
        return format
    try:
        return format_named(Image.open(file).format)
    except UnidentifiedImageError:
        raise ValueError(unreadable.why_unreadable(start)) from None
    except (OSError, RuntimeError) as error:  # Pillow knows the format, but not this variant.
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
    own = {kind.extension: name for name, kind in FORMATS.items() if kind.extension}
    return optional | own | Image.registered_extensions()


def picture_in(extension: str, start: bytes) -> str | None:
    """Return advice for the user if a file that a folder search skipped is a picture, or else None.

    `start` is the first `START_BYTES` of the file.
    """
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
    """Return the image's current frame, with the save `options` applied to its metadata."""
    return format_named(image.format).frame_of(image, options)


def frames_of(image: Image.Image, options: Mapping[str, Any]) -> Iterator[Frame]:
    """Yield all of the image's frames, and then seek back to the frame where it was."""
    format = format_named(image.format)
    return (format.frame_of(current, options) for current in format.each_frame(image))
