"""Read the frames of a .vvc input, and apply --crop, --reduce and --strip."""

import math
import operator
import os
import weakref
from contextlib import ExitStack
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from vvformat.atomic import file_identity
from vvformat.convert.jobs import ConversionError, Job, Settings
from vvformat.errors import VVCError
from vvformat.file.album.entries import IndexEntry
from vvformat.file.album.reading import AlbumReader, copy_of_index, is_damage
from vvformat.file.drawing import FrameSequence
from vvformat.file.reading import Part, read_file
from vvformat.file.signature import is_album
from vvformat.foreign.raw_profiles import with_profiles_from_text
from vvformat.frames.exif import with_dpi_from_exif, with_sound_exif
from vvformat.frames.frame import Frame
from vvformat.frames.geometry import metadata_for_view
from vvformat.frames.lazy import LazyFrames
from vvformat.frames.stripping import stripped
from vvformat.frames.view import View
from vvformat.limits import Limits
from vvformat.metadata import ONLY_AN_ARRAY
from vvformat.notes import note
from vvformat.tree.tree import checked_box


def parts_in(job: Job, settings: Settings) -> list[Part]:
    if job.member is not None:
        album, number = _member_of(job, settings)
        return album.parts(number)
    return read_file(job.source, settings.limits)


def entry_of(job: Job, settings: Settings) -> IndexEntry | None:
    """Return what the index says of the job's input, if that is a member of an album."""
    if job.member is None:
        return None
    album, number = _member_of(job, settings)
    return album.index.entry(number)


def _member_of(job: Job, settings: Settings) -> tuple[AlbumReader, int]:
    album = album_at(job.source, settings)
    if (number := album.index.find(job.member or "")) is None:
        raise ConversionError("the album has been replaced, and no longer has this member")
    return album, number


def is_an_album(path: Path, prefix: bytes, settings: Settings) -> bool:
    """Under --salvage, a file counts as one even if only its end says so."""
    if is_album(prefix) or not settings.salvage:
        return is_album(prefix)
    with path.open("rb") as stream:
        return copy_of_index(stream) is not None


def album_at(path: str, settings: Settings) -> AlbumReader:
    """Return a reader for the album, which is cached until the file changes.

    A worker thus keeps the album open, and its bases decoded, from one job to the next.
    """
    return _opened(path, settings.limits, settings.salvage, file_identity(os.stat(path)))


def forget_albums() -> None:
    _opened.cache_clear()


@lru_cache(2)
def _opened(path: str, limits: Limits, salvage: bool, identity: object) -> AlbumReader:
    return opened_album(path, limits, salvage=salvage)


def opened_album(path: str, limits: Limits, *, salvage: bool = False) -> AlbumReader:
    """Return a reader for the album, whose file stays open as long as the reader lives."""
    with ExitStack() as stack:
        stream = stack.enter_context(open(path, "rb"))
        try:
            album = AlbumReader(stream, limits, salvage=salvage)
        except VVCError as error:
            if not salvage and is_damage(error) and copy_of_index(stream):
                error.args = (f"{error}; --salvage reads the copy of its index",)
            raise
        weakref.finalize(album, stack.pop_all().close)
    return album


def outline_of(part: Part, settings: Settings) -> Frame:
    """Return a blank frame with the size, mode and metadata that the part's frames will have.

    It accounts for --crop and --reduce, and nothing is decoded.
    """
    header, reduce = part.front.header, settings.reduce
    view = View.cropped(header.size, checked_box(settings.crop, header.size), reduce)
    settings.limits.check("pixels", math.prod(view.size))
    shape = *view.size[::-1], *header.mode.pixel_shape
    blank = np.broadcast_to(np.zeros((), header.mode.dtype), shape)
    metadata = replace(part.front.metadata, durations=None)
    if reduce > 1 or not view.is_whole:
        metadata = metadata_for_view(view, with_profiles_from_text(metadata))
    if layout := metadata.array:
        note(f"the array's dtype {layout.dtype} and shape {layout.shape} are left out")
        if layout.form != "values":
            raise ConversionError(ONLY_AN_ARRAY)
        if layout.is_turned:
            note(f"the frames go through the array's axes in the order {layout.order}")
    return Frame(blank, header.mode, replace(metadata, array=None), None, part.lossless)


def drawn_frames(parts: list[Part], outlines: list[Frame], settings: Settings) -> LazyFrames:
    """Return the frames of all parts, drawn on demand. `outlines` has each part's `outline_of`."""
    counts = [part.front.header.frames for part in parts]
    areas = (math.prod(outline.size) for outline in outlines)
    settings.limits.check("total_pixels", sum(map(operator.mul, areas, counts)))
    sequence = FrameSequence(parts)

    def drawn(frame: int) -> Frame:
        number, within = sequence.locate(frame)
        durations = parts[number].front.metadata.durations
        pixels = sequence.drawer(number).view(
            within, settings.crop, settings.reduce, settings.limits, settings.labels
        )
        duration = durations[within] / 1000 if durations else None
        metadata = outlines[number].metadata.of_frame(within)
        return replace(outlines[number], pixels=pixels, metadata=metadata, duration=duration)

    return LazyFrames(sequence.frames, drawn)


def stripped_as_asked(frame: Frame, settings: Settings) -> Frame:
    """Apply --strip or --strip-private."""
    if not settings.strips:
        return frame
    metadata = with_dpi_from_exif(with_sound_exif(with_profiles_from_text(frame.metadata)))
    return stripped(replace(frame, metadata=metadata), keep_colours=not settings.strip)
