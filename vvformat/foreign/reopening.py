"""Go back to a Pillow image's file for what Pillow has passed over.

Loading closes the file, and its name or its stream may hold another picture by now. So nothing is
taken from it until `is_the_same` has compared it with the image.
"""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import IO, Any

from PIL import Image

from vvformat.atomic import file_identity

CONFIRMED = "_vvformat_confirmed"
"""The attribute in which an image remembers its file, so that each frame need not compare again."""


@contextmanager
def file_behind(image: Image.Image) -> Iterator[IO[bytes] | None]:
    """Yield what may be the image's file, or None. A stream is left where it was."""
    file = None
    with ExitStack() as stack:
        with suppress(OSError, ValueError, AttributeError):  # It is gone, or has been closed.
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
    """Some formats ask their file, which may have been closed since."""
    try:
        return bool(getattr(image, "is_animated", False))
    except ValueError:
        return False


def _is_in_use(image: Image.Image, stream: Any) -> bool:
    """Return whether Pillow still reads the image's frames from this stream."""
    with suppress(ValueError):  # Pillow leaves an object that raises this in a closed one's place.
        is_pillows = stream is not None and stream is getattr(image, "_fp", None)
        return is_pillows and is_animated(image) and not stream.closed
    return False
