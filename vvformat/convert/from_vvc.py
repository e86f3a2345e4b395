""".vvc to any format that Pillow writes."""

from vvformat.convert.checking import checked
from vvformat.convert.jobs import ConversionError, Job, Output, Settings
from vvformat.convert.sources import drawn_frames, read_pictures, stripped, upright, with_sound_exif
from vvformat.encoder.options import Options
from vvformat.foreign import format_named
from vvformat.foreign.base import Abilities
from vvformat.frames.adapting import adapted, in_one_mode, look_of
from vvformat.frames.frame import Frame
from vvformat.notes import note


def from_vvc(job: Job, settings: Settings) -> Output:
    quality = _quality(settings.options, job.format)
    pictures, can = read_pictures(job.source, settings), format_named(job.format).abilities()
    originals = list(map(with_sound_exif, drawn_frames(pictures, settings)))
    if settings.strip:
        originals = list(map(stripped, originals))
    frames = _fitted(originals, job.format, can)
    data = format_named(job.format).write(
        frames if can.exif else list(map(upright, frames)), quality
    )
    return checked(data, job.format, frames, originals)


def _quality(options: Options, format: str) -> float | None:
    """Of the goals, another format can be given only a quality. None may be ignored in silence."""
    can = format_named(format).abilities()
    if unmet := [goal for goal in options.goals if goal not in ("lossless", "quality")]:
        flag = unmet[0].replace("_", "-")
        raise ConversionError(f"--{flag} is for writing .vvc, and not {format}")
    if options.lossless and not can.exact:
        raise ConversionError(f"{format} cannot be written lossless")
    if options.quality is not None and not can.quality:
        note(f"{format} is written without regard to --quality")
    return None if options.quality == 100 and can.exact else options.quality


def _fitted(frames: list[Frame], format: str, can: Abilities) -> list[Frame]:
    if len(frames) > 1 and not (can.animation or can.pages):
        note(f"{format} holds only the first of the {len(frames)} frames")
        frames = frames[:1]
    if len(frames) > 1 and not can.pages:
        if len({frame.size for frame in frames}) > 1:
            raise ConversionError(f"{format} cannot hold pages of different sizes; try --to tiff")
        if len({look_of(frame) for frame in frames}) > 1:
            if len({frame.mode for frame in frames}) > 1:
                note(f"{format} needs all frames in one mode; --to tiff would keep them")
            frames = in_one_mode(frames)
    return [adapted(frame, can.modes, can.keys) for frame in frames]
