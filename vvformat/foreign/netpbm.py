"""PBM, PGM and PPM."""

from typing import IO

from PIL import Image

from vvformat.foreign.base import Abilities, Format


class Netpbm(Format):
    def abilities(self) -> Abilities:
        return Abilities(("1", "L", "RGB"))

    def depth(self, image: Image.Image, stream: IO[bytes]) -> int:
        tiles = getattr(image, "tile", None) or ()
        if tiles and isinstance(args := tiles[0][3], tuple):
            return args[-1].bit_length() if isinstance(args[-1], int) else 8
        return super().depth(image, stream)
