"""JPEG and MPO."""

from typing import Any

from PIL import ExifTags

from vvformat.foreign.base import Abilities, Format, lossy_options
from vvformat.tree.metadata import Metadata

Tag = ExifTags.Base
JPEG_XMP_PREFIX = b"http://ns.adobe.com/xap/1.0/\0"


class Jpeg(Format):
    def abilities(self) -> Abilities:
        return Abilities(("L", "RGB", "CMYK"), exif=True, quality=True, exact=False)

    def true_info(self, image: Any) -> dict[str, Any]:
        info = super().true_info(image)
        _correct_jpeg(image, info)
        return info

    def options(self, metadata: Metadata, quality: float | None) -> dict[str, Any]:
        return lossy_options(quality)


class Mpo(Format):
    extras = "pictures"

    def is_searched_for(self) -> bool:
        return True  # Pillow opens it as a JPEG

    def true_info(self, image: Any) -> dict[str, Any]:
        info = super().true_info(image)
        _correct_jpeg(image, info)
        return info


def _correct_jpeg(image: Any, info: dict[str, Any]) -> None:
    if info.get("jfif_unit") not in (1, 2) and Tag.XResolution not in image.getexif():
        info.pop("dpi", None)  # Pillow's 72 for an EXIF block that gives none
    for marker, segment in image.applist:  # Pillow does this itself from 11.0
        if marker == "APP1" and segment.startswith(JPEG_XMP_PREFIX):
            info.setdefault("xmp", segment.removeprefix(JPEG_XMP_PREFIX))
