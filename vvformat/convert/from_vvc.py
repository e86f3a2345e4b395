"""Convert a .vvc file to another format."""

from dataclasses import replace
from functools import partial
from typing import IO

from construct import ConstructError

from vvformat.convert import arrays
from vvformat.convert.checking import checked
from vvformat.convert.jobs import ConversionError, Job, MismatchError, Output, Settings, reason_for
from vvformat.convert.scratch import have_same_bytes
from vvformat.convert.sources import drawn_frames, outline_of, parts_in, stripped_as_asked
from vvformat.encoder.options import Options
from vvformat.file.reading import Part
from vvformat.foreign import format_named
from vvformat.foreign.base import Abilities, Format, Request
from vvformat.foreign.raw_profiles import with_profiles_from_text
from vvformat.frames.adapting import adapted, common_mode, look_of
from vvformat.frames.exif import orientation_of, with_orientation, with_sound_exif
from vvformat.frames.frame import Frame
from vvformat.frames.lazy import LazyFrames, mapped
from vvformat.frames.turning import upright
from vvformat.notes import collected, collecting, note


def from_vvc(job: Job, settings: Settings, file: IO[bytes]) -> Output:
    """Write the converted input to an empty file."""
    parts = parts_in(job, settings)
    if slabs := arrays.slabs_for(parts, format_named(job.format), settings):
        return arrays.write_npy(slabs, file, settings)
    format, request, frames, originals = _prepared(parts, job, settings)
    format.write_to(file, frames, request)
    return checked(file, format, request, frames, originals)


def compared_with(existing: IO[bytes], job: Job, settings: Settings, scratch: IO[bytes]) -> Output:
    """Check an existing output for --verify, and raise MismatchError if it is wrong.

    It passes if it equals what would be written now, or has the exact pixels and loses no more
    metadata than that would.
    """
    output = from_vvc(job, settings, scratch)
    if have_same_bytes(scratch, existing):
        return output
    format = format_named(job.format)
    if format.holds_arrays or not format.is_readable():
        raise MismatchError("has other bytes than the input gives")
    format, request, frames, originals = _prepared(parts_in(job, settings), job, settings)
    known = collected()
    try:
        with collecting() as notes:
            found = checked(existing, format, request, frames, originals)
    except (ValueError, ConstructError) as error:
        raise MismatchError(f"cannot be read ({reason_for(error)})") from error
    if not found.exact:
        raise MismatchError("has other pixels than the input gives")
    if others := [each for each in notes if each not in known]:
        raise MismatchError(f"differs from the input ({others[0]})")
    return found


def _prepared(
    parts: list[Part], job: Job, settings: Settings
) -> tuple[Format, Request, LazyFrames, LazyFrames]:
    """Return the format, the request, the frames to write, and those frames before adaptation."""
    format = format_named(job.format)
    can = format.abilities()
    request = Request(job.extension, _quality(settings.options, job.format, can))
    outlines = [_ready(outline_of(part, settings)) for part in parts]
    originals = drawn_frames(parts, outlines, settings)
    if settings.strips:
        strip = partial(stripped_as_asked, settings=settings)
        originals, outlines = mapped(strip, originals), list(map(strip, outlines))
    frames = _fitted(originals, outlines, job.format, can)
    turned = mapped(_with_orientation_in_exif if can.orientation else upright, frames)
    return format, request, turned, originals


def _ready(frame: Frame) -> Frame:
    """Move metadata that is stored as text to its own fields, and drop a damaged EXIF block."""
    return replace(frame, metadata=with_sound_exif(with_profiles_from_text(frame.metadata)))


def _with_orientation_in_exif(frame: Frame) -> Frame:
    """Put the orientation into EXIF, since browsers ignore one that only XMP states."""
    return replace(frame, metadata=with_orientation(frame.metadata, orientation_of(frame.metadata)))


def _quality(options: Options, format: str, can: Abilities) -> float | None:
    """Return the quality at which to write another format, or None if there is none to apply.

    Raise ConversionError for a goal that the format cannot meet, so that none is silently ignored.
    """
    if unmet := [goal for goal in options.goals if goal not in ("lossless", "quality")]:
        flag = unmet[0].replace("_", "-")
        raise ConversionError(f"--{flag} is for writing .vvc, and not {format}")
    if options.lossless and not can.exact:
        raise ConversionError(f"{format} cannot be written lossless")
    if options.quality is not None and not can.quality:
        note(f"{format} is written without regard to --quality")
    return None if options.quality == 100 and can.exact else options.quality


def _fitted(frames: LazyFrames, outlines: list[Frame], format: str, can: Abilities) -> LazyFrames:
    """Adapt the frames to what the format can hold.

    `outlines` has one blank frame for each part of the input, with its size, mode and metadata.
    """
    if len(frames) > 1 and not (can.animation or can.pages):
        note(f"{format} holds only the first of the {len(frames)} frames")
        frames = frames[:1]
    if len(frames) > 1 and not can.pages:
        if len({(each if can.orientation else upright(each)).size for each in outlines}) > 1:
            raise ConversionError(f"{format} cannot hold pages of different sizes; try --to tiff")
        if len({look_of(each) for each in outlines}) > 1:
            if len({each.mode for each in outlines}) > 1:
                note(f"{format} needs all frames in one mode; --to tiff would keep them")
            frames = mapped(partial(adapted, modes=(common_mode(outlines),), keys=()), frames)
    return mapped(partial(adapted, modes=can.modes, keys=can.keys), frames)
