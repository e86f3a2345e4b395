# cython: boundscheck=False
"""Measure gradients and edges in decoded planes, to guide finer detail (SPEC.md, section 11.4)."""

import numpy as np

from vvformat.compiled import Grid
from vvformat.layer.planes import Plane, extended, halved, inner_shape, new_plane

try:
    import cython
except ImportError:
    from vvformat import compiled as cython

if not cython.compiled:
    from vvformat.constants import MARGIN

MOST_GRADIENT = 1023
"""The bound on a gradient, which keeps a sum of two products of gradients within 21 bits."""
ACTIVITIES = 22
"""The number of values of an *activity*, which is the bit length of an energy."""

ACTIVITY_OF = np.array([(n << shift).bit_length() for shift in (0, 11) for n in range(2048)]).clip(
    0, 21
)
"""The activity of each energy below 2048, followed by that of each multiple of 2048."""

Gradients = tuple[Plane, Plane]
"""The horizontal and the vertical gradient of a plane."""


def gradients(plane: Plane) -> Gradients:
    """Return the gradients at each position. The plane's margin must repeat its edges."""
    across, down = new_plane(inner_shape(plane)), new_plane(inner_shape(plane))
    _differences(plane.data, across.data, 0, 1)
    _differences(plane.data, down.data, 1, 0)
    return across, down


def cell_gradients(plane: Plane) -> Gradients:
    """Return the gradients within each cell of 2x2 positions (SPEC.md, section 11.8)."""
    across, down = new_plane(halved(inner_shape(plane))), new_plane(halved(inner_shape(plane)))
    _cell_differences(plane.data, across.data, down.data)
    return across, down


def correlation(ours: Gradients, theirs: Gradients, sign: int = 1) -> Plane:
    """Return the smoothed dot product of two gradients at each position.

    With `sign` -1, the vertical product is subtracted from the horizontal one instead.
    """
    products = new_plane(inner_shape(*ours, *theirs), np.int32)
    _multiply(ours[0].data, theirs[0].data, ours[1].data, theirs[1].data, sign, products.data)
    return smoothed(products)


def smoothed(plane: Plane) -> Plane:
    """Return a 32-bit plane smoothed with the weights 1, 2, 1 in both directions."""
    result = new_plane(inner_shape(plane), np.int32)
    _smooth(extended(plane).data, result.data)
    return result


def directions(slopes: Gradients, energy: Plane, calm: int, *, eight: bool) -> Plane:
    """Return 1 + the edge's direction at each position, or 0 where no edge stands out from `calm`.

    Directions are in eighths of a half turn. Without `eight`, only the even ones occur.
    """
    axial, diagonal = correlation(slopes, slopes, -1), correlation(slopes, slopes[::-1])
    result = new_plane(inner_shape(energy, axial))
    _classify(energy.data, axial.data, diagonal.data, calm, 5 if eight else 12, result.data)
    return result


def by_activity(energy: Plane, table: list[int]) -> Plane:
    """Return the table's entry for each position's activity, which is its energy's bit length."""
    result = new_plane(inner_shape(energy))
    if any(table):
        entries = np.array(table, np.int16).take(ACTIVITY_OF)
        _look_up(energy.data, entries.data, result.data)
    return result


def _differences(plane: Grid, result: Grid, down: int, across: int) -> None:
    with cython.nogil:
        for y in range(MARGIN, plane.shape[0] - MARGIN):
            for x in range(MARGIN, plane.shape[1] - MARGIN):
                rise = plane[y + down, x + across] - plane[y - down, x - across] >> 2
                result[y, x] = max(-MOST_GRADIENT, min(MOST_GRADIENT, rise))


def _cell_differences(plane: Grid, across: Grid, down: Grid) -> None:
    with cython.nogil:
        for y in range(MARGIN, across.shape[0] - MARGIN):
            top = 2 * y - MARGIN
            for x in range(MARGIN, across.shape[1] - MARGIN):
                falling = plane[top + 1, 2 * x - MARGIN + 1] - plane[top, 2 * x - MARGIN]
                rising = plane[top, 2 * x - MARGIN + 1] - plane[top + 1, 2 * x - MARGIN]
                across[y, x] = max(-MOST_GRADIENT, min(MOST_GRADIENT, falling + rising >> 2))
                down[y, x] = max(-MOST_GRADIENT, min(MOST_GRADIENT, falling - rising >> 2))


def _multiply(a: Grid, b: Grid, c: Grid, d: Grid, sign: int, result: Grid) -> None:
    with cython.nogil:
        for y in range(a.shape[0]):
            for x in range(a.shape[1]):
                flipped = sign * d[y, x]
                result[y, x] = a[y, x] * b[y, x] + c[y, x] * flipped


def _smooth(plane: Grid, result: Grid) -> None:
    with cython.nogil:
        for y in range(MARGIN, plane.shape[0] - MARGIN):
            for x in range(MARGIN, plane.shape[1] - MARGIN):
                left = plane[y - 1, x - 1] + 2 * plane[y, x - 1] + plane[y + 1, x - 1]
                middle = plane[y - 1, x] + 2 * plane[y, x] + plane[y + 1, x]
                right = plane[y - 1, x + 1] + 2 * plane[y, x + 1] + plane[y + 1, x + 1]
                result[y, x] = left + 2 * middle + right >> 4


def _classify(
    energy: Grid, axial: Grid, diagonal: Grid, calm: int, slope: int, result: Grid
) -> None:
    """Fill `result` with the directions of the edges.

    `axial` and `diagonal` are proportional to the cosine and the sine of twice the angle.
    """
    with cython.nogil:
        for y in range(energy.shape[0]):
            for x in range(energy.shape[1]):
                a, b = max(axial[y, x], -axial[y, x]), max(diagonal[y, x], -diagonal[y, x])
                sector = 1 + (12 * a < slope * b) - (12 * b <= slope * a)
                sector = 4 - sector if axial[y, x] < 0 else sector
                sector = -sector & 7 if diagonal[y, x] < 0 else sector
                length = max(a, b) + (3 * min(a, b) >> 3)
                result[y, x] = (sector + 1) * (2 * length > energy[y, x] + calm)


def _look_up(energy: Grid, table: memoryview, result: Grid) -> None:
    with cython.nogil:
        for y in range(energy.shape[0]):
            for x in range(energy.shape[1]):
                large = energy[y, x] >> 11
                result[y, x] = table[(2048 + large if large else energy[y, x]) & 4095]
