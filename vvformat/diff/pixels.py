"""Find the pixels in which two frames differ, whatever their modes and sizes."""

from dataclasses import dataclass

import numpy as np

from vvformat.frames.adapting import adapted, look_of, with_deep_alpha
from vvformat.frames.frame import Frame
from vvformat.ndarrays import Array
from vvformat.rectangles import Box

BYTE_TO_WORD = 257
"""Multiplying by this takes the range of 8 bits to that of 16."""


@dataclass(frozen=True)
class PixelDifference:
    mask: Array
    """True where they differ, as (rows, columns). It covers both, and so what only one has."""
    count: int
    largest: float
    """The most by which a sample differs. It is infinite between a number and none."""

    @property
    def box(self) -> Box:
        """The smallest box that holds all the pixels that differ. There must be some."""
        columns, rows = (np.flatnonzero(self.mask.any(axis)) for axis in (0, 1))
        return int(columns[0]), int(rows[0]), int(columns[-1]) + 1, int(rows[-1]) + 1


def pixel_difference(old: Frame, new: Frame, tolerance: float) -> PixelDifference:
    """Compare frames that are laid on each other at their upper left corners.

    A pixel differs if any of its samples does by more than `tolerance`.
    """
    (columns, width), (rows, height) = map(sorted, zip(old.size, new.size, strict=True))
    mask = np.zeros((height, width), bool)
    for frame in (old, new):
        mask[: frame.size[1], : frame.size[0]] = True
    first, second = (np.atleast_3d(each)[:rows, :columns] for each in _samples(old, new, tolerance))
    shared = mask[:rows, :columns]
    shared[:] = False
    for channel in range(first.shape[2]):
        shared |= first[..., channel] != second[..., channel]
    distances = _distances(first[shared], second[shared])
    shared[shared] = is_far = distances > tolerance
    largest = float(distances[is_far].max(initial=0))
    return PixelDifference(mask, int(np.count_nonzero(mask)), largest)


def _distances(first: Array, second: Array) -> Array:
    """Return the largest difference of a sample in each of some pixels."""
    with np.errstate(invalid="ignore"):
        apart = np.abs(np.subtract(first, second, dtype=np.result_type(first, second, np.float32)))
    if first.dtype.kind == "f" or second.dtype.kind == "f":
        apart[np.isnan(apart)] = np.inf
        apart[np.isnan(first) & np.isnan(second)] = 0
    else:  # Two large integers can round to one float.
        apart = np.maximum(apart, first != second)
    return np.asarray(apart.max(axis=1, initial=0))


def _samples(old: Frame, new: Frame, tolerance: float) -> tuple[Array, Array]:
    """Return the pixels of both in one form, in which equal samples mean equal pixels."""
    frames = old, new
    if look_of(old) == look_of(new) and not old.mode.is_bilevel:
        if not old.mode.is_indexed:
            return old.pixels, new.pixels
        # Labels may have the same colour, and differ all the same.
        if not tolerance:
            return _with_index(old), _with_index(new)
    are_numbers = any(frame.mode.peak is None for frame in frames)
    if are_numbers and all(frame.mode.channels == 1 for frame in frames):
        return old.pixels, new.pixels
    first, second = _colours(old), _colours(new)
    if first.dtype == second.dtype:
        return first, second
    first, second = (c if c.itemsize > 1 else c * np.uint16(BYTE_TO_WORD) for c in (first, second))
    return first, second


def _with_index(frame: Frame) -> Array:
    """Return each pixel's colour, and a last sample that tells apart indices of one colour."""
    colours = frame.metadata.palette_colours()
    earlier_twins = np.tril((colours[:, None] == colours).all(axis=2), -1).sum(axis=1)
    return np.column_stack([colours, earlier_twins.astype(np.uint8)]).take(frame.pixels, axis=0)


def _colours(frame: Frame) -> Array:
    """Return the pixels as RGBA, with 16 bits if they have them."""
    if frame.mode.bits != 16:
        return adapted(frame, ("RGBA",), ()).pixels
    pixels = with_deep_alpha(frame).pixels
    return pixels if frame.mode.is_rgb else pixels[..., [0, 0, 0, 1]]
