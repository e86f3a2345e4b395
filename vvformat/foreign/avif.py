"""AVIF."""

from typing import IO, Any

from PIL import Image

from vvformat.foreign.base import Abilities, Format, lossy_options, start_of, without_timing
from vvformat.tree.metadata import Metadata


class Avif(Format):
    def abilities(self) -> Abilities:
        return Abilities(("RGB", "RGBA"), exif=True, animation=True, quality=True, exact=False)

    def true_info(self, image: Any) -> dict[str, Any]:
        return without_timing(image, super().true_info(image))

    def depth(self, image: Image.Image, stream: IO[bytes]) -> int:
        return max(start_of(stream).partition(b"pixi")[2][5:6], default=8)

    def options(self, metadata: Metadata, quality: float | None) -> dict[str, Any]:
        return lossy_options(quality)
