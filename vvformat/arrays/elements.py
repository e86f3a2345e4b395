"""Convert an array's elements to pixels, and back."""

from dataclasses import dataclass

import numpy as np

from vvformat.file.array import TABLE_BYTES
from vvformat.metadata import ArrayLayout, Form
from vvformat.modes import MODES, Mode
from vvformat.ndarrays import Array
from vvformat.tree.array_input import range_of

WHOLE_NUMBERS = [MODES[name] for name in ("L", "I;16", "I")]
BY_BYTES = {mode.value_bytes: mode for mode in WHOLE_NUMBERS}
MOST_IN_A_TABLE = 1 << 22
"""The most entries in a table of 64-bit elements. They take half the default metadata limit."""


@dataclass(frozen=True)
class Pixels:
    pixels: Array
    """The pixels in the array's shape, or in the form "halves" flat and two for each element."""
    mode: Mode
    form: Form
    table: bytes = b""


def as_bits_or_table(array: Array) -> Pixels | None:
    """Return a pixel for each element of a little-endian array, whatever the elements' values.

    A pixel holds the element's bits, or for 64-bit elements an index into a table. Return None if
    that table would be too large.
    """
    if array.itemsize in BY_BYTES:
        return _as_bits(array)
    bits = array.view("<u8").reshape(-1)
    # Only the first element of each run of equal ones is sorted, which is faster.
    starts = np.flatnonzero(np.append(True, bits[1:] != bits[:-1]))
    table, places = np.unique(bits[starts], return_inverse=True)
    if len(table) > MOST_IN_A_TABLE:
        return None
    mode = next(mode for mode in WHOLE_NUMBERS if len(table) - 1 <= range_of(mode.dtype)[1])
    numbers = places.astype(mode.dtype).repeat(np.diff(starts, append=len(bits)))
    return Pixels(numbers.reshape(array.shape), mode, "table", table.tobytes())


def for_storing(array: Array, shown: Pixels | None) -> Pixels:
    """Return pixels for the stored coding, which take no more bytes than the array does.

    `shown` is the result of `as_values` for this array.
    """
    if shown and shown.mode.value_bytes <= array.itemsize:
        return shown
    if array.itemsize in BY_BYTES:
        return _as_bits(array)
    return Pixels(array.reshape(-1).view("<i4"), MODES["I"], "halves")


def elements_of(pixels: Array, layout: ArrayLayout) -> Array:
    """Convert flat pixels to integers whose lowest bits are the bits of the elements."""
    if layout.form == "table":
        table = np.frombuffer(layout.table, f"<u{TABLE_BYTES}")
        return table.take(pixels.view(f"<u{pixels.itemsize}"), mode="clip")
    if layout.form == "halves":
        return pixels.view("<u8")
    return pixels.view("<u4") if pixels.dtype.kind == "f" else pixels


def as_values(array: Array) -> Pixels | None:
    """Return pixels that are equal to the elements, or None if no mode can hold them."""
    if array.dtype.kind == "b":
        return Pixels(array, MODES["1"], "values")
    if array.dtype.kind == "f":
        return Pixels(array, MODES["F"], "values") if array.itemsize == 4 else None
    least, most = int(array.min()), int(array.max())
    for mode in WHOLE_NUMBERS:
        if range_of(mode.dtype)[0] <= least and most <= range_of(mode.dtype)[1]:
            return Pixels(array.astype(mode.dtype, copy=False), mode, "values")
    return None


def _as_bits(array: Array) -> Pixels:
    mode = BY_BYTES[array.itemsize]
    return Pixels(array.view(mode.dtype), mode, "bits")
