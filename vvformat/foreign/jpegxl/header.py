"""Parse the fields at the start of a JPEG XL codestream (ISO/IEC 18181-1, annex D).

The decoder does not report what it leaves out, so we work that out from these fields.
"""

from dataclasses import dataclass

from vvformat.foreign.reporting import TRUNCATED
from vvformat.frames.damage import DamageError

SIGNATURE = b"\xff\x0a"
MOST_BYTES = 1 << 16
RATIOS = (None, (1, 1), (12, 10), (4, 3), (3, 2), (16, 9), (5, 4), (2, 1))
"""The aspect ratios (width, height) that a size can name. None means that the width follows."""
ALPHA, SPOT_COLOUR, COLOUR_FILTER = 0, 2, 5
"""Kinds of extra channel."""

Choices = tuple[tuple[int, int], ...]
"""The four encodings of a U32 field, each as (offset, number of bits to read and add to it).

The field's first two bits select one. The constants below give the choices of each field.
"""
SIDE = (1, 9), (1, 13), (1, 18), (1, 30)
PREVIEW_SIDE, PREVIEW_EIGHTHS = (
    ((1, 6), (65, 8), (321, 10), (1345, 12)),
    ((16, 0), (32, 0), (1, 5), (33, 9)),
)
TIMING = (
    ((100, 0), (1000, 0), (1, 10), (1, 30)),
    ((1, 0), (1001, 0), (1, 8), (1, 10)),
    ((0, 0), (0, 3), (0, 16), (0, 32)),
)
INTEGER_DEPTH, FLOAT_DEPTH = ((8, 0), (10, 0), (12, 0), (1, 6)), ((32, 0), (16, 0), (24, 0), (1, 6))
CHANNEL_COUNT, CHANNEL_KIND = ((0, 0), (1, 0), (2, 4), (1, 12)), ((0, 0), (1, 0), (2, 4), (18, 6))
SUBSAMPLING, NAME_LENGTH = ((0, 0), (3, 0), (4, 0), (1, 3)), ((0, 0), (0, 4), (16, 5), (48, 10))
FILTER_INDEX = (1, 0), (0, 2), (3, 4), (19, 8)


@dataclass
class ImageHeader:
    """The header fields that we need. The defaults are those of the standard."""

    pixels: int
    orientation: int = 1
    is_animated: bool = False
    depth: int = 8
    other_channels: int = 0
    """The number of extra channels, not counting the first alpha channel."""
    is_premultiplied: bool = False
    is_xyb: bool = True
    """Whether the colours are coded in XYB, JPEG XL's own colour space, which is never exact."""
    is_srgb: bool = True


def parse(codestream: bytes) -> ImageHeader:
    bits = _Bits(codestream[len(SIGNATURE) : MOST_BYTES])
    # The size is followed by a flag that all other fields have their defaults, and then by a flag
    # that the extra fields are present.
    header = ImageHeader(_pixels(bits))
    if bits.take(1):
        return header
    if bits.take(1):
        _read_extra_fields(bits, header)
    header.depth = _depth(bits)
    bits.take(1)  # This says whether buffers of 16 bits will do.
    _read_channels(bits, header)
    header.is_xyb, header.is_srgb = bool(bits.take(1)), bool(bits.take(1))
    return header


class _Bits:
    """Reads bits from the lowest of each byte upward."""

    def __init__(self, data: bytes) -> None:
        self._rest, self._count = int.from_bytes(data, "little"), 8 * len(data)

    def take(self, count: int) -> int:
        if count > self._count:
            raise DamageError(TRUNCATED)
        taken = self._rest & (1 << count) - 1
        self._rest, self._count = self._rest >> count, self._count - count
        return taken

    def number(self, choices: Choices) -> int:
        offset, count = choices[self.take(2)]
        return offset + self.take(count)


def _pixels(bits: _Bits) -> int:
    """Read a size, and return its width times its height."""
    in_eighths = bits.take(1)

    def side() -> int:
        return 8 * (1 + bits.take(5)) if in_eighths else bits.number(SIDE)

    height, ratio = side(), RATIOS[bits.take(3)]
    return height * (height * ratio[0] // ratio[1] if ratio else side())


def _read_extra_fields(bits: _Bits, header: ImageHeader) -> None:
    header.orientation = 1 + bits.take(3)
    if bits.take(1):  # A size at which to show the picture follows.
        _pixels(bits)
    if bits.take(1):  # The size of a preview follows.
        choices = PREVIEW_EIGHTHS if bits.take(1) else PREVIEW_SIDE
        bits.number(choices)
        if not bits.take(3):
            bits.number(choices)
    header.is_animated = bool(bits.take(1))
    if header.is_animated:
        for choices in TIMING:
            bits.number(choices)
        bits.take(1)


def _depth(bits: _Bits) -> int:
    if not bits.take(1):
        return bits.number(INTEGER_DEPTH)
    depth = bits.number(FLOAT_DEPTH)
    bits.take(4)  # These are the bits of the exponent.
    return depth


def _read_channels(bits: _Bits, header: ImageHeader) -> None:
    kinds = []
    for _ in range(bits.number(CHANNEL_COUNT)):
        if bits.take(1):  # The channel has all the defaults, which make it alpha of 8 bits.
            kinds.append(ALPHA)
            continue
        kinds.append(bits.number(CHANNEL_KIND))
        depth = _depth(bits)
        bits.number(SUBSAMPLING)
        bits.take(8 * bits.number(NAME_LENGTH))
        if kinds[-1] == ALPHA:
            header.depth = max(header.depth, depth)
            header.is_premultiplied |= bool(bits.take(1))
        elif kinds[-1] == SPOT_COLOUR:
            bits.take(4 * 16)
        elif kinds[-1] == COLOUR_FILTER:
            bits.number(FILTER_INDEX)
    header.other_channels = len(kinds) - (ALPHA in kinds)
