"""A worker's part in packing an album: code one input as a draft, unless the album has it.

A draft is a picture coded as a .vvc file of its own, before it becomes a member.
"""

from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import partial
from os.path import getsize

from vvformat.convert.jobs import Job, Result, Settings
from vvformat.convert.one_file import check_exact, guarded
from vvformat.convert.sources import album_at
from vvformat.convert.to_vvc import Conversion, holds


@dataclass(frozen=True, slots=True, kw_only=True)
class DraftResult(Result):
    """A result that also carries the draft's bytes, and whether its source file was lossy."""

    data: bytes
    from_lossy: bool


def draft(job: Job, settings: Settings, token: str, folder: str) -> Result:
    """Code the job's input, as a task for `batch.run`. Nothing is written to disk."""
    return guarded(partial(_draft, settings=settings), job, settings, folder)


def _draft(job: Job, settings: Settings) -> Result:
    conversion = Conversion(job, settings, for_album=True)
    check_exact(conversion.is_exact, settings)
    if not settings.force and _is_there(job, conversion, settings):
        return job.result("unchanged")
    output = conversion.output()
    told = output.reported_in(job.result("added"), getsize(job.source))
    return DraftResult(**asdict(told), data=output.data, from_lossy=conversion.source.is_lossy)


def _is_there(job: Job, conversion: Conversion, settings: Settings) -> bool:
    """Return whether the album already has this picture under this name."""
    # There may be no album yet, or the member may be damaged and need replacing.
    with suppress(OSError):
        album = album_at(job.target, settings.limits)
        number = album.index.numbers.get(job.name or "")
        if (
            number is not None
            and album.index.entry(number).from_lossy == conversion.source.is_lossy
        ):
            return holds(album.parts(number), conversion.pictures)
    return False
