"""Decode and encode pixels with Pillow, and raise errors that name their cause."""

import io
import struct
from typing import IO, Any

import PIL
from PIL import Image

from vvformat.foreign.reporting import TRUNCATED
from vvformat.frames.damage import DamageError
from vvformat.limits import Limits

FILLER = bytes.fromhex("5ab3c7e19d2f8b64d7a9f31e6cb58e47dc39a6f2715be8c493ad67f08e25d9b7")
"""Arbitrary bytes, with no JPEG marker, that are appended to coded data to detect truncation.

If they change the decoded pixels, the decoder had run out of real data. See `jpeg/scans.py`.
"""
NOT_IDENTIFIED = (SyntaxError, IndexError, TypeError, struct.error)
"""The errors that `Image.open` swallows, taking them to mean that the file has another format."""


def opened(file: IO[bytes] | bytes, name: str, limits: Limits) -> Image.Image:
    """Open the file as the format that Pillow calls `name`, without loading its pixels."""
    Image.init()
    if name not in Image.OPEN:
        raise ValueError(f"Pillow {PIL.__version__} cannot read {name}; upgrade it")
    stream = io.BytesIO(file) if isinstance(file, bytes) else file
    stream.seek(0)
    try:
        image = Image.OPEN[name][0](stream, "")
    except (*NOT_IDENTIFIED, RuntimeError, OSError) as error:
        if isinstance(error, OSError) and error.errno:
            raise
        raise refusal(name, error) from error
    limits.check("pixels", image.width * image.height)
    return image


def refusal(what: str, error: Exception) -> ValueError:
    return ValueError(
        f"Pillow cannot read this {what}: {error}; if a viewer opens it, save it there as a PNG"
    )


def load(image: Image.Image) -> Image.Image:
    try:
        image.load()
    except (OSError, SyntaxError, RuntimeError, EOFError) as error:
        if isinstance(error, OSError) and error.errno:
            raise
        cut = "truncated" in str(error).lower()
        raise DamageError(
            TRUNCATED if cut else f"damaged: the pixels do not decode ({error})"
        ) from error
    return image


def encoded(image: Image.Image, name: str, extension: str = "", **options: Any) -> bytes:
    """Return the image as a file in Pillow's format `name`. `extension` selects some variants."""
    stream = io.BytesIO()
    stream.name = f"image.{extension}"
    image.save(stream, name, **options)
    return stream.getvalue()


def whole(file: IO[bytes]) -> bytes:
    file.seek(0)
    return file.read()
