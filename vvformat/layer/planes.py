"""Planes of 16-bit numbers, with a margin so that loops need no special case at the edges."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from vvformat.constants import MARGIN

Plane = NDArray[Any]
"""A 2-D array of shape (rows + 2 * MARGIN, columns + 2 * MARGIN)."""
Bands = NDArray[np.int16]
"""The four planes of a level of the transform, as one array."""
Shape = tuple[int, int]
"""The numbers of rows and columns of a plane, without its margin."""


def new_plane(shape: Shape, dtype: DTypeLike = np.int16) -> Plane:
    return np.zeros((shape[0] + 2 * MARGIN, shape[1] + 2 * MARGIN), dtype)


def new_bands(shape: Shape) -> Bands:
    return np.zeros((4, shape[0] + 2 * MARGIN, shape[1] + 2 * MARGIN), np.int16)


def inside(plane: Plane) -> Plane:
    return plane[MARGIN:-MARGIN, MARGIN:-MARGIN]


def inner_shape(*planes: Any) -> Shape:
    """Return the planes' common shape without the margin, or raise ValueError if they differ.

    The code that runs without bounds checks relies on this test.
    """
    rows, columns = shape = planes[0].shape
    for plane in planes:
        if plane.shape != shape or min(shape) <= 2 * MARGIN:
            raise ValueError("the planes differ in shape")
    return rows - 2 * MARGIN, columns - 2 * MARGIN


def extended(plane: Plane) -> Plane:
    """Fill the plane's margin in place by repeating its edges, and return the plane."""
    plane[:, :MARGIN], plane[:, -MARGIN:] = plane[:, MARGIN, None], plane[:, -MARGIN - 1, None]
    plane[:MARGIN], plane[-MARGIN:] = plane[MARGIN], plane[-MARGIN - 1]
    return plane


def halved(shape: Shape, times: int = 1) -> Shape:
    """Return the shape halved this many times, rounding up."""
    return -(-shape[0] >> times), -(-shape[1] >> times)
