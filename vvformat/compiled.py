"""What the modules that Cython compiles need in order to run as plain Python too.

Such a module has a .pxd file beside it that gives the C types, and imports `cython` like this:

    try:
        import cython
    except ImportError:
        from vvformat import compiled as cython
"""

import warnings
from contextlib import nullcontext
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

compiled = False
nogil = nullcontext()

CACHE_LINE = 64

Grid = Any
"""A memoryview of more than one dimension, which mypy cannot index."""


def zeros(count: int, dtype: DTypeLike = np.uint32) -> memoryview:
    """A table whose items read as Python ints, and whose pages cost nothing until written.

    It starts on a cache line, so that what was meant to share one does.
    """
    size = np.dtype(dtype).itemsize
    padded = np.zeros(count + CACHE_LINE // size, dtype)
    start = -padded.__array_interface__["data"][0] % CACHE_LINE // size
    return padded[start : start + count].data


@cache
def warn_of_interpreting() -> None:
    warnings.warn(
        "vvformat is running interpreted, about 200 times slower, because its compiled modules "
        "are missing. Install a C compiler and reinstall vvformat; in a checkout, use "
        "`pip install -e .`",
        RuntimeWarning,
        stacklevel=2,
    )
