"""Run one job. Whatever goes wrong becomes a `Result`, and the target is whole or untouched."""

import os
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from vvformat.atomic import replacing
from vvformat.convert.from_vvc import from_vvc
from vvformat.convert.jobs import ConversionError, Job, Output, Result, Settings, reason_for
from vvformat.convert.pixel_limit import pillow_allowing
from vvformat.convert.planning import obstacle_to
from vvformat.convert.to_vvc import Conversion
from vvformat.notes import collecting, note


def convert(job: Job, settings: Settings, token: str, folder: str) -> Result:
    """Relative paths start at `folder`. `token` names the temporary file, for whoever cleans up."""
    return guarded(partial(_convert, settings=settings, token=token), job, settings, folder)


def guarded(work: Callable[[Job], Result], job: Job, settings: Settings, folder: str) -> Result:
    """Errors and warnings become part of the result."""
    here = replace(
        job, source=os.path.join(folder, job.source), target=os.path.join(folder, job.target)
    )
    try:
        with collecting() as notes, _warnings_as_notes(), pillow_allowing(settings.limits.pixels):
            result = work(here)
        result = replace(result, notes=tuple(dict.fromkeys(notes)))
    except Exception as error:  # Pillow's readers raise almost anything on a bad file
        result = job.result("failed", reason_for(error))
    return replace(result, input=job.source, output=job.target)


def _convert(job: Job, settings: Settings, token: str) -> Result:
    source, target = Path(job.source), Path(job.target)
    before = source.stat()
    output = Conversion(job, settings).output() if job.format == "VVC" else from_vvc(job, settings)
    input_bytes = before.st_size if job.member is None else None
    result = output.told_in(job.result("converted"), input_bytes)
    if settings.skip_if_larger and len(output.data) > before.st_size:
        return replace(result, status="skipped", reason="the output would be larger")
    # The target may have appeared since the plan was made: by a first try of this job, or not.
    if obstacle := obstacle_to(job, settings):
        return result if target.is_file() and target.read_bytes() == output.data else obstacle
    try:
        _write(output, target, token, settings, before)
    except OSError as error:
        raise ConversionError(f"cannot write {target}: {reason_for(error)}") from error
    return result


def _write(
    output: Output, target: Path, token: str, settings: Settings, source: os.stat_result
) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    with replacing(target, token) as temporary:
        temporary.write_bytes(output.data)
        if settings.verify and temporary.read_bytes() != output.data:
            raise OSError("it reads back differently")
        if settings.preserve:
            os.utime(temporary, ns=(source.st_atime_ns, source.st_mtime_ns))


@contextmanager
def _warnings_as_notes() -> Iterator[None]:
    """Pillow's warnings too should appear under their file. Only one thread may arrange that."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    with warnings.catch_warnings(action="ignore"):
        for category in (UserWarning, RuntimeWarning):
            warnings.simplefilter("always", category)
        warnings.showwarning = lambda message, *_: note(str(message))
        yield
