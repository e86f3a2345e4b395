"""Reopen a Pillow image's file, to read metadata that Pillow ignores.

Loading closes the file, and its path or its stream may hold another picture by now. So nothing is
taken from it until `is_the_same` has compared it with the image.
"""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import IO, Any

from PIL import Image

from vvformat.atomic import file_identity

CONFIRMED = "_vvformat_confirmed"
"""The attribute that caches the identity of an image's file once it has been compared.

It saves comparing the file again for each frame of an animation.
"""


@contextmanager
def file_behind(image: Image.Image) -> Iterator[IO[bytes] | None]:
    """Yield what may be the image's file, or None. A stream's position is restored afterwards."""
    file = None
    with ExitStack() as stack:
        with suppress(OSError, ValueError, AttributeError):  # The file may be gone or closed.
            name = getattr(image, "filename", "")
            stream: Any = getattr(image, "_fp", None) or getattr(image, "fp", None)
            if not _is_in_use(image, stream) and name and os.path.isfile(name):
                stream = stack.enter_context(open(name, "rb"))
            stack.callback(stream.seek, stream.tell())
            file = stream
        yield file


def is_the_same(
    image: Image.Image, file: IO[bytes], agree: Callable[[Image.Image, Image.Image], bool]
) -> bool:
    """Open the file again, at the image's frame, and return whether the two `agree`."""
    if _is_in_use(image, file):
        return True
    identity = None
    with suppress(OSError, AttributeError):
        identity = file_identity(os.fstat(file.fileno()))
    if identity and is_animated(image) and getattr(image, CONFIRMED, None) == identity:
        return True
    try:
        reopened = Image.open(file)
        reopened.seek(image.tell())
        if reopened.format != image.format or not agree(image, reopened):
            return False
    except Exception:  # Pillow's readers raise almost anything on a bad file.
        return False
    setattr(image, CONFIRMED, identity)
    return True


def same_pixels(image: Image.Image, other: Image.Image) -> bool:
    return image.size == other.size and image.tobytes() == other.tobytes()


def is_animated(image: Image.Image) -> bool:
    """Return `image.is_animated`, or False if Pillow would need the closed file to find out."""
    try:
        return bool(getattr(image, "is_animated", False))
    except ValueError:
        return False


def _is_in_use(image: Image.Image, stream: Any) -> bool:
    """Return whether Pillow still reads the image's frames from this stream."""
    # Pillow replaces a closed stream with an object that raises ValueError.
    with suppress(ValueError):
        is_pillows = stream is not None and stream is getattr(image, "_fp", None)
        return is_pillows and is_animated(image) and not stream.closed
    return False
