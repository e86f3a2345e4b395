# cython: boundscheck=False, cdivision=True
"""Predict a band's coefficients, and the sizes of their residuals (SPEC.md, 11.5 and 11.6).

Along an edge the bands of a level are correlated, because what aliases in one shows in the others.
And where colour changes with brightness in the low band, it does so in the high bands too.
"""

import numpy as np

from vvformat.compiled import Grid
from vvformat.layer import tables
from vvformat.layer.planes import Bands, Plane, extended, halved, inner_shape, new_plane

try:
    import cython
except ImportError:
    from vvformat import compiled as cython

if not cython.compiled:
    from vvformat.constants import MARGIN

MOST_SLOPE = 1023
"""The largest absolute slope of a later channel against the first, in 256ths."""


def predict_along_edges(bands: Bands, band: int, directions: Plane) -> None:
    """Fill a band of the first channel from the bands before it."""
    inner_shape(extended(bands[band - 1]), directions)
    size, width = bands[0].size, bands.shape[2]
    offsets = tables.EDGE_TAPS[band - 1] @ np.array([size, width, 1], np.intp)
    weights = tables.EDGE_WEIGHTS[band - 1]
    _filter(bands.reshape(-1).data, offsets.data, weights.data, directions.data, bands[band].data)


def slopes_of(correlation: Plane, energy: Plane, calm: int) -> Plane:
    """Return the slope of a later channel against the first at each position, in 256ths."""
    result = new_plane(inner_shape(correlation, energy))
    _divide(correlation.data, energy.data, calm, result.data)
    return result


def predict_from_first(band: Plane, first: Plane, slopes: Plane, trust: int) -> None:
    """Fill a later channel's band with the first channel's band times `slopes` and `trust` / 16."""
    inner_shape(band, first, slopes)
    _multiply(first.data, slopes.data, trust, band.data)


def add_sizes(total: Plane, indices: Plane, weight: int) -> None:
    """Add the absolute indices of a band, times `weight`, to `total`.

    The band may be on the same level as `total`, or on the next coarser one.
    """
    if indices.shape == total.shape:
        _add_sizes(total.data, indices.data, weight)
    elif halved(inner_shape(total)) == inner_shape(indices):
        _add_parents(total.data, indices.data, weight)
    else:
        raise ValueError("the planes differ in shape")


def wrapped(number: int) -> int:
    """Wrap a number into the range of a signed 16-bit integer."""
    return (number + 0x8000 & 0xFFFF) - 0x8000


def _filter(
    bands: memoryview, offsets: Grid, weights: Grid, directions: Grid, result: Grid
) -> None:
    """Predict each position that has a direction, with that direction's weights.

    `offsets` has the shape (taps, 2), since two opposite positions share each weight.
    """
    width = result.shape[1]
    with cython.nogil:
        for y in range(MARGIN, result.shape[0] - MARGIN):
            for x in range(MARGIN, width - MARGIN):
                if directions[y, x]:
                    direction, at, total = directions[y, x] - 1 & 7, y * width + x, 128
                    for tap in range(offsets.shape[0]):
                        pair = bands[at + offsets[tap, 0]] + bands[at + offsets[tap, 1]]
                        total += weights[direction, tap] * pair
                    result[y, x] = wrapped(total >> 8)


def _divide(above: Grid, below: Grid, calm: int, result: Grid) -> None:
    with cython.nogil:
        for y in range(above.shape[0]):
            for x in range(above.shape[1]):
                # Doubles divide 32-bit integers exactly, and unlike those they can use vectors.
                dividend = 256 * max(above[y, x], -above[y, x])
                divisor = max(1, below[y, x] + calm)
                size = min(MOST_SLOPE, cython.cast(int, dividend / divisor))
                result[y, x] = size if above[y, x] >= 0 else -size


def _multiply(first: Grid, slopes: Grid, trust: int, result: Grid) -> None:
    with cython.nogil:
        for y in range(first.shape[0]):
            for x in range(first.shape[1]):
                slope = wrapped(trust * slopes[y, x]) >> 4
                result[y, x] = wrapped(first[y, x] * slope + 128 >> 8)


def _add_sizes(total: Grid, indices: Grid, weight: int) -> None:
    with cython.nogil:
        for y in range(total.shape[0]):
            for x in range(total.shape[1]):
                size = max(indices[y, x], wrapped(-indices[y, x]))
                total[y, x] += weight * size


def _add_parents(total: Grid, parents: Grid, weight: int) -> None:
    """Add each weighted absolute index of a coarser band to the 2x2 positions that it covers.

    If `total` has an odd width, the extra column falls in the margin.
    """
    with cython.nogil:
        for y in range(total.shape[0] - 2 * MARGIN):
            row = MARGIN + (y >> 1)
            for x in range(parents.shape[1] - 2 * MARGIN):
                size = max(parents[row, MARGIN + x], wrapped(-parents[row, MARGIN + x]))
                total[MARGIN + y, MARGIN + 2 * x] += weight * size
                total[MARGIN + y, MARGIN + 2 * x + 1] += weight * size
