# cython: boundscheck=False
"""The CDF 9/7 wavelet transform in integers (SPEC.md, section 11.7).

A level has four bands of one shape. Band 0 is low-pass, and bands 1, 2 and 3 are high-pass
horizontally, vertically and in both directions.
"""

import numpy as np

from vvformat.compiled import Grid
from vvformat.layer.planes import (
    Bands,
    Plane,
    Shape,
    extended,
    halved,
    inner_shape,
    inside,
    new_bands,
    new_plane,
)

try:
    import cython
except ImportError:
    from vvformat import compiled as cython

if not cython.compiled:
    from vvformat.constants import MARGIN


WEIGHTS = ((-2, 27123), (0, -3472), (1, -7674), (0, 29066))
"""The weight of each of the four lifting steps, as an integer part and a fraction in 65536ths.

The first and third steps change the high band, and the others change the low band.
"""
LOW_GAIN = 6199
"""The factor by which lifting in both directions multiplies a flat plane, in 4096ths."""

PAIRS = ((0, 2, 1, 0), (1, 3, 1, 0), (0, 1, 0, 1), (2, 3, 0, 1))
"""The bands that are lifted together: low band, high band, and the (y, x) offset to a neighbour."""


def split(plane: Plane) -> Bands:
    """Transform a plane into four bands. An odd side is padded by repeating its last line."""
    rows, columns = halved(inner_shape(extended(plane)))
    bands = new_bands((rows, columns))
    for number, band in enumerate(bands):
        inside(band)[...] = plane[MARGIN + number // 2 :: 2, MARGIN + number % 2 :: 2][
            :rows, :columns
        ]
    for low, high, down, across in PAIRS:
        for step in range(len(WEIGHTS)):
            _step(bands[low].data, bands[high].data, down, across, step, 1)
    bands[0] = np.rint(bands[0] * np.float32(4096 / LOW_GAIN))
    return bands


def join(bands: Bands, shape: Shape) -> Plane:
    """Transform four bands back into a plane of this shape. The bands are overwritten."""
    plane, views = new_plane(shape), [band.data for band in bands]
    if halved(inner_shape(plane)) != inner_shape(*views):
        raise ValueError("the bands do not make a plane of this shape")
    _scale(views[0], LOW_GAIN)
    for low, high, down, across in reversed(PAIRS):
        for step in reversed(range(len(WEIGHTS))):
            _step(views[low], views[high], down, across, step, -1)
    _interleave(views[0], views[1], plane.data, 0)
    _interleave(views[2], views[3], plane.data, 1)
    return extended(plane)


def wrapped(number: int) -> int:
    """Wrap a number into the range of a signed 16-bit integer."""
    return (number + 0x8000 & 0xFFFF) - 0x8000


def _step(low: Grid, high: Grid, down: int, across: int, step: int, sign: int) -> None:
    whole, fraction = WEIGHTS[step]
    if step % 2:
        _lift(low, high, -down, -across, whole, fraction, sign)
    else:
        _lift(high, low, down, across, whole, fraction, sign)


def _lift(
    target: Grid, source: Grid, down: int, across: int, whole: int, fraction: int, sign: int
) -> None:
    """Add or subtract the weighted sum of two neighbours in the other band, all in 16 bits."""
    bottom, right = target.shape[0] - MARGIN, target.shape[1] - MARGIN
    with cython.nogil:
        for y in range(MARGIN, bottom):
            other = min(max(y + down, MARGIN), bottom - 1)
            source[y, MARGIN - 1], source[y, right] = source[y, MARGIN], source[y, right - 1]
            for x in range(MARGIN, right):
                a, b = source[y, x], source[other, x + across]
                change = wrapped(
                    whole * (a + b) + wrapped(fraction * a >> 16) + wrapped(fraction * b >> 16) + 1
                )
                target[y, x] = wrapped(target[y, x] + sign * change)


def _scale(plane: Grid, factor: int) -> None:
    with cython.nogil:
        for y in range(plane.shape[0]):
            for x in range(plane.shape[1]):
                plane[y, x] = wrapped(plane[y, x] * factor + 2048 >> 12)


def _interleave(even: Grid, odd: Grid, plane: Grid, first_row: int) -> None:
    """Write two bands into alternate columns of every second row, starting at `first_row`.

    If the plane has an odd side, the extra line falls in the margin.
    """
    with cython.nogil:
        for y in range(even.shape[0] - 2 * MARGIN):
            row = MARGIN + 2 * y + first_row
            for x in range(even.shape[1] - 2 * MARGIN):
                plane[row, MARGIN + 2 * x] = even[MARGIN + y, MARGIN + x]
                plane[row, MARGIN + 2 * x + 1] = odd[MARGIN + y, MARGIN + x]
