"""JPEG 2000."""

from typing import IO

from PIL import Image

from vvformat.foreign.base import Format, start_of

SIZE_MARKER = b"\xff\x4f\xff\x51"
DEPTH_OFFSET = 42


class Jpeg2000(Format):
    def depth(self, image: Image.Image, stream: IO[bytes]) -> int:
        rest = start_of(stream).partition(SIZE_MARKER)[2]
        return (rest[DEPTH_OFFSET - len(SIZE_MARKER)] & 0x7F) + 1 if rest else 8
