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

import numpy as np
from numpy.typing import NDArray

compiled = False
nogil = nullcontext()

CACHE_LINE, SMALL_TABLE, HUGE_PAGE = 64, 1 << 17, 1 << 21
"""In bytes."""

T = TypeVar("T")
Code = Literal["B", "h", "I", "q"]
"""The type of an item, as `struct` names it."""
ITEM_BYTES = {"B": 1, "h": 2, "I": 4, "q": 8}

Grid = Any
"""A memoryview of more than one dimension, which mypy cannot index."""


def boundscheck(on: bool) -> Callable[[T], T]:
    return lambda unchanged: unchanged


def prefetch(table: memoryview, place: int) -> None:
    """Compiled, this starts fetching an item into the cache. See `intrinsics.pxd`."""


def copy_rows(data: memoryview, to: int, start: int, length: int, rows: int, stride: int) -> None:
    """Copy a rectangle of `length` bytes a row to a place that does not overlap it."""
    for down in range(0, rows * stride, stride):
        data[to + down : to + down + length] = data[start + down : start + down + length]


def store(data: memoryview, at: int, value: int, length: int) -> None:
    """Write the lowest 1 to 4 bytes of a value, the lowest first."""
    data[at : at + length] = value.to_bytes(4, "little")[:length]


def zeros(count: int, code: Code = "I") -> memoryview:
    """A table whose items read as Python ints. A large one costs nothing until it is written."""
    length = count * ITEM_BYTES[code]
    if length <= SMALL_TABLE:
        return memoryview(bytearray(length)).cast(code)
    return _aligned(np.zeros(length + CACHE_LINE, np.uint8), CACHE_LINE)[:length].cast(code)


def hash_table(count: int) -> memoryview:
    """Zeros that will be used all over, at random, which is quicker in huge pages."""
    length = 4 * count
    if length < HUGE_PAGE or not hasattr(mmap, "MADV_HUGEPAGE"):
        return zeros(count)
    try:
        pages = mmap.mmap(-1, length + HUGE_PAGE, mmap.MAP_PRIVATE)
        pages.madvise(mmap.MADV_HUGEPAGE)
    except OSError:
        return zeros(count)
    return _aligned(np.frombuffer(pages, np.uint8), HUGE_PAGE)[:length].cast("I")


def _aligned(data: NDArray[np.uint8], boundary: int) -> memoryview:
    return data[-data.__array_interface__["data"][0] % boundary :].data


@cache
def warn_of_interpreting() -> None:
    warnings.warn(
        "vvformat is running interpreted, about 200 times slower, because its compiled modules "
        "are missing. Install a C compiler and reinstall vvformat; in a checkout, use "
        "`pip install -e .`",
        RuntimeWarning,
        stacklevel=2,
    )
