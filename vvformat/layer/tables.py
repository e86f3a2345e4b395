"""The layer's fixed numbers (SPEC.md, section 11.9). They were fitted to photographs."""

import numpy as np

# fmt: off
EDGE_TABLES = (
    (
        ( -2,  4,  1, -1, -1, -1),
        ( 10,-30, 37,-17,  4, -4),
        ( 12,-28, 29,-14, -1,  2),
        (  7,-14, 15, -6, -7,  5),
        (  0,  0,  1,  0, -5,  4),
        ( -4, 10,-10,  5, -7,  6),
        (-11, 23,-23, 12, -6,  5),
        (-16, 37,-33, 11,  2, -1),
    ),
    (
        (  0, -6,  0,  1,  5,  0,  0,  0,  0, -1),
        (  4, -4, -6,-10,  2, 14,  2, -5,  6, -3),
        (  6,  5,-18,-22, -6, 35,  7,-17, 19,-11),
        ( 10,  6,-19,-31, -6, 40,  5,-10, 11, -5),
        ( -1, -1, -1,  4,  0, -1,  1, -1,  2,  1),
        (-20,  7,  9, 41, -7,-30, -5, 11, -9,  4),
        (-20,  9,  7, 40, -9,-27,-12, 21,-19,  8),
        ( -8, -4,  5, 19,  2,-14, -3,  6, -6,  2),
    ),
    (
        ( -1,  0,  0,  0,  0,  1, -1,  1,  0, -2,  0,  0,  2,  0,  1, -4, -1,  0,  3, -5),
        ( -1,  5, -6,  2,  4,-12, 13, -5, -5, -2,  4, 11,  2, -9, -3,  6, -8,  4,  3, -6),
        ( -4, 11,-12,  6, 10,-26, 27,-12, -7, 10, 13, 21, -7,-25, -8, 20,-21, 10,  7, -7),
        ( -3,  5, -4,  2,  5,-13, 12, -4, -3,  4,  4,  9, -4,-11, -5,  9, -8,  3, -4,  4),
        (  0, -1,  0,  0,  0,  0,  0,  1, -1,  4,  2,  0, -5, -2,  1, -2,  2, -1, -2,  2),
        (  2, -6,  6, -2, -4, 11,-11,  4,  5,  3, -4, -8, -5,  6,  4,-10, 11, -6, -4,  3),
        (  6,-12, 11, -4,-12, 28,-27, 10,  9,  7, -8,-20, -4, 20, 11,-24, 22, -7, 11, -7),
        (  1, -4,  5, -2, -4, 11,-12,  5,  1, -4, -5, -6,  3,  8,  5, -7,  9, -4,  4, -4),
    ),
)
"""The weight of each pair of `EDGE_TAPS` in 256ths, by high band and edge direction."""

SIZE_WEIGHTS = (
    (
        ( 68, 19, 55, 24, 26, 12,  7,  0,  0,  0),
        ( 72, 42, 47,  3, 22, 12,  6, 18,  0,  0),
        ( 64, 34, 42,  9, 32, 15,  0,  9,  9,  0),
    ),
    (
        ( 52, 14, 52, 16, 19,  5, 14,  0,  0,  0),
        ( 61, 25, 36,  1, 17,  5, 14, 19,  0,  0),
        ( 46, 14, 35,  2, 24,  7,  7, 14, 14,  0),
    ),
    (
        ( 61, 25, 62, 17, 18,  8,  5,  0,  0, 17),
        ( 76, 37, 39,  1, 18,  7,  6, 23,  0, 18),
        ( 49, 20, 34,  3, 24,  8,  0, 21, 20, 13),
    ),
)
"""The weights for an index's expected size, by group and high band: `SIZES` in SPEC.md.

The first six are for neighbours in the same band, and the last four for other bands.
"""

FIRST_CHANCES = (
    ( 254, 251, 247, 245, 243, 240, 233, 223, 199, 169, 128,  92,  64,  45,  34,  25),
    ( 253, 254, 253, 251, 250, 248, 246, 243, 238, 229, 210, 178, 140, 104,  74,  54),
    ( 243, 246, 233, 225, 225, 225, 216, 213, 208, 200, 186, 166, 139, 108,  78,  60),
    ( 254, 247, 235, 226, 214, 198, 164, 128,  97,  77,  57,  42,  29,  23,  21,  16),
    ( 255, 254, 255, 254, 253, 252, 251, 249, 243, 229, 201, 164, 124,  90,  63,  47),
    ( 250, 248, 245, 242, 237, 237, 238, 234, 231, 222, 204, 179, 146, 114,  83,  63),
)
"""The initial probability of a 0 for the magnitude counters, in 256ths: `FIRST` in SPEC.md.

The rows are three unary bins of the even quantiser, and then three of the odd one. Each column
serves two classes.
"""

QUIET_CHANCES = ( 255, 255, 254, 251, 249, 245, 240, 236, 230, 227, 223, 217, 211, 207, 203, 198)
"""The initial probability that a quiet segment is skipped, in 256ths: `QUIET` in SPEC.md."""
# fmt: on

COUNTER_RATES = (65536 // (2 * np.arange(128) + 3)).astype(np.int32)
"""The learning rate of a counter whose count is n, which is 1 / (n + 1.5), in 32768ths."""

_LENGTHS = np.array([number.bit_length() for number in range(8, 2048 + 8)])
_LEADS = np.arange(8, 2048 + 8) >> _LENGTHS - 3
CLASS_OF = np.minimum(4 * _LENGTHS - 20 + _LEADS, 31).astype(np.uint8)
"""The context class of each expected size. There are four classes for each doubling."""

EDGE_WINDOWS = (
    ((0, (-1, 1), (-1, 2)),),
    ((0, (-1, 2), (-1, 1)), (1, (0, 1), (-2, 1))),
    ((0, (-1, 2), (-1, 2)), (1, (-1, 2), (-1, 1)), (2, (-1, 1), (-1, 2))),
)
"""The windows that predict each high band: (band, first and last row, first and last column)."""


def _taps(windows: tuple[tuple[int, tuple[int, int], tuple[int, int]], ...]) -> list[object]:
    pairs: list[object] = []
    for band, (top, bottom), (left, right) in windows:
        places = [(band, y, x) for y in range(top, bottom + 1) for x in range(left, right + 1)]
        pairs += zip(places[: len(places) // 2], reversed(places), strict=False)
    return pairs


EDGE_TAPS = [np.array(_taps(windows), np.intp) for windows in EDGE_WINDOWS]
"""For each high band, the (band, row, column) of two opposite positions, as (taps, 2, 3)."""
EDGE_WEIGHTS = [np.array(weights, np.int16) for weights in EDGE_TABLES]
