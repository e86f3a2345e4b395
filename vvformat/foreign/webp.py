"""WebP."""

from typing import Any

from vvformat.foreign.base import Abilities, Format, without_timing
from vvformat.tree.metadata import Metadata


class WebP(Format):
    def abilities(self) -> Abilities:
        return Abilities(("RGB", "RGBA"), exif=True, animation=True, quality=True)

    def true_info(self, image: Any) -> dict[str, Any]:
        return without_timing(image, super().true_info(image))

    def options(self, metadata: Metadata, quality: float | None) -> dict[str, Any]:
        return {"lossless": True, "exact": True} if quality is None else {"quality": round(quality)}
