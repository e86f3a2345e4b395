"""What the modules that Cython compiles need in order to run as plain Python too.

Such a module has a .pxd file beside it that gives the C types, and imports `cython` like this:

    try:
        import cython
    except ImportError:
        from vvformat.tree import compiled as cython
"""

from contextlib import nullcontext

import numpy as np
from numpy.typing import DTypeLike

compiled = False
nogil = nullcontext()


def zeros(count: int, dtype: DTypeLike = np.uint32) -> memoryview:
    """A table whose items read as Python ints, and whose pages cost nothing until written."""
    return np.zeros(count, dtype).data
