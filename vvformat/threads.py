"""Use more than one core, unless the caller has asked for one."""

import os
from collections.abc import Callable, Sequence
from typing import TypeVar

MOST_THREADS = 4
"""The most threads to use. Each holds the planes of a patch, so more would cost too much memory."""

T = TypeVar("T")
U = TypeVar("U")


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def thread_count() -> int:
    """Return how many threads to use. OMP_NUM_THREADS=1 is the usual way to ask for one."""
    return 1 if os.environ.get("OMP_NUM_THREADS") == "1" else min(core_count(), MOST_THREADS)


def in_parallel(function: Callable[[T], U], items: Sequence[T]) -> list[U]:
    """Map `function` over `items` on several threads. This helps only if it releases the GIL."""
    if len(items) < 2 or thread_count() < 2:
        return list(map(function, items))
    from concurrent.futures import ThreadPoolExecutor  # A small picture need not pay for this.

    with ThreadPoolExecutor(thread_count()) as pool:
        # After Ctrl-C, `map` cancels the items that have not started.
        return list(pool.map(function, items))
