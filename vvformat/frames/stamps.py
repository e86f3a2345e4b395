"""Values of Pillow's `info` that remember the picture of which they are true.

GeoTIFF's tags and an uneven resolution do not record a size themselves. A stamped value equals the
plain one, and travels with `info` through every crop and turn, where `edits.py` finds it again.
"""

import zlib
from typing import Any

from PIL import Image

from vvformat.rectangles import Size


class StampedGeotiff(bytes):
    size: Size | None = None
    """None if no picture that Pillow gives is the right one."""
    checksum: int | None = None
    """That of the right pixels, once they are known."""


class StampedDpi(tuple[float, ...]):
    size: Size | None = None


def stamp(info: dict[Any, Any], size: Size | None) -> None:
    if info.get("geotiff"):
        info["geotiff"] = StampedGeotiff(info["geotiff"])
        info["geotiff"].size = size
    if (dpi := info.get("dpi")) and dpi[0] != dpi[1]:
        info["dpi"] = StampedDpi(dpi)
        info["dpi"].size = size


def checksum_of(image: Image.Image) -> int:
    """Hash the image's greys, so that most changes of mode count as no change."""
    is_wide = image.mode.startswith(("I", "F", "LAB"))  # These would be clipped, or refused.
    return zlib.crc32((image if is_wide else greys_of(image)).tobytes())


def greys_of(image: Image.Image) -> Image.Image:
    """A palette goes by way of RGBA, since Pillow would warn about its transparency."""
    return (image.convert("RGBA") if image.mode == "P" else image).convert("L")
