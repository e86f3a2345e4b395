"""What the modules that Cython compiles need in order to run as plain Python too.

Such a module has a .pxd file beside it that gives the C types, and imports `cython` like this:

    try:
        import cython
    except ImportError:
        from vvformat import compiled as cython
"""

import mmap
import warnings
from collections.abc import Callable
from contextlib import nullcontext
from functools import cache
from typing import Any, Literal, TypeVar

from vvformat.ndarrays import Array, np

compiled = False
nogil = nullcontext()

CACHE_LINE, SMALL_TABLE, HUGE_PAGE = 64, 1 << 17, 1 << 21
"""Sizes in bytes. A table of up to `SMALL_TABLE` bytes is a plain, unaligned bytearray."""

T = TypeVar("T")
Code = Literal["B", "h", "I", "q"]
"""The type of an item, as `struct` names it."""
ITEM_BYTES = {"B": 1, "h": 2, "I": 4, "q": 8}

Grid = Any
"""A memoryview of more than one dimension, which mypy cannot index."""


def boundscheck(on: bool) -> Callable[[T], T]:
    """Stand in for Cython's decorator of this name, and change nothing."""
    return lambda unchanged: unchanged


def cast(kind: Callable[[Any], T], value: object) -> T:
    """Convert a number as C would. A float loses its fraction."""
    return kind(value)


def prefetch(table: memoryview, place: int) -> None:
    """Do nothing. The compiled version in `intrinsics.pxd` prefetches the item into the cache."""


def copy_rows(data: memoryview, to: int, start: int, length: int, rows: int, stride: int) -> None:
    """Copy `rows` rows of `length` bytes from offset `start` to offset `to`.

    Rows are `stride` bytes apart. The source and the destination must not overlap.
    """
    for down in range(0, rows * stride, stride):
        data[to + down : to + down + length] = data[start + down : start + down + length]


def store(data: memoryview, at: int, value: int, length: int) -> None:
    """Write the lowest 1 to 4 bytes of a value, the lowest first."""
    data[at : at + length] = value.to_bytes(4, "little")[:length]


def zeros(count: int, code: Code = "I") -> memoryview:
    """Return a table of zeros whose items read as Python ints.

    A large table takes no memory until it is written to.
    """
    length = count * ITEM_BYTES[code]
    if length <= SMALL_TABLE:
        return memoryview(bytearray(length)).cast(code)
    return _aligned(np.zeros(length + CACHE_LINE, np.uint8), CACHE_LINE)[:length].cast(code)


def hash_table(count: int) -> memoryview:
    """Return a table of 32-bit zeros for random access, in huge pages if it is large enough."""
    length = 4 * count
    if length < HUGE_PAGE or not hasattr(mmap, "MADV_HUGEPAGE"):
        return zeros(count)
    try:
        pages = mmap.mmap(-1, length + HUGE_PAGE, mmap.MAP_PRIVATE)
        pages.madvise(mmap.MADV_HUGEPAGE)
    except OSError:
        return zeros(count)
    return _aligned(np.frombuffer(pages, np.uint8), HUGE_PAGE)[:length].cast("I")


def _aligned(data: Array, boundary: int) -> memoryview:
    return data[-data.__array_interface__["data"][0] % boundary :].data


@cache
def warn_of_interpreting() -> None:
    warnings.warn(
        "vvformat is running interpreted, hundreds of times slower, because its compiled modules "
        "are missing. Install a C compiler and reinstall vvformat; in a checkout, use "
        "`pip install -e .`",
        RuntimeWarning,
        stacklevel=2,
    )
