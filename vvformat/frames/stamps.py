"""Values for Pillow's `info` that record the size of the picture that they describe.

GeoTIFF tags, and a resolution that differs between x and y, become wrong if the picture is edited,
but hold nothing that would show it. A *stamped* value compares equal to the plain one, and has that
size as an attribute. Pillow copies it with `info` through every crop and turn, so `edits.py` can
check it when the image is saved.
"""

import zlib
from typing import Any

from PIL import Image

from vvformat.rectangles import Size

RESOLUTIONS = ("dpi", "aspect")


class StampedGeotiff(bytes):
    size: Size | None = None
    """The size of the picture that the tags describe, or None if Pillow turns it on loading."""
    checksum: int | None = None
    """The `checksum_of` the picture that the tags describe, or None if that is not known."""


class StampedDpi(tuple[float, ...]):
    size: Size | None = None


def stamp(info: dict[Any, Any], size: Size | None) -> None:
    """Replace the GeoTIFF tags and an unequal resolution by values stamped with `size`."""
    if info.get("geotiff"):
        info["geotiff"] = StampedGeotiff(info["geotiff"])
        info["geotiff"].size = size
    for key in RESOLUTIONS:
        if (dots := info.get(key)) and dots[0] != dots[1]:
            info[key] = StampedDpi(dots)
            info[key].size = size


def checksum_of(image: Image.Image) -> int:
    """Return a CRC of the image in greyscale, so that most changes of mode do not alter it."""
    # Converting these modes to grey would clip their values, or fail.
    is_wide = image.mode.startswith(("I", "F", "LAB"))
    return zlib.crc32((image if is_wide else greys_of(image)).tobytes())


def greys_of(image: Image.Image) -> Image.Image:
    """Convert to mode L. A palette image goes through RGBA, or Pillow may warn of transparency."""
    return (image.convert("RGBA") if image.mode == "P" else image).convert("L")
