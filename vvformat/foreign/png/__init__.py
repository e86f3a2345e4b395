"""PNG, APNG, and Apple's variant CgBI.

`chunks.py` splits a file into chunks and joins them again, and `metadata.py` converts the ancillary
ones. `reading.py` has Pillow decode each frame's data, and composites an animation. `writing.py`
has Pillow code what changes in each frame, and adds the other chunks.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import IO

from construct import ConstructError
from PIL import Image

from vvformat.foreign.base import Abilities, Format, Info, Request, strings_in
from vvformat.foreign.decoding import whole
from vvformat.foreign.png import chunks, deep, reading, writing
from vvformat.foreign.png.metadata import BLOCKS, InfoReader
from vvformat.foreign.reopening import file_behind, is_animated
from vvformat.foreign.reporting import leave_out_unconfirmed
from vvformat.frames.frame import Frame
from vvformat.limits import Limits

KEYED_MODES = ("1", "L", "P", "RGB", "I;16", "RGB;16")
"""The modes in which a tRNS chunk can give transparency."""

SKIPPED_BY_PILLOW = (*BLOCKS, b"mDCv", b"cLLi", b"sBIT")
FRONT_BYTES = 1 << 16
"""How many bytes are read at first to find the chunks that Pillow skips.

Those precede the pixels, so only a large profile or text can push them further than this.
"""


class Png(Format):
    signature = re.compile(re.escape(chunks.SIGNATURE))

    def read(self, file: IO[bytes], limits: Limits) -> Iterator[Frame]:
        return reading.read(whole(file), limits)

    def corrected_info(self, image: Image.Image) -> Info:
        info = super().corrected_info(image)
        key = info.get("transparency") if image.mode == "L" else None
        with file_behind(image) as file:
            skipped = _skipped_by_pillow(file, key) if file else {}
            if skipped and not self.is_file_of(image, file):
                # An edit may have used the bits that sBIT calls insignificant.
                leave_out_unconfirmed(*sorted(skipped.keys() - info.keys() - {"sbit"}))
                return info
        if "transparency" in skipped:
            del info["transparency"]
        return skipped | info

    def has_deep_colour(self, file: IO[bytes]) -> bool:
        file.seek(len(chunks.SIGNATURE) + chunks.HEAD_BYTES)
        return deep.is_deep(chunks.HEADER.parse_stream(file))

    def text_of(self, image: Image.Image) -> dict[str, str]:
        # For an animation, reading `image.text` would decode every frame again.
        if not is_animated(image):
            with suppress(AttributeError):
                return dict(image.text)  # type: ignore[attr-defined]
        return strings_in(image)

    def each_frame(self, image: Image.Image) -> Iterator[Image.Image]:
        if is_animated(image) and (start := image.tell()):
            # Pillow can rewind only from the last frame.
            image.seek(getattr(image, "n_frames", 1) - 1)
            image.seek(0)
            yield from super().each_frame(image)
            image.seek(start)
        else:
            yield from super().each_frame(image)

    def abilities(self) -> Abilities:
        return Abilities(
            (*KEYED_MODES, "LA", "RGBA", "LA;16", "RGBA;16"),
            KEYED_MODES,
            orientation=True,
            animation=True,
        )

    def write(self, frames: Sequence[Frame], request: Request) -> bytes:
        return writing.write(frames)


def _skipped_by_pillow(file: IO[bytes], grey_key: object) -> Info:
    """Return `info` for the chunks that Pillow ignores.

    It also has the transparent grey in 8 bits, if Pillow's value, `grey_key`, has not been scaled.
    """
    file.seek(0)
    front = file.read(FRONT_BYTES)
    if b"IDAT" not in front:
        front += file.read()
    if not (grey_key or any(tag in front for tag in SKIPPED_BY_PILLOW)):
        return {}
    found = chunks.walk(front)[0]
    info = InfoReader(Limits()).read(each for each in found if each.tag in SKIPPED_BY_PILLOW)
    del info["text"]
    first = {chunk.tag: chunk.data for chunk in reversed(found)}
    with suppress(KeyError, ConstructError):
        key, depth = int.from_bytes(first[b"tRNS"]), chunks.HEADER.parse(first[b"IHDR"]).depth
        if grey_key and grey_key == key and depth in (2, 4):
            info["transparency"] = reading.in_8_bits(key, depth)
    return info
