"""Decode a .vvc file into the array that it holds."""

import io
import math
from dataclasses import replace
from typing import Any

import numpy as np

from vvformat.api import checked_limits
from vvformat.arrays.elements import elements_of
from vvformat.errors import VVCError
from vvformat.file.drawing import Drawer
from vvformat.file.reading import Part, read_parts, starts_an_album, within_memory
from vvformat.limits import Limits
from vvformat.metadata import ArrayLayout
from vvformat.ndarrays import Array

Slab = tuple[Part, ArrayLayout]
"""A part that holds an array, or a run of steps along its slowest axis."""

WORTH_GATHERING = 1 << 12
"""The number of elements in a slice from which `_copy` works slice by slice."""


def decode_array(data: Any, *, limits: Limits | None = None) -> Array:
    """Return the array that `encode_array` stored in `data`, with its dtype, byte order and shape.

    Raises:
        VVCError: The bytes are damaged, hold no array, or are over `limits`.
    """
    limits = checked_limits(limits)
    return joined(slabs_in(data, limits), limits)


def joined(slabs: list[Slab], limits: Limits) -> Array:
    """Decode the slabs into the one array that they make."""
    if len(slabs) == 1:
        return drawn(*slabs[0], limits)
    layout = joined_layout([layout for _, layout in slabs])
    limits.check("total_pixels", math.prod(layout.shape))
    array, start = within_memory(_empty, layout), 0
    for part, own in slabs:
        slab = drawn(part, own, limits)
        whole, slab = (array.T, slab.T) if layout.fortran else (array, slab)
        whole[start : (start := start + len(slab))] = slab
    return array


def slabs_in(data: Any, limits: Limits) -> list[Slab]:
    """Read and check a file's chunks, and return its parts and layouts without decoding pixels."""
    try:
        stream = io.BytesIO(data if isinstance(data, bytes) else memoryview(data).tobytes())
    except TypeError:
        raise TypeError(f"data must be bytes, not {data!r:.60}") from None
    if not (slabs := slabs_of([] if starts_an_album(stream) else read_parts(stream, limits))):
        raise VVCError("this .vvc holds pictures, and not an array; vvformat.read opens it")
    return slabs


def slabs_of(parts: list[Part]) -> list[Slab]:
    """Return each part with its layout if together they make one array, or else nothing."""
    slabs = [(part, layout) for part in parts if (layout := part.front.metadata.array)]
    fortran = any(layout.fortran for _, layout in slabs)
    rest = slice(-1) if fortran else slice(1, None)
    kinds = {(each.dtype, len(each.shape), each.shape[rest]) for _, each in slabs}
    is_whole = len(slabs) == len(parts) and len(kinds) == 1
    return slabs if is_whole and (len(slabs) == 1 or slabs[0][1].shape) else []


def joined_layout(layouts: list[ArrayLayout]) -> ArrayLayout:
    """Return the dtype, shape and memory order of the array that slabs make together."""
    first, fortran = layouts[0], any(layout.fortran for layout in layouts)
    shape, slowest = list(first.shape), -fortran
    if len(layouts) > 1:
        shape[slowest] = sum(layout.shape[slowest] for layout in layouts)
    return replace(first, shape=tuple(shape), fortran=fortran)


def drawn(part: Part, layout: ArrayLayout, limits: Limits) -> Array:
    """Decode the part's frames, and return them as the array that `layout` describes."""
    header = part.front.header
    part.check_drawing(limits)
    array = within_memory(_empty, layout)
    drawer = Drawer(part)
    if not array.size:
        drawer.pixels(0)
        return array
    bits = array.view(np.dtype(f"u{array.itemsize}").newbyteorder(array.dtype.byteorder))
    in_order = bits.transpose(layout.order)
    if in_order.flags.c_contiguous and layout.form != "halves":
        for frame, place in enumerate(in_order.reshape(header.frames, -1)):
            np.copyto(place, elements_of(drawer.pixels(frame).reshape(-1), layout), "unsafe")
        return array
    pixels = np.empty(
        (header.frames, *header.size[::-1], *header.mode.pixel_shape), header.mode.dtype
    )
    for frame in range(header.frames):
        pixels[frame] = drawer.pixels(frame)
    source = (
        elements_of(pixels.reshape(-1), layout)
        .reshape(in_order.shape)
        .transpose(np.argsort(layout.order))
    )
    _copy(*((bits.T, source.T) if layout.fortran else (bits, source)))
    return array


def _empty(layout: ArrayLayout) -> Array:
    try:
        return np.empty(layout.shape, layout.dtype, "F" if layout.fortran else "C")
    except ValueError as error:
        raise VVCError(f"NumPy cannot make an array of shape {layout.shape}: {error}") from error


def _copy(target: Array, source: Array) -> None:
    """Copy a transposed array into `target`.

    Large slices are first copied to contiguous memory, which stays in the CPU's cache. That makes
    the transposition several times as fast.
    """
    if target.ndim < 3 or target[0].size < WORTH_GATHERING:
        np.copyto(target, source, "unsafe")
        return
    for place, piece in zip(target, source, strict=True):
        if place.ndim > 2:
            _copy(place, piece)
        else:
            np.copyto(place, piece.copy("K"), "unsafe")
