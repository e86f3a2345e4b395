"""A worker's part of packing: one input to a draft, unless the album has it already."""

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
    data: bytes
    from_lossy: bool


def draft(job: Job, settings: Settings, token: str, folder: str) -> Result:
    """A task for `batch.run`. It writes nothing."""
    return guarded(partial(_draft, settings=settings), job, settings, folder)


def _draft(job: Job, settings: Settings) -> Result:
    conversion = Conversion(job, settings)
    check_exact(conversion.is_exact, settings)
    if not settings.force and _is_there(job, conversion, settings):
        return job.result("unchanged")
    output = conversion.output()
    told = output.told_in(job.result("added"), getsize(job.source))
    return DraftResult(**asdict(told), data=output.data, from_lossy=conversion.source.is_lossy)


def _is_there(job: Job, conversion: Conversion, settings: Settings) -> bool:
    with suppress(OSError):  # there is no album yet, or the member is damaged and wants replacing
        album = album_at(job.target, settings.limits)
        number = album.index.numbers.get(job.name or "")
        if (
            number is not None
            and album.index.entry(number).from_lossy == conversion.source.is_lossy
        ):
            return holds(album.parts(number), conversion.pictures)
    return False
