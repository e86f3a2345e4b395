# cython: boundscheck=False
"""What decoded planes say of the detail still to come (SPEC.md, section 11.4)."""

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
"""With this, a sum of two products has at most 21 bits."""
ACTIVITIES = 22

ACTIVITY_OF = np.array([(n << shift).bit_length() for shift in (0, 11) for n in range(2048)]).clip(
    0, 21
)
"""Of each energy under 2048, and then of each multiple of that."""

Gradients = tuple[Plane, Plane]
"""Across and down."""


def gradients(plane: Plane) -> Gradients:
    """At each place of a plane whose margin repeats its edges."""
    across, down = new_plane(inner_shape(plane)), new_plane(inner_shape(plane))
    _differences(plane.data, across.data, 0, 1)
    _differences(plane.data, down.data, 1, 0)
    return across, down


def cell_gradients(plane: Plane) -> Gradients:
    """Within each cell of 2x2 places."""
    across, down = new_plane(halved(inner_shape(plane))), new_plane(halved(inner_shape(plane)))
    _cell_differences(plane.data, across.data, down.data)
    return across, down


def correlation(ours: Gradients, theirs: Gradients, sign: int = 1) -> Plane:
    """The smoothed sum of the products across and down; with `sign` -1, their difference."""
    products = new_plane(inner_shape(*ours, *theirs), np.int32)
    _multiply(ours[0].data, theirs[0].data, ours[1].data, theirs[1].data, sign, products.data)
    return smoothed(products)


def smoothed(plane: Plane) -> Plane:
    """32-bit numbers, weighted 1, 2, 1 in both directions."""
    result = new_plane(inner_shape(plane), np.int32)
    _smooth(extended(plane).data, result.data)
    return result


def directions(slopes: Gradients, energy: Plane, calm: int, *, eight: bool) -> Plane:
    """0 where no edge stands out from `calm`, and else 1 + its direction in eighths of a half turn.

    Without `eight`, only the even directions occur.
    """
    axial, diagonal = correlation(slopes, slopes, -1), correlation(slopes, slopes[::-1])
    result = new_plane(inner_shape(energy, axial))
    _classify(energy.data, axial.data, diagonal.data, calm, 5 if eight else 12, result.data)
    return result


def by_activity(energy: Plane, table: list[int]) -> Plane:
    """The table's entry for each place's activity, which is the bit length of its energy."""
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
    """`axial` and `diagonal` are the cosine and the sine of twice the edge's angle."""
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
