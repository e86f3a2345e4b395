"""PNG, APNG, and Apple's variant CgBI."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import IO

from PIL import Image

from vvformat.foreign.base import Abilities, Format, Info, Request, is_animated, strings_in
from vvformat.foreign.decoding import file_behind, whole
from vvformat.foreign.png import chunks, reading, writing
from vvformat.foreign.png.metadata import BLOCKS, InfoReader
from vvformat.frames.frame import Frame
from vvformat.tree.limits import Limits

KEYED_MODES = ("1", "L", "P", "RGB", "I;16")

SKIPPED_BY_PILLOW = (*BLOCKS, b"mDCv", b"cLLi", b"sBIT")
FRONT_BYTES = 1 << 16
"""Those chunks precede the pixels. Only a large profile or text can push them further than this."""


class Png(Format):
    signature = re.compile(re.escape(chunks.SIGNATURE))

    def read(self, file: IO[bytes], limits: Limits) -> Iterator[Frame]:
        return reading.read(whole(file), limits)

    def true_info(self, image: Image.Image) -> Info:
        with file_behind(image) as file:
            skipped = _skipped_by_pillow(file) if file else {}
        return skipped | super().true_info(image)

    def text_of(self, image: Image.Image) -> dict[str, str]:
        if not is_animated(image):  # else asking would decode every frame again
            with suppress(AttributeError):
                return dict(image.text)  # type: ignore[attr-defined]
        return strings_in(image)

    def each_frame(self, image: Image.Image) -> Iterator[Image.Image]:
        if is_animated(image) and (start := image.tell()):
            image.seek(getattr(image, "n_frames", 1) - 1)  # Pillow can rewind only from there
            image.seek(0)
            yield from super().each_frame(image)
            image.seek(start)
        else:
            yield from super().each_frame(image)

    def abilities(self) -> Abilities:
        return Abilities(
            (*KEYED_MODES, "LA", "RGBA"), KEYED_MODES, orientation=True, animation=True
        )

    def write(self, frames: Sequence[Frame], request: Request) -> bytes:
        return writing.write(frames)


def _skipped_by_pillow(file: IO[bytes]) -> Info:
    file.seek(0)
    front = file.read(FRONT_BYTES)
    if b"IDAT" not in front:
        front += file.read()
    if not any(tag in front for tag in SKIPPED_BY_PILLOW):
        return {}
    wanted = [each for each in chunks.walk(front)[0] if each.tag in SKIPPED_BY_PILLOW]
    return InfoReader(Limits()).read(wanted)
