"""The executors that vvconvert starts: processes on this machine, or a Dask cluster."""

import logging
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager, nullcontext
from functools import partial
from typing import Any

from vvformat.convert.batch import Workers

THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)
MOST_WORKERS_ON_WINDOWS = 61
CONNECT_SECONDS = 10
PATIENCE_SECONDS = 60
"""How long a Dask cluster may be without workers before the batch gives up."""


def local_workers(count: int) -> Workers:
    # Each worker gets one core, so BLAS must not start threads on the others.
    for name in THREAD_VARIABLES:
        os.environ[name] = "1"
    if sys.platform == "win32":
        count = min(count, MOST_WORKERS_ON_WINDOWS)
    return Workers(partial(_process_pool, count), restarts=True, width=2 * count)


@contextmanager
def cluster_workers(address: str) -> Iterator[Workers]:
    """Connect to a Dask scheduler, and yield its workers.

    Raise ImportError if Dask is missing, and OSError if the scheduler does not answer.
    """
    from distributed import Client

    last_seen = time.monotonic()

    def check() -> None:
        nonlocal last_seen
        try:
            threads = client.nthreads() if client.status == "running" else None
        except Exception:  # The type of the error depends on when the connection was lost.
            threads = None
        if threads is None:
            raise ConnectionError(f"the scheduler at {address} is gone")
        if threads:
            last_seen = time.monotonic()
        elif time.monotonic() - last_seen > PATIENCE_SECONDS:
            raise ConnectionError(f"the scheduler at {address} has no workers")

    logging.disable()  # Dask would log tracebacks for errors that we report ourselves.
    try:
        with Client(address, timeout=CONNECT_SECONDS, set_as_default=False) as client:
            yield Workers(lambda: nullcontext(client.get_executor(pure=False)), check=check)
    finally:
        logging.disable(logging.NOTSET)


@contextmanager
def _process_pool(count: int) -> Iterator[Executor]:
    # Workers are spawned, because a forked one would inherit a BLAS that has started its threads.
    pool = _Pool(count, multiprocessing.get_context("spawn"), _prepare_worker)
    try:
        yield pool
    except BaseException:
        for worker in multiprocessing.active_children():
            worker.kill()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


class _Pool(ProcessPoolExecutor):
    """A pool whose workers never see Ctrl-C, even while they start. The main process handles it."""

    def submit(self, function: Any, /, *args: Any, **kwargs: Any) -> Future[Any]:
        if not hasattr(signal, "pthread_sigmask"):
            return super().submit(function, *args, **kwargs)
        # A worker that is started by this call inherits the signal mask.
        before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            return super().submit(function, *args, **kwargs)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _prepare_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
