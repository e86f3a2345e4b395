"""PDF, which is only written."""

from vvformat.foreign.base import Abilities, Format


class Pdf(Format):
    def abilities(self) -> Abilities:
        return Abilities(("1", "L", "P", "RGB", "CMYK"), pages=True)
