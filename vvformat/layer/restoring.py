# cython: boundscheck=False
"""The last two steps of a patch: the restoration filter and the colour matrix (SPEC.md, 11.8)."""

import numpy as np

from vvformat.compiled import Grid
from vvformat.layer.planes import Plane, extended, halved, inner_shape, new_plane

try:
    import cython
except ImportError:
    from vvformat import compiled as cython

if not cython.compiled:
    from vvformat.constants import MARGIN


TAPS = ((0, 1), (1, 0), (1, 1), (1, -1), (0, 2), (2, 0), (1, 2), (2, 1), (1, -2), (2, -1))
"""The (y, x) offset of each tap. The opposite offset has the same weight."""
FILTER_CLASSES = 15
"""The number of filters: no direction or one of four, times three grades of energy."""


def filter_classes(directions: Plane, energy: Plane, least: int, most: int) -> Plane:
    grades = np.add(energy > least, energy > most, dtype=np.int16)
    return np.asarray((directions + 1 >> 1) + 5 * grades, np.int16)


def filtered(plane: Plane, classes: Plane, weights: Plane) -> Plane:
    """Return the plane after the restoration filter.

    `classes` gives the class of each cell of 2x2 positions. `weights` has the shape (classes, taps)
    and is in 32nds.
    """
    shape, taps = inner_shape(extended(plane)), np.array(TAPS, np.intp)
    if halved(shape) != inner_shape(classes) or weights.shape != (FILTER_CLASSES, len(TAPS)):
        raise ValueError("the classes or the weights do not fit the plane")
    result = new_plane(shape)
    lines = np.zeros((len(TAPS), plane.shape[1]), np.int16)
    _filter(
        plane.data,
        classes.data,
        weights.data,
        taps.data,
        lines.data,
        np.zeros(plane.shape[1], np.int32).data,
        result.data,
    )
    return result


def coloured(planes: list[Plane], matrix: list[list[int]]) -> Plane:
    """Turn one or three planes into bytes of shape (rows, columns, channels).

    `matrix` holds the weight of each plane in each channel, in 64ths.
    """
    shape = inner_shape(*planes)
    pixels = np.empty((*shape, len(planes)), np.uint8)
    views = [plane.data for plane in planes * 3][:3]
    for channel, weights in enumerate(matrix[: len(planes)]):
        a, b, c = [*weights, 0, 0][:3]
        _mix(
            views[0],
            views[1],
            views[2],
            a,
            b,
            c,
            np.empty(shape[1], np.uint8).data,
            pixels.data,
            channel,
        )
    return pixels


def wrapped(number: int) -> int:
    """Wrap a number into the range of a signed 16-bit integer."""
    return (number + 0x8000 & 0xFFFF) - 0x8000


def _filter(
    plane: Grid,
    classes: Grid,
    weights: Grid,
    taps: Grid,
    lines: Grid,
    sums: memoryview,
    result: Grid,
) -> None:
    """Filter `plane` into `result`.

    `lines` is scratch space for each tap's weight in each column, so that a tap takes one pass over
    a row.
    """
    right = plane.shape[1] - MARGIN
    with cython.nogil:
        for y in range(MARGIN, plane.shape[0] - MARGIN):
            for cell in range(0 if y & 1 else classes.shape[1] - 2 * MARGIN):
                chosen = max(0, min(weights.shape[0] - 1, classes[y + MARGIN >> 1, MARGIN + cell]))
                for tap in range(taps.shape[0]):
                    weight = weights[chosen, tap]
                    lines[tap, MARGIN + 2 * cell] = lines[tap, MARGIN + 2 * cell + 1] = weight
            for x in range(MARGIN, right):
                sums[x] = 16
            for tap in range(taps.shape[0]):
                down, across = taps[tap, 0], taps[tap, 1]
                for x in range(MARGIN, right):
                    pair = plane[y + down, x + across] + plane[y - down, x - across]
                    sums[x] += lines[tap, x] * wrapped(pair - 2 * plane[y, x])
            for x in range(MARGIN, right):
                result[y, x] = wrapped(plane[y, x] + (sums[x] >> 5))


def _mix(
    first: Grid,
    second: Grid,
    third: Grid,
    a: int,
    b: int,
    c: int,
    line: memoryview,
    pixels: Grid,
    channel: int,
) -> None:
    with cython.nogil:
        for y in range(pixels.shape[0]):
            for x in range(pixels.shape[1]):
                row, column = MARGIN + y, MARGIN + x
                total = a * first[row, column] + b * second[row, column] + c * third[row, column]
                sample = (total + 512 >> 10) + 128
                line[x] = max(0, min(255, sample))
            for x in range(pixels.shape[1]):
                pixels[y, x, channel] = line[x]
