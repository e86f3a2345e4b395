"""Run many jobs on an executor, so that no one file and no one worker can stop the rest."""

import os
import secrets
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from vvformat.atomic import temporary_beside
from vvformat.convert.jobs import Job, Result, Settings, reason_for
from vvformat.convert.one_file import convert
from vvformat.convert.planning import format_of, plan
from vvformat.encoder.options import Options
from vvformat.file.writing import choose_coding

POLL_SECONDS = 1.0
WORKER_DIED = "the worker died on this file; it may have run out of memory"


@dataclass(frozen=True)
class Workers:
    """Where jobs run."""

    start: Callable[[], AbstractContextManager[Executor]]
    """Called again for a fresh executor after one breaks."""
    width: int = 1024
    """How many jobs are handed out at once. Memory follows this, not the size of the batch."""
    check: Callable[[], None] = lambda: None
    """Called while nothing finishes. It raises `ConnectionError` if nothing ever will."""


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
    preserve: bool = False,
    verify: bool = False,
    coding: str | None = None,
    **options: Any,
) -> list[Result]:
    """What `vvconvert` does, on any `concurrent.futures` executor or else in this thread.

    The arguments are the command's flags, and `options` are the goals of `vvformat.encode`.
    A file that fails raises nothing: its `Result` says why.
    """
    if isinstance(inputs, str | bytes | os.PathLike):
        raise TypeError(f"inputs must be a list of paths, not {inputs!r}")
    choose_coding(coding)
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
        preserve=preserve,
        verify=verify,
    )
    jobs, settled = plan((os.fspath(path) for path in inputs), settings)
    workers = None if executor is None else Workers(lambda: nullcontext(executor))
    return [*settled, *run(jobs, settings, workers)]


def run(jobs: Iterable[Job], settings: Settings, workers: Workers | None) -> Iterator[Result]:
    """The result of each job as it finishes. Without `workers`, jobs run in this thread."""
    if workers is None:
        yield from (convert(job, settings, secrets.token_hex(8), "") for job in jobs)
        return
    queue = deque(jobs)
    while queue:
        suspects = deque((yield from _run_until_broken(queue, settings, workers, workers.width)))
        # A broken executor does not say which job broke it, so try those again one at a time.
        while suspects:
            for job in (yield from _run_until_broken(suspects, settings, workers, 1)):
                yield Result(job.source, job.target, "failed", WORKER_DIED)


def _run_until_broken(
    queue: deque[Job], settings: Settings, workers: Workers, width: int
) -> Generator[Result, None, list[Job]]:
    """Empty the queue, or return the jobs that were under way when the executor broke."""
    folder = os.getcwd()
    running: dict[Future[Result], tuple[Job, str]] = {}
    try:
        with workers.start() as executor:
            while queue or running:
                while queue and len(running) < width:
                    job, token = queue.popleft(), secrets.token_hex(8)
                    running[_submit(executor, job, settings, token, folder)] = job, token
                finished = wait(running, POLL_SECONDS, FIRST_COMPLETED).done
                if not finished:
                    workers.check()
                for future in finished:
                    yield _result_of(future, *running[future])
                    del running[future]
    except BrokenExecutor:
        return [job for job, _ in running.values()]
    finally:
        for future, (job, token) in running.items():
            future.cancel()
            _remove_temporary(job, token)
    return []


def _submit(executor: Executor, *arguments: Any) -> Future[Result]:
    """A refusal to take the job comes back through the future, like any other failure."""
    try:
        return executor.submit(convert, *arguments)
    except Exception as error:
        refused: Future[Result] = Future()
        refused.set_exception(error)
        return refused


def _result_of(future: Future[Result], job: Job, token: str) -> Result:
    try:
        return future.result()
    except BrokenExecutor:
        raise
    except Exception as error:
        _remove_temporary(job, token)
        return Result(job.source, job.target, "failed", reason_for(error))


def _remove_temporary(job: Job, token: str) -> None:
    """A worker that was killed could not do this itself."""
    with suppress(OSError):
        temporary_beside(Path(job.target), token).unlink()
