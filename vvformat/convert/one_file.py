"""Run one job. Any error becomes a `Result`, and the target is written whole or not at all."""

import os
import shutil
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO

from vvformat.atomic import replacing
from vvformat.convert.from_vvc import compared_with, from_vvc
from vvformat.convert.jobs import (
    ConversionError,
    Job,
    MismatchError,
    Result,
    Settings,
    reason_for,
)
from vvformat.convert.pillow_settings import pillow_allowing
from vvformat.convert.planning import obstacle_to
from vvformat.convert.scratch import is_copy_at, scratch_for
from vvformat.convert.sources import entry_of
from vvformat.convert.to_vvc import conversion_of
from vvformat.notes import collected, collecting, losses, note

MATCHES = "the output exists, and matches"


def convert(job: Job, settings: Settings, token: str, folder: str) -> Result:
    """Convert one file. Relative paths start at `folder`.

    `token` goes into the temporary file's name, so that the caller can remove it if a worker dies.
    """
    return guarded(partial(_convert, settings=settings, token=token), job, settings, folder)


def guarded(work: Callable[[Job], Result], job: Job, settings: Settings, folder: str) -> Result:
    """Run `work` on the job, with its paths relative to `folder`.

    An error becomes a failed result, and the warnings of a job that succeeds become its notes.
    """
    here = replace(
        job, source=os.path.join(folder, job.source), target=os.path.join(folder, job.target)
    )
    try:
        with collecting() as notes, _warnings_as_notes(), pillow_allowing(settings.limits.pixels):
            result = work(here)
        result = replace(result, notes=tuple(dict.fromkeys(map(str, notes))))
    except Exception as error:  # Pillow's readers raise almost anything on a bad file.
        result = job.result("failed", reason_for(error))
    return replace(result, input=job.source, output=job.target)


def _convert(job: Job, settings: Settings, token: str) -> Result:
    with scratch_for(Path(job.target)) as scratch:
        return _convert_through(scratch, job, settings, token)


def _convert_through(scratch: IO[bytes], job: Job, settings: Settings, token: str) -> Result:
    source, target = Path(job.source), Path(job.target)
    before = source.stat()
    if settings.verify and not settings.force and os.path.lexists(target):
        return _compared(job, settings)
    if job.format == "VVC":
        output = conversion_of(job, settings).write_to(scratch)
    else:
        output = from_vvc(job, settings, scratch)
    check_exact(output.exact, settings)
    input_bytes = before.st_size if job.member is None else None
    result = output.reported_in(job.result("converted"), input_bytes)
    if settings.skip_if_larger and output.size > before.st_size:
        return replace(result, status="skipped", reason="the output would be larger")
    # The target may have appeared since the plan was made, written either by an earlier attempt at
    # this job or by another program.
    if obstacle := obstacle_to(job, replace(settings, verify=False)):
        if target.is_file() and is_copy_at(target, scratch):
            return result
        return _compared(job, settings) if settings.verify else obstacle
    try:
        _write(scratch, target, token, settings, _times_of(job, settings, before))
    except OSError as error:
        raise ConversionError(f"cannot write {target}: {reason_for(error)}") from error
    return result


def check_exact(is_exact: bool, settings: Settings) -> None:
    """Raise ConversionError under --lossless --verify if any sample of the input is lost."""
    if not settings.proves_exact or (is_exact and not losses()):
        return
    reasons = "; ".join(losses() or collected()) or "the pixels change"
    raise ConversionError(f"not every sample would come back: {reasons}")


def _compared(job: Job, settings: Settings) -> Result:
    """Check an existing output against its input, and raise ConversionError if they differ."""
    try:
        with open(job.target, "rb") as existing, scratch_for(Path(job.target)) as scratch:
            if job.format == "VVC":
                output = conversion_of(job, settings).compared_with(existing)
            else:
                output = compared_with(existing, job, settings, scratch)
    except MismatchError as error:
        raise ConversionError(f"the output exists, but {error}; --force replaces it") from error
    check_exact(output.exact, settings)
    return output.reported_in(job.result("skipped", MATCHES), None)


def _times_of(job: Job, settings: Settings, source: os.stat_result) -> tuple[int, int]:
    """Return the input's times of access and of change. A member may have a time of its own."""
    entry = entry_of(job, settings)
    return (entry.time,) * 2 if entry and entry.time else (source.st_atime_ns, source.st_mtime_ns)


def _write(
    scratch: IO[bytes], target: Path, token: str, settings: Settings, times: tuple[int, int]
) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    with replacing(target, token) as temporary:
        scratch.seek(0)
        with temporary.open("wb") as file:
            shutil.copyfileobj(scratch, file)
        if settings.verify and not is_copy_at(temporary, scratch):
            raise OSError("it reads back differently")
        if settings.preserve:
            os.utime(temporary, ns=times)


@contextmanager
def _warnings_as_notes() -> Iterator[None]:
    """Collect Python's warnings, such as Pillow's, as notes on the current file.

    The warning filters are global, so this does nothing outside the main thread.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    with warnings.catch_warnings(action="ignore"):
        for category in (UserWarning, RuntimeWarning):
            warnings.simplefilter("always", category)
        warnings.showwarning = lambda message, *_: note(str(message))
        yield
