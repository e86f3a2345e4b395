"""Encode an array as a .vvc file."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vvformat import codings
from vvformat.arrays import guessing
from vvformat.arrays.elements import Pixels, as_bits_or_table, as_values, for_storing
from vvformat.arrays.slices import Order, as_frames, as_pictures, best_slices, usual_order
from vvformat.codings import Coding
from vvformat.compilation import COMPILED
from vvformat.file.array import DTYPES
from vvformat.file.header import Header
from vvformat.file.reading import warn_if_over_limits
from vvformat.file.signature import SIGNATURE
from vvformat.file.writing import build_part, encode_part
from vvformat.metadata import ArrayLayout, Metadata
from vvformat.modes import MODES
from vvformat.ndarrays import Array
from vvformat.rectangles import MAX_SIDE
from vvformat.tree.picture import Picture
from vvformat.tree.raster import Content, Raster

NEWER_SHARE = 0.97
"""A coding that release 2 lacks is used only if it takes at most this share of the bytes."""
SMALL_ARRAY, WORTH_THE_TIME = 24_576, 0.25
"""A tree is tried on an array of this many elements, or whose crops shrink to this share as one."""


def encode_array(array: ArrayLike, *, coding: str | None = None) -> bytes:
    """Return a .vvc that holds an array of bools, integers or floats exactly, whatever its shape.

    Labels become a tree of the slices along whichever axis promises the smallest file, and
    measurements get the quick coding. Other data is deflated or stored as it is. If you name a
    `coding`, as in `vvformat.encode`, it is tried on all the data, however long that takes.
    """
    data = file_of_array(array, coding)
    warn_if_over_limits(data, drawn=True)
    return data


def file_of_array(given: ArrayLike, coding: str | None) -> bytes:
    return SIGNATURE + part_of_array(given, coding)


def part_of_array(
    given: ArrayLike, coding: str | None, *, may_turn: bool = True, more_parts: bool = False
) -> bytes:
    """Return the chunks of one part. Without `may_turn`, its frames show the array as it is."""
    codings.choose(coding)
    if np.ma.is_masked(given):
        raise TypeError("a masked array would lose its mask: give its `filled(value)` instead")
    array = np.asarray(given)
    check_dtype(array.dtype)
    if max(array.shape, default=0) > MAX_SIDE:
        raise ValueError(f"no axis may be longer than {MAX_SIDE:,}, as one of {array.shape} is")
    return _Writer(array, may_turn, more_parts).smallest(coding)


def check_dtype(dtype: np.dtype[Any]) -> None:
    if dtype.kind not in "biuf" or dtype.newbyteorder("<") not in DTYPES:
        raise TypeError(f"dtype must be bool, or integers or floats of up to 64 bits, not {dtype}")


class _Writer:
    """Codes one array in the ways that may suit it. Each method returns the chunks of a part."""

    def __init__(self, array: Array, may_turn: bool, more_parts: bool) -> None:
        self._array, self._may_turn, self._more_parts = array, may_turn, more_parts
        self._elements = np.asarray(array, array.dtype.newbyteorder("<"), order="C")
        self._order = usual_order(array.shape)

    @cached_property
    def _shown(self) -> Pixels | None:
        return as_values(self._elements)

    @cached_property
    def _pixels(self) -> Pixels | None:
        return self._shown or as_bits_or_table(self._elements)

    @cached_property
    def _plain(self) -> Pixels:
        return for_storing(self._elements, self._shown)

    @property
    def _raw_bytes(self) -> int:
        return self._plain.mode.raw_bytes(self._plain.pixels.size)

    def smallest(self, coding: str | None) -> bytes:
        if not self._array.size:
            return self._stored(Pixels(np.zeros((), bool), MODES["1"], "bits"))
        if coding is not None:
            return self._unless_stored_is_smaller(self._tree(coding))
        if COMPILED and not self._may_turn and self._is_colour() and (picture := self._quick()):
            return picture  # The other codings would show its channels as columns.
        is_flat = guessing.is_mostly_flat(self._elements)
        tries_tree = is_flat or self._may_suit_a_tree()
        best = self._unless_stored_is_smaller(self._tree(None) if tries_tree else None)
        quick = self._quick() if COMPILED and not is_flat else None
        if quick and len(quick) < NEWER_SHARE * len(best):
            best = quick
        return self._zipped(int(NEWER_SHARE * len(best))) or best

    def _is_colour(self) -> bool:
        if not (shown := self._shown):
            return False
        pixels = shown.pixels.transpose(self._order)
        return as_pictures(pixels, shown.mode, shown.form)[1].channels > 1

    def _may_suit_a_tree(self) -> bool:
        """Guess whether a tree would shrink the array. It is slowest on data that it cannot."""
        if self._elements.size <= SMALL_ARRAY or guessing.repeats_a_slice(self._elements):
            return True
        crops = _Writer(guessing.crops_of(self._elements), self._may_turn, False)
        tree = crops._tree(None)
        return tree is not None and len(tree) <= WORTH_THE_TIME * crops._raw_bytes

    def _unless_stored_is_smaller(self, part: bytes | None) -> bytes:
        if part and len(SIGNATURE + part) <= self._raw_bytes:
            return part
        return min(filter(None, (part, self._stored(self._plain))), key=len)

    def _tree(self, coding: str | None) -> bytes | None:
        if (pixels := self._pixels) is None:
            return None
        order, skeleton = best_slices(pixels.pixels, pixels.mode, may_turn=self._may_turn)
        return self._part(Picture(skeleton, pixels.mode, self._metadata(pixels, order)), coding)

    def _quick(self) -> bytes | None:
        if not (self._shown or guessing.has_few_values(self._elements)) or not self._pixels:
            return None
        pixels = self._pixels
        frames, mode = as_pictures(pixels.pixels.transpose(self._order), pixels.mode, pixels.form)
        metadata = self._metadata(pixels, self._order)
        return self._part(replace(Raster.of_frames(frames, mode), metadata=metadata), None)

    def _part(self, content: Content, coding: str | None) -> bytes:
        return encode_part(
            content, coding, lambda done, size: None, more_parts=self._more_parts, as_trees=True
        )

    def _stored(self, pixels: Pixels) -> bytes:
        return self._raw_part(pixels, *codings.store(pixels.pixels, pixels.mode))

    def _zipped(self, most: int) -> bytes | None:
        pixels = self._plain
        length = max(1, self._raw_bytes // self._array.size)
        found = codings.zip_up(pixels.pixels, pixels.mode, length, most)
        part = found and self._raw_part(pixels, *found)
        return part if part and len(part) <= most else None

    def _raw_part(self, pixels: Pixels, coding: Coding, body: bytes) -> bytes:
        sides = [self._array.shape[axis] for axis in self._order if self._array.size]
        frames, height, width = as_frames(np.broadcast_to(0, sides)).shape
        size = width * pixels.pixels.size // math.prod(sides), height
        header = Header(size, pixels.mode, frames, coding, True, self._more_parts)
        return build_part(header, self._metadata(pixels, self._order), body, None, compact=True)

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
