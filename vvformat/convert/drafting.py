"""A worker's part in packing an album: code one input as a draft, unless the album has it.

A draft is a picture coded as a .vvc file of its own, before it becomes a member.
"""

import io
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import partial
from os.path import getsize

from vvformat.convert.conversion import Conversion
from vvformat.convert.jobs import Job, MismatchError, Output, Result, Settings
from vvformat.convert.one_file import check_exact, guarded
from vvformat.convert.sources import album_at
from vvformat.convert.to_vvc import conversion_of


@dataclass(frozen=True, slots=True, kw_only=True)
class DraftResult(Result):
    """A result that also carries the draft's bytes, and whether its source file was lossy."""

    data: bytes
    from_lossy: bool


def draft(job: Job, settings: Settings, token: str, folder: str) -> Result:
    """Code the job's input, as a task for `batch.run`. Nothing is written to disk."""
    return guarded(partial(_draft, settings=settings), job, settings, folder)


def _draft(job: Job, settings: Settings) -> Result:
    conversion, file = conversion_of(job, settings, for_album=True), io.BytesIO()
    if not settings.force and (found := _as_in_the_album(job, conversion, settings)):
        check_exact(found.exact, settings)
        return job.result("unchanged")
    output = conversion.write_to(file)
    check_exact(output.exact, settings)
    told = output.reported_in(job.result("added"), getsize(job.source))
    return DraftResult(**asdict(told), data=file.getvalue(), from_lossy=conversion.source.is_lossy)


def _as_in_the_album(job: Job, conversion: Conversion, settings: Settings) -> Output | None:
    """Describe the member if the album already has this picture under this name."""
    # There may be no album yet, or the member may be damaged and need replacing.
    with suppress(OSError, MismatchError):
        album = album_at(job.target, settings.limits)
        number = album.index.numbers.get(job.name or "")
        if (
            number is not None
            and album.index.entry(number).from_lossy == conversion.source.is_lossy
        ):
            return conversion.matched(album.parts(number), 0)
    return None
