"""Icons of Windows and macOS, which hold a picture in several sizes."""

from collections.abc import Iterator, Sequence
from typing import IO

from PIL import Image

from vvformat.foreign.base import Abilities, Format, Request
from vvformat.foreign.decoding import encoded, opened
from vvformat.frames.frame import Frame, image_of
from vvformat.limits import Limits
from vvformat.notes import note_loss

USUAL_SIDES = (16, 24, 32, 48, 64, 128, 256)
"""The usual sides of a Windows icon, in pixels. The last is the largest that it can have."""


class Icon(Format):
    def read(self, file: IO[bytes], limits: Limits) -> Iterator[Frame]:
        image = opened(file, self.name, limits)
        # An ICO may hold one size in several depths, so its entries are counted.
        directory = getattr(image, "ico", None)
        if len(directory.entry if directory else image.info.get("sizes", ())) > 1:
            note_loss("only the largest size of the icon is kept")
        return self.read_by_pillow(image, limits)


class WindowsIcon(Icon):
    def abilities(self) -> Abilities:
        return Abilities(("L", "RGB", "RGBA"))

    def write(self, frames: Sequence[Frame], request: Request) -> bytes:
        """Write the picture's own size too, since Pillow would write only the usual sizes."""
        image = image_of(frames[0])
        sizes = [(side, side) for side in USUAL_SIDES if side <= min(image.size)]
        if max(image.size) > USUAL_SIDES[-1]:
            image.thumbnail((USUAL_SIDES[-1], USUAL_SIDES[-1]), Image.Resampling.LANCZOS)
        return encoded(image, self.name, sizes=[*sizes, image.size])
