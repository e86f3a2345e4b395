"""A worker's part in packing an album: code one input as a draft, unless the album has it.

A draft is a picture coded as a .vvc file of its own, before it becomes a member.
"""

import io
import os
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import partial

from vvformat.album.packing import storable_time
from vvformat.convert.conversion import Conversion
from vvformat.convert.jobs import Job, MismatchError, Output, Result, Settings
from vvformat.convert.one_file import check_exact, guarded
from vvformat.convert.sources import album_at, entry_of
from vvformat.convert.to_vvc import conversion_of
from vvformat.file.album.entries import IndexEntry


@dataclass(frozen=True, slots=True, kw_only=True)
class DraftResult(Result):
    """A result that also carries the draft, and what the index is to say of its source."""

    data: bytes
    """It is empty if only the member's time changes."""
    from_lossy: bool
    time: int


def draft(job: Job, settings: Settings, token: str, folder: str) -> Result:
    """Code the job's input, as a task for `batch.run`. Nothing is written to disk."""
    return guarded(partial(_draft, settings=settings), job, settings, folder)


def _draft(job: Job, settings: Settings) -> Result:
    conversion, file = conversion_of(job, settings, for_album=True), io.BytesIO()
    source, member = os.stat(job.source), entry_of(job, settings)
    from_lossy = member.from_lossy if member else conversion.source.is_lossy
    time = member.time if member else storable_time(source.st_mtime_ns * settings.preserve)
    same = _as_in_the_album(job, conversion, settings, from_lossy)
    if same and settings.force:  # It is coded afresh, but is still the picture of that time.
        time, same = time or same[1].time, None
    output = same[0] if same else conversion.write_to(file)
    check_exact(output.exact, settings)
    if same and time in (0, same[1].time):
        return job.result("unchanged")
    told = output.reported_in(job.result("added"), member.length if member else source.st_size)
    return DraftResult(**asdict(told), data=file.getvalue(), from_lossy=from_lossy, time=time)


def _as_in_the_album(
    job: Job, conversion: Conversion, settings: Settings, from_lossy: bool
) -> tuple[Output, IndexEntry] | None:
    """Describe the member if the album already has this picture under this name."""
    # There may be no album yet, or the member may be damaged and need replacing.
    with suppress(OSError, MismatchError):
        album = album_at(job.target, settings)
        number = album.index.find(job.name or "")
        if number is not None and (entry := album.index.entry(number)).from_lossy == from_lossy:
            if settings.force and not entry.time:
                return None  # Nothing would be kept of it, so it need not be decoded.
            return conversion.matched(album.parts(number), entry.length), entry
    return None
