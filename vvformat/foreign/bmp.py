"""BMP."""

from vvformat.foreign.base import Abilities, Format


class Bmp(Format):
    def abilities(self) -> Abilities:
        return Abilities(("1", "L", "P", "RGB"))
