"""GIF.

`blocks.py` splits a file into its blocks. `reading.py` has Pillow decode each image block, and
composites them into frames. `writing.py` makes an image block of what changes in each frame.
"""

import re
from collections.abc import Iterator, Sequence
from typing import IO

from PIL import Image

from vvformat.foreign.base import Abilities, Format, Info, Request
from vvformat.foreign.decoding import whole
from vvformat.foreign.gif import reading, writing
from vvformat.foreign.reopening import is_animated
from vvformat.frames.frame import Frame
from vvformat.limits import Limits


class Gif(Format):
    signature = re.compile(b"GIF8[79]a")
    has_palette = True

    def read(self, file: IO[bytes], limits: Limits) -> Iterator[Frame]:
        return reading.read(whole(file), limits)

    def corrected_info(self, image: Image.Image) -> Info:
        info = super().corrected_info(image)
        if image.mode not in ("P", "L"):
            # It is an index into a palette that Pillow has already applied.
            info.pop("transparency", None)
        if isinstance(info.get("loop"), int):
            info["loop"] = reading.plays_of(info["loop"])
        return info

    def each_frame(self, image: Image.Image) -> Iterator[Image.Image]:
        """Yield each frame, and convert an animation's palette frames to RGB or RGBA.

        Pillow gives the later frames in those modes, and only frames of one mode can share types.
        """
        animated = is_animated(image)
        for current in super().each_frame(image):
            colours = "RGBA" if current.has_transparency_data else "RGB"
            yield current.convert(colours) if animated and current.mode == "P" else current

    def abilities(self) -> Abilities:
        return Abilities(("L", "P", "RGB", "RGBA"), ("L", "P"), animation=True)

    def write(self, frames: Sequence[Frame], request: Request) -> bytes:
        return writing.write(frames)
