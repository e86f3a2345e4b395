"""Index a picture as NumPy would index its pixels, drawing only what the index selects."""

import math
import operator
from typing import Any

import numpy as np

from vvformat.limits import Limits
from vvformat.ndarrays import Array
from vvformat.tree.holes import draw, pick
from vvformat.tree.picture import Picture
from vvformat.tree.raster import Raster

Places = range | Array
"""The positions that an index selects along one axis, ascending and without repeats."""


def shape_of(picture: Picture | Raster) -> tuple[int, ...]:
    frames, (width, height) = picture.frames, picture.size
    return (frames,) * (frames > 1) + (height, width, *picture.mode.pixel_shape)


def sliced(picture: Picture | Raster, key: Any, limits: Limits) -> Any:
    """Return `pixels[key]`: draw the frames, rows and columns that it touches, then index those."""
    shape, mode = shape_of(picture), picture.mode
    drawn_axes = len(shape) - len(mode.pixel_shape)
    places, rest = list[Places](), list[Any]()
    for index in _spelled_out(key, len(shape)):
        if index is not None and index is not ... and len(places) < drawn_axes:
            some, index = _split(index, shape[len(places)])
            places.append(some)
        rest.append(index)
    *_, frames, ys, xs = range(1), *places
    limits.check("pixels", len(ys) * len(xs))
    limits.check("total_pixels", math.prod(map(len, places)) if len(frames) > 1 else 0)
    wanted = (*map(len, places), *mode.pixel_shape)
    if len(frames) == 1 and len(ys) and len(xs):
        return _crossings(picture, int(frames[0]), xs, ys).reshape(wanted)[tuple(rest)]
    pixels = np.empty(wanted, mode.dtype)
    for place, frame in enumerate(frames if pixels.size else ()):
        pixels[place] = _crossings(picture, int(frame), xs, ys)
    return pixels[tuple(rest)]


def _spelled_out(key: Any, ndim: int) -> list[Any]:
    """Return `key` as a list with an index for every axis, adding full slices where needed."""
    indices = list(key) if isinstance(key, tuple) else [key]
    dots = [place for place, index in enumerate(indices) if index is ...]
    missing = ndim - sum(index is not None and index is not ... for index in indices)
    if len(dots) > 1 or missing < 0:
        raise IndexError(f"{key!r:.60} has too many indices for a tree of {ndim} dimensions")
    if any(isinstance(index, bool | np.bool_) for index in indices):
        raise IndexError("a lone bool is no index of a tree")
    # The ellipsis stays, because in NumPy even an empty one separates two array indices.
    at = dots[0] if dots else len(indices)
    return [*indices[:at], *[slice(None)] * missing, *indices[at:]]


def _split(index: Any, length: int) -> tuple[Places, Any]:
    """Return the positions that an index touches, and the equivalent index into just those."""
    if isinstance(index, slice):
        places = range(length)[index]
        return (places, slice(None)) if places.step > 0 else (places[::-1], slice(None, None, -1))
    given = np.asarray(index)
    if given.dtype == bool and given.shape == (length,):
        given = np.flatnonzero(given)
    if given.dtype.kind not in "iu" and (given.size or given.dtype == bool):
        raise IndexError(
            f"an index must be a slice, whole numbers or one axis's mask, not {index!r:.60}"
        )
    for place in (given.min(), given.max()) if given.size else ():
        if not -length <= operator.index(place) < length:
            raise IndexError(f"index {place} is outside an axis of length {length}")
    distinct, among = np.unique(given.astype(np.intp) % length, return_inverse=True)
    return distinct, among.reshape(given.shape)[()]


def _crossings(picture: Picture | Raster, frame: int, xs: Places, ys: Places) -> Array:
    """Return a frame's pixels on the grid of the columns `xs` and the rows `ys`."""
    box = int(xs[0]), int(ys[0]), int(xs[-1]) + 1, int(ys[-1]) + 1
    if (box[2] - box[0], box[3] - box[1]) == (len(xs), len(ys)):
        return draw(picture, frame, box)
    columns, rows = (
        np.arange(p.start, p.stop, p.step) if isinstance(p, range) else p for p in (xs, ys)
    )
    return pick(picture, frame, columns, rows)
