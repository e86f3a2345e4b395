"""FITS, which is only read. Pillow gives the first plane unscaled, so we read the values again."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import IO

import numpy as np

from vvformat.foreign.base import Format
from vvformat.foreign.decoding import whole
from vvformat.foreign.reporting import TRUNCATED, changed
from vvformat.frames.damage import DamageError
from vvformat.frames.frame import Frame
from vvformat.limits import Limits
from vvformat.modes import MODES
from vvformat.ndarrays import Array

CARD_BYTES, BLOCK_BYTES = 80, 2880
NUMBER_CARD = re.compile(rb"(\w+) *= *([-+]?(?:\d+\.?\d*|\.\d+)(?:[ED][-+]?\d+)?) *(?:/|$)")
DTYPES = {8: "u1", 16: ">i2", 32: ">i4", -32: ">f4", -64: ">f8"}
"""The NumPy dtype for each value of the header's BITPIX."""


class Fits(Format):
    holds_measurements = True

    def read(self, file: IO[bytes], limits: Limits) -> Iterator[Frame]:
        (frame,) = super().read(file, limits)
        data = whole(file)
        numbers, start = _first_header(data)
        if not numbers.get("NAXIS") or numbers.get("BITPIX") not in DTYPES:
            yield changed(
                frame, "the values of a picture that is not the first array are unchecked"
            )
            return
        (width, height), dtype = frame.size, np.dtype(DTYPES[int(numbers["BITPIX"])])
        planes = math.prod(int(numbers.get(f"NAXIS{axis}", 1)) for axis in range(3, 10))
        limits.check("total_pixels", count := planes * height * width)
        if not 0 < count * dtype.itemsize <= len(data) - start:
            raise DamageError(TRUNCATED)
        stored = np.frombuffer(data, dtype, count, start)
        values = stored.reshape(planes, height, width)[:, ::-1]  # FITS stores the bottom row first.
        scale, zero = numbers.get("BSCALE", 1), numbers.get("BZERO", 0)
        cube = _holding(frame, values if (scale, zero) == (1, 0) else values * float(scale) + zero)
        if any(data.startswith(b"XTENSION", at) for at in range(start, len(data), BLOCK_BYTES)):
            cube = changed(cube, "the extensions after the first array are left out")
        yield from (replace(cube, pixels=plane) for plane in cube.pixels)


def _first_header(data: bytes) -> tuple[dict[str, float], int]:
    """Return the numeric keywords of the primary header, and the offset of its array."""
    numbers: dict[str, float] = {}
    for at in range(0, len(data), CARD_BYTES):
        card = data[at : at + CARD_BYTES]
        if card.rstrip() == b"END":
            return numbers, (at // BLOCK_BYTES + 1) * BLOCK_BYTES
        if found := NUMBER_CARD.match(card):
            numbers[found[1].decode()] = float(found[2].replace(b"D", b"E"))
    raise DamageError("damaged: the header of this FITS has no end")


def _holding(frame: Frame, values: Array) -> Frame:
    """Return the frame with these values, in its own mode if they fit, or else in a wider one."""
    for mode in (frame.mode, MODES["I"], MODES["F"]):
        with np.errstate(invalid="ignore", over="ignore"):
            frame = replace(frame, pixels=values.astype(mode.dtype), mode=mode)
        if np.array_equal(frame.pixels, values, equal_nan=True):
            return frame
    return changed(frame, "the values are rounded to floats of 32 bits")
