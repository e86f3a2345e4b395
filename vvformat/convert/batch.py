"""Run many jobs on an executor, so that no one file and no one worker can stop the rest."""

import os
import secrets
import sys
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    wait,
)
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from PIL import Image

from vvformat import codings
from vvformat.atomic import temporary_beside
from vvformat.convert.finding import format_of
from vvformat.convert.jobs import ConversionError, Job, Result, Settings, reason_for
from vvformat.convert.one_file import convert
from vvformat.convert.planning import plan
from vvformat.convert.sources import forget_albums
from vvformat.encoder.options import Options
from vvformat.limits import Limits

POLL_SECONDS = 1.0
WORKER_DIED = "the worker died on this file; it may have run out of memory"
EXECUTOR_BROKE = "the executor broke before this file was done, as it does when any worker dies"
CANCELLED = "the task was cancelled before this file was done"

Task = Callable[[Job, Settings, str, str], Result]
"""A function that runs one job, with the same parameters as `one_file.convert`."""
Submit = Callable[[Executor, Job, str], Future[Result]]


@dataclass(frozen=True)
class Workers:
    """How to start the executor on which jobs run, and how to use it."""

    start: Callable[[], AbstractContextManager[Executor]]
    restarts: bool = False
    """Whether `start` gives a fresh executor each time, so that one that breaks can be replaced."""
    width: int = 1024
    """How many jobs are submitted at once. Memory use grows with this, not with the batch."""
    check: Callable[[], None] = lambda: None
    """Called when a job fails or none finishes. It raises ConnectionError if workers are gone."""


def convert_files(
    inputs: Iterable[str | os.PathLike[str]],
    *,
    executor: Executor | None = None,
    out_dir: str | os.PathLike[str] | None = None,
    to: str | None = None,
    recursive: bool = False,
    force: bool = False,
    skip_if_larger: bool = False,
    strip: bool = False,
    strip_private: bool = False,
    preserve: bool = False,
    verify: bool = False,
    coding: str | None = None,
    **options: Any,
) -> list[Result]:
    """Convert files as `vvconvert` does, and return a `Result` for each.

    The work runs on `executor`, which may be any `concurrent.futures` executor, or else in this
    thread. The other arguments are the command's flags, and `options` are the goals of
    `vvformat.encode`. A file that fails raises nothing: its `Result` says why.
    """
    if isinstance(inputs, str | bytes | os.PathLike):
        raise TypeError(f"inputs must be a list of paths, not {inputs!r}")
    codings.choose(coding)
    if to is not None:
        format_of(to)
    settings = Settings(
        options=Options(**options),
        coding=coding,
        to=to and to.lower().removeprefix("."),
        out_dir=None if out_dir is None else Path(out_dir),
        recursive=recursive,
        force=force,
        skip_if_larger=skip_if_larger,
        strip=strip,
        strip_private=strip_private,
        preserve=preserve,
        verify=verify,
        limits=_limits_like_pillows(),
    )
    jobs, settled = plan((os.fspath(path) for path in inputs), settings)
    workers = None if executor is None else Workers(lambda: nullcontext(executor))
    return [*settled, *run(jobs, settings, workers)]


def _limits_like_pillows() -> Limits:
    """Return limits with the caller's Pillow pixel limit, which other processes would not see."""
    most = Image.MAX_IMAGE_PIXELS
    return Limits(pixels=sys.maxsize if most is None else int(2 * most))


def run(
    jobs: Iterable[Job], settings: Settings, workers: Workers | None, task: Task = convert
) -> Iterator[Result]:
    """Yield the result of each job as it finishes. Without `workers`, jobs run in this thread."""
    try:
        if workers is None:
            yield from (task(job, settings, secrets.token_hex(8), "") for job in jobs)
        else:
            yield from _run_on(jobs, partial(_submit, task, settings, os.getcwd()), workers)
    finally:
        forget_albums()


def _run_on(jobs: Iterable[Job], submit: Submit, workers: Workers) -> Iterator[Result]:
    queue = deque(jobs)
    while queue:
        suspects = deque((yield from _run_until_broken(queue, submit, workers, workers.width)))
        # A worker's death does not say which of its jobs killed it, so try those again one by one.
        while suspects:
            for job in (yield from _run_until_broken(suspects, submit, workers, 1)):
                yield job.result("failed", WORKER_DIED)


def _run_until_broken(
    queue: deque[Job], submit: Submit, workers: Workers, width: int
) -> Generator[Result, None, list[Job]]:
    """Run the queued jobs and yield their results, until none is left or the executor breaks.

    Return the jobs that were interrupted by the death of a worker.
    """
    running: dict[Future[Result], tuple[Job, str]] = {}
    suspects: list[Job] = []
    try:
        with workers.start() as executor:
            while queue or running:
                while queue and len(running) < width:
                    job, token = queue.popleft(), secrets.token_hex(8)
                    running[submit(executor, job, token)] = job, token
                for future in _finished(running, workers):
                    job, token = running[future]
                    error = CancelledError() if future.cancelled() else future.exception()
                    if isinstance(error, BrokenExecutor) and workers.restarts:
                        return [*suspects, *(job for job, _ in running.values())]
                    del running[future]
                    if error is None:
                        yield future.result()
                        continue
                    _remove_temporary(job, token)
                    # Dask's exception is matched by name, since Dask may not be installed.
                    if type(error).__name__ == "KilledWorker":
                        suspects.append(job)
                    else:
                        workers.check()
                        yield job.result("failed", _reason_for_task(error))
    finally:
        for future, (job, token) in running.items():
            future.cancel()
            _remove_temporary(job, token)
    return suspects


def _finished(running: Iterable[Future[Result]], workers: Workers) -> list[Future[Result]]:
    """Wait briefly, and return the futures that are done, with the successful ones first.

    Each future is asked directly, since `wait` misses one that a shutdown has cancelled.
    """
    wait(running, POLL_SECONDS, FIRST_COMPLETED)
    finished = [future for future in running if future.done()]
    if not finished:
        workers.check()
    return sorted(finished, key=lambda future: future.cancelled() or future.exception() is not None)


def _submit(
    task: Task, settings: Settings, folder: str, executor: Executor, job: Job, token: str
) -> Future[Result]:
    """Submit a job. If the executor refuses it, return a future that holds the error."""
    try:
        return executor.submit(task, job, settings, token, folder)
    except Exception as error:
        refusal = ConversionError(f"the executor did not take this file: {error}")
        refused: Future[Result] = Future()
        refused.set_exception(error if isinstance(error, BrokenExecutor) else refusal)
        return refused


def _reason_for_task(error: BaseException) -> str:
    if isinstance(error, BrokenExecutor):
        return EXECUTOR_BROKE
    return CANCELLED if isinstance(error, CancelledError) else reason_for(error)


def _remove_temporary(job: Job, token: str) -> None:
    """Remove the job's temporary file, which a worker that was killed leaves behind."""
    with suppress(OSError):
        temporary_beside(Path(job.target), token).unlink()
