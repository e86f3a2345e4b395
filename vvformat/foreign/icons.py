"""Icons of Windows and macOS, which hold a picture in several sizes."""

from collections.abc import Iterator
from typing import IO

from vvformat.foreign.base import Format
from vvformat.foreign.decoding import opened
from vvformat.frames.frame import Frame
from vvformat.notes import note
from vvformat.tree.limits import Limits


class Icon(Format):
    def read(self, file: IO[bytes], limits: Limits) -> Iterator[Frame]:
        image = opened(file, self.name, limits)
        directory = getattr(image, "ico", None)  # one size may come in several depths
        if len(directory.entry if directory else image.info.get("sizes", ())) > 1:
            note("only the largest size of the icon is kept")
        return self.read_by_pillow(image, limits)
