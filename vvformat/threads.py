"""Use more than one core, unless the caller has asked for one."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

MOST_THREADS = 4
"""Each holds a patch's planes, so memory is a reason to stop here."""

T = TypeVar("T")
U = TypeVar("U")


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def thread_count() -> int:
    """OMP_NUM_THREADS=1 is the usual request to keep to one core."""
    return 1 if os.environ.get("OMP_NUM_THREADS") == "1" else min(core_count(), MOST_THREADS)


def in_parallel(function: Callable[[T], U], items: Sequence[T]) -> list[U]:
    """For work that releases the GIL."""
    if len(items) < 2 or thread_count() < 2:
        return list(map(function, items))
    with ThreadPoolExecutor(thread_count()) as pool:
        return list(pool.map(function, items))  # which cancels the rest after Ctrl-C
