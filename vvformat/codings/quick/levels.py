"""The table of the levels that wide samples have, among which they are ranked (SPEC.md, 13.1).

A sensor leaves gaps in the histogram, and labels or floats are few among all 32-bit numbers. Their
ranks have no gaps, and often fit in 8 or 16 bits. Reading a table needs no NumPy.
"""

import sys
import zlib
from array import array
from functools import cache
from itertools import accumulate

from vvformat.binary import inflate
from vvformat.codings.quick.layout import MOST_LEVELS
from vvformat.errors import VVCError
from vvformat.ndarrays import Array, np


def build_levels(levels: Array) -> bytes:
    """Return the table of these unsigned numbers: their differences, a plane for each byte."""
    steps = np.diff(levels, prepend=levels.dtype.type(0)).astype(levels.dtype.newbyteorder("<"))
    return zlib.compress(steps.view(np.uint8).reshape(len(levels), -1).T.tobytes(), 9)


def parse_levels(table: bytes, count: int, sample_bytes: int) -> memoryview:
    """Return the level of every rank of 8 or 16 bits, as words. Ranks past the last have its."""
    planes = inflate(table, count * sample_bytes, "the table of levels")
    if len(planes) != count * sample_bytes:
        raise VVCError(f"damaged: the table of levels does not have {count:,} of them")
    interleaved = bytearray(4 * count)
    for byte in range(sample_bytes):
        interleaved[byte::4] = planes[byte * count : (byte + 1) * count]
    steps = array("I", interleaved)
    if sys.byteorder == "big":
        steps.byteswap()
    levels = array("I", [total & 0xFFFFFFFF for total in accumulate(steps)])
    return memoryview(levels + levels[-1:] * ((256 if count <= 256 else MOST_LEVELS) - count))


@cache
def every_level() -> memoryview:
    """Return the table in which each 16-bit sample stands for itself."""
    return memoryview(array("I", range(MOST_LEVELS)))
