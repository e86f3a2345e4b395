"""BMP, and DIB, which is a BMP without its first 14 bytes."""

import re
from collections.abc import Iterator, Sequence
from typing import IO

import construct as c
import numpy as np
from PIL import Image

from vvformat.foreign.base import Abilities, Format, Info, Request
from vvformat.foreign.decoding import encoded, load, opened, whole
from vvformat.foreign.reporting import changed, leave_out, leave_out_trailing
from vvformat.frames.frame import Frame, frame_from
from vvformat.frames.pixels import to_image
from vvformat.limits import Limits

FILE_HEADER = c.Struct(c.Const(b"BM"), c.Padding(8), "pixels_start" / c.Int32ul)
HEADER = c.Struct(
    "length" / c.Int32ul,
    c.Padding(10),
    "depth" / c.Int16ul,
    "compression" / c.Int32ul,
    "pixel_bytes" / c.Int32ul,
    c.Padding(32),
    "colour_space" / c.Bytes(4),
    "calibration" / c.Bytes(48),
    "intent" / c.Int32ul,
    "profile_start" / c.Int32ul,
    "profile_bytes" / c.Int32ul,
)
"""The layout of BITMAPV5HEADER. Older headers are prefixes of it, except for the very first."""
FIRST_HEADER_BYTES = 12
"""The length of the oldest header, BITMAPCOREHEADER."""
PLAIN, RUN_LENGTHS, HOLDING_A_FILE = 0, (1, 2), (4, 5)
"""Values of the header's `compression`: none, RLE, and an embedded JPEG or PNG."""
GREY_DEPTHS = {"1": 1, "L": 8}
"""The bits a pixel that Pillow assumes, whatever the header says, if it finds a palette to be black
and white or a grey ramp.
"""
CALIBRATED, EMBEDDED, LINKED = bytes(4), b"DEBM", b"KNIL"
"""Values of the header's `colour_space`, whose letters are stored in reverse."""


class Bmp(Format):
    signature = re.compile(b"BM.{12}[\x0c-\x7c]\0\0\0", re.DOTALL)

    def read(self, file: IO[bytes], limits: Limits) -> Iterator[Frame]:
        data = whole(file)
        front = FILE_HEADER.sizeof() if data.startswith(b"BM") else 0
        length = min(c.Int32ul.parse(data[front:]), HEADER.sizeof())
        known = data[front : front + length]
        # The oldest header's width and height have 2 bytes each, not 4.
        if length <= FIRST_HEADER_BYTES:
            known = known[:4] + bytes(4) + known[4:]
        header = HEADER.parse(known.ljust(HEADER.sizeof(), b"\0"))
        if header.compression in HOLDING_A_FILE:
            raise ValueError(
                "this BMP wraps a JPEG or a PNG, which Pillow cannot read; save it from a viewer"
            )
        image = opened(data, self.name, limits)
        start = image.tile[0][2]  # type: ignore[attr-defined]
        pixel_bytes = image.height * 4 * -(-image.width * header.depth // 32)
        end = start + (header.pixel_bytes if header.compression in RUN_LENGTHS else pixel_bytes)
        info: Info = {"dpi": image.info.get("dpi")}
        if header.colour_space == EMBEDDED:
            profile_start = front + header.profile_start
            info["icc_profile"] = data[profile_start : profile_start + header.profile_bytes]
            end = max(end, profile_start + header.profile_bytes)
        elif header.colour_space == LINKED or (
            header.colour_space == CALIBRATED and any(header.calibration)
        ):
            leave_out("the BMP's own colour space")
        if GREY_DEPTHS.get(image.mode, header.depth) != header.depth:
            image = self._with_its_palette(data, front + header.length, limits)
        frame = frame_from(load(image), info, {})
        if end > start:
            leave_out_trailing(data[end:])
        if (header.depth, header.compression, image.mode) == (32, PLAIN, "RGB"):
            spare = np.frombuffer(data[start : start + pixel_bytes], np.uint8)[3::4]
            if spare.any() and spare.min() < 255:
                frame = changed(
                    frame, "the fourth byte of each pixel, which may be alpha, is left out"
                )
        yield frame

    def abilities(self) -> Abilities:
        return Abilities(("1", "L", "P", "RGB"))

    def write(self, frames: Sequence[Frame], request: Request) -> bytes:
        frame = frames[0]
        dpi = frame.metadata.dpi or (0, 0)  # Without an explicit 0, Pillow would write 96 dpi.
        return encoded(to_image(frame.pixels, frame.mode, frame.metadata), self.name, dpi=dpi)

    def _with_its_palette(self, data: bytes, palette_start: int, limits: Limits) -> Image.Image:
        """Load the image in mode P, although its palette is grey.

        Pillow drops a grey palette, so the first colour, black, is altered while it loads the file.
        """
        tinted = data[:palette_start] + b"\1" + data[palette_start + 1 :]
        image = load(opened(tinted, self.name, limits))
        image.putpalette([0, 0, 0, *(image.getpalette() or ())[3:]])
        return image
