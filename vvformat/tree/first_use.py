"""Number things in the order of their first use. Compiled: see `compiled.py`."""

import numpy as np

from vvformat.compiled import zeros
from vvformat.ndarrays import Numbers

try:
    import cython
except ImportError:
    from vvformat import compiled as cython


def renumber(numbers: Numbers, count: int) -> Numbers:
    """Renumber `numbers` in place by first use, and return the old number of each new one.

    All of them must be below `count`. The time depends on how many there are, and not on `count`.
    """
    if not cython.compiled:
        return _by_sorting(numbers)
    used = np.empty(min(len(numbers), count), np.uint32)
    return used[: _in_one_pass(numbers.data, zeros(count), used.data)]


def _in_one_pass(numbers: memoryview, ordinals: memoryview, used: memoryview) -> int:
    # `ordinals` holds 1 + the new number of each old one, or 0 until that is first seen.
    found = 0
    with cython.nogil:
        for at in range(len(numbers)):
            old = numbers[at]
            if not ordinals[old]:
                used[found] = old
                found += 1
                ordinals[old] = found
            numbers[at] = ordinals[old] - 1
    return found


def _by_sorting(numbers: Numbers) -> Numbers:
    used, firsts, places = np.unique(numbers, return_index=True, return_inverse=True)
    order = firsts.argsort()
    numbers[:] = order.argsort()[places]
    return used[order]
