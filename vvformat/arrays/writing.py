"""Encode an array as a .vvc file."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vvformat import codings
from vvformat.arrays.elements import Pixels, as_bits_or_table, as_values, for_storing
from vvformat.arrays.slices import Order, as_frames, best_slices, usual_order
from vvformat.file.array import DTYPES
from vvformat.file.header import Header
from vvformat.file.reading import warn_if_over_limits
from vvformat.file.signature import SIGNATURE
from vvformat.file.writing import build_file, build_part
from vvformat.metadata import ArrayLayout, Metadata
from vvformat.modes import MODES
from vvformat.ndarrays import Array
from vvformat.rectangles import MAX_SIDE
from vvformat.tree.picture import Picture

SAMPLES, SAMPLE_AREA, SAMPLE_SIDE = 6, 1 << 10, 64
"""The number of crops that `_may_suit` tests, and their intended area and width in elements."""
MOSTLY_FLAT, WORTH_THE_TIME = 0.75, 0.25
"""The thresholds of `_may_suit`, either of which is enough.

The first is the least share of elements that equal their neighbour. The second is the largest share
of the crops' raw bytes that their tree may take.
"""


def encode_array(array: ArrayLike, *, coding: str | None = None) -> bytes:
    """Return a .vvc that holds an array of bools, integers or floats exactly, whatever its shape.

    Its frames are the slices along whichever axis promises the smallest file. Data that does not
    suit the tree, such as noise, is stored as it is. If you name a `coding`, as in
    `vvformat.encode`, it is tried on all the data, however long that takes.
    """
    data = file_of_array(array, coding)
    warn_if_over_limits(data, drawn=True)
    return data


def file_of_array(given: ArrayLike, coding: str | None) -> bytes:
    codings.choose(coding)
    if np.ma.is_masked(given):
        raise TypeError("a masked array would lose its mask: give its `filled(value)` instead")
    array = np.asarray(given)
    check_dtype(array.dtype)
    if max(array.shape, default=0) > MAX_SIDE:
        raise ValueError(f"no axis may be longer than {MAX_SIDE:,}, as one of {array.shape} is")
    writer = _Writer(array)
    if not array.size:
        return writer.stored(Pixels(np.zeros((), bool), MODES["1"], "bits"))
    elements, shown = writer.elements, as_values(writer.elements)
    plain = for_storing(elements, shown)
    if (coding or _may_suit(elements)) and (pixels := shown or as_bits_or_table(elements)):
        data = writer.tree(pixels, coding)
        if len(data) <= plain.mode.raw_bytes(plain.pixels.size):
            return data
        return min(data, writer.stored(plain), key=len)
    return writer.stored(plain)


def check_dtype(dtype: np.dtype[Any]) -> None:
    if dtype.kind not in "biuf" or dtype.newbyteorder("<") not in DTYPES:
        raise TypeError(f"dtype must be bool, or integers or floats of up to 64 bits, not {dtype}")


class _Writer:
    def __init__(self, array: Array) -> None:
        self._array = array
        self.elements = np.asarray(array, array.dtype.newbyteorder("<"), order="C")

    def tree(self, pixels: Pixels, coding: str | None) -> bytes:
        order, skeleton = best_slices(pixels.pixels, pixels.mode)
        return build_file(
            [Picture(skeleton, pixels.mode, self._metadata(pixels, order))], coding, as_trees=True
        )

    def stored(self, pixels: Pixels) -> bytes:
        shape, order = self.elements.shape, usual_order(self.elements.shape)
        sides = [shape[axis] for axis in order if self.elements.size]
        frames, height, width = as_frames(np.broadcast_to(0, sides)).shape
        size = width * pixels.pixels.size // math.prod(sides), height
        coding, body = codings.store(pixels.pixels, pixels.mode)
        header = Header(size, pixels.mode, frames, coding, lossless=True, more_parts=False)
        return SIGNATURE + build_part(
            header, self._metadata(pixels, order), body, None, compact=True
        )

    def _metadata(self, pixels: Pixels, order: Order) -> Metadata:
        array = self._array
        layout = ArrayLayout(
            dtype=array.dtype,
            shape=array.shape,
            order=order,
            fortran=bool(np.isfortran(array)),
            form=pixels.form,
            table=pixels.table,
        )
        return Metadata(array=layout)


def _may_suit(elements: Array) -> bool:
    """Guess from a few crops whether a tree would shrink the array.

    Sampling saves time, because the tree is slowest on exactly the data that it cannot shrink.
    """
    if elements.size <= 4 * SAMPLES * SAMPLE_AREA:
        return True
    frames = as_frames(elements.squeeze())
    rows = min(frames.shape[1], SAMPLE_AREA // min(frames.shape[2], SAMPLE_SIDE))
    columns = min(frames.shape[2], SAMPLE_AREA // rows)
    depth = min(len(frames), max(2, SAMPLE_AREA // (rows * columns)))
    room = np.subtract(frames.shape, (depth, rows, columns))
    corners = (room * (2 * number + 1) // (2 * SAMPLES) for number in range(SAMPLES))
    crops = np.stack([frames[z : z + depth, y : y + rows, x : x + columns] for z, y, x in corners])
    along = (crops.swapaxes(0, axis) for axis in (1, 2, 3) if crops.shape[axis] > 1)
    if any(np.mean(each[1:] == each[:-1]) >= MOSTLY_FLAT for each in along):
        return True
    shown = as_values(crops)
    plain, pixels = for_storing(crops, shown), shown or as_bits_or_table(crops)
    most = WORTH_THE_TIME * plain.mode.raw_bytes(plain.pixels.size)
    return pixels is not None and len(_Writer(crops).tree(pixels, None)) <= most
