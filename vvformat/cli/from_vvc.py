""".vvc to any format that Pillow writes. The output is read back, so that no loss goes untold."""

import io
import math
from collections.abc import Sequence
from dataclasses import fields

import numpy as np
from PIL import Image

from vvformat.cli.adapting import adapted, is_transparent
from vvformat.cli.formats import Abilities, abilities_of, has_too_many_colours, write_frames
from vvformat.cli.jobs import ConversionError, Job, Output, Settings
from vvformat.cli.losses import png_cicp
from vvformat.cli.sources import drawn_frames, read_pictures, stripped, upright, with_sound_exif
from vvformat.encoder.options import Options
from vvformat.plugin.frames import Frame, frames_of
from vvformat.tree.metadata import Metadata

SEEN_IN_THE_PIXELS = ("palette", "palette_alphas", "transparent_value")
SHOWN_AS_RGB = {"1", "L", "LA", "P", "RGB", "RGBA"}
"""The modes that become RGB or RGBA without loss."""


def from_vvc(job: Job, settings: Settings) -> Output:
    notes: list[str] = []
    quality = _quality(settings.options, job.format, notes)
    pictures, can = read_pictures(job.source, settings), abilities_of(job.format)
    originals = list(map(with_sound_exif, drawn_frames(pictures, settings)))
    if settings.strip:
        originals = list(map(stripped, originals))
    frames = _fitted(originals, job.format, can, notes)
    data = write_frames(frames if can.exif else list(map(upright, frames)), job.format, quality)
    if job.format not in Image.OPEN:
        return Output(data, False, None, (*notes, f"Pillow cannot read {job.format} to check it"))

    stream = io.BytesIO(data)
    with Image.open(stream) as image:
        back = list(frames_of(image, {"cicp": png_cicp(stream) if job.format == "PNG" else None}))
    if lost := _lost_metadata(frames[0].metadata, back[0].metadata, can):
        notes.append(f"{job.format} does not keep: {', '.join(lost)}")
    if len(back) != len(frames):
        notes.append(f"{job.format} keeps {len(back)} of the {len(frames)} frames")
    elif len(back) > 1 and not all(map(_same_duration, frames, back)):
        notes.append(f"{job.format} does not keep the durations as they are")
    if job.format == "GIF" and any(map(has_too_many_colours, frames)):
        notes.append("GIF holds only 256 colours in a frame")
    if (size := upright(back[0]).size) != upright(frames[0]).size:
        notes.append(f"{job.format} holds the image at {size[0]}x{size[1]}")
    exact = len(back) == len(originals) and _psnr(originals, back) == math.inf
    psnr = _psnr(frames, back) if len(back) == len(frames) else None
    return Output(data, exact, None if psnr == math.inf else psnr, tuple(dict.fromkeys(notes)))


def _quality(options: Options, format: str, notes: list[str]) -> float | None:
    """Of the goals, another format can be given only a quality. None may be ignored in silence."""
    can = abilities_of(format)
    if unmet := [goal for goal in options.goals if goal not in ("lossless", "quality")]:
        flag = unmet[0].replace("_", "-")
        raise ConversionError(f"--{flag} is for writing .vvc, and not {format}")
    if options.lossless and not can.exact:
        raise ConversionError(f"{format} cannot be written lossless")
    if options.quality is not None and not can.quality:
        notes.append(f"{format} is written without regard to --quality")
    return None if options.quality == 100 and can.exact else options.quality


def _fitted(frames: list[Frame], format: str, can: Abilities, notes: list[str]) -> list[Frame]:
    if len(frames) > 1 and not (can.animation or can.pages):
        notes.append(f"{format} holds only the first of the {len(frames)} frames")
        frames = frames[:1]
    if len(frames) > 1 and not can.pages:
        if len({frame.size for frame in frames}) > 1:
            raise ConversionError(f"{format} cannot hold pages of different sizes; try --to tiff")
        if len({_look(frame) for frame in frames}) > 1:
            if len({frame.mode for frame in frames}) > 1:
                notes.append(f"{format} needs all frames in one mode; --to tiff would keep them")
            frames = _in_one_mode(frames, notes)
    return [adapted(frame, can.modes, can.keys, notes) for frame in frames]


def _in_one_mode(frames: list[Frame], notes: list[str]) -> list[Frame]:
    mode = "RGBA" if any(map(is_transparent, frames)) else "RGB"
    return [adapted(frame, (mode,), (), notes) for frame in frames]


def _look(frame: Frame) -> tuple[object, ...]:
    return frame.mode, *(getattr(frame.metadata, name) for name in SEEN_IN_THE_PIXELS)


def _lost_metadata(wanted: Metadata, kept: Metadata, can: Abilities) -> list[str]:
    names = [field.name for field in fields(Metadata) if field.name not in SEEN_IN_THE_PIXELS]
    if can.exif:  # Pillow's TIFF reader uses up an orientation, which may be all that there was
        names.remove("exif")
    if "Comment" in dict(kept.text or ()):  # where PNG keeps a comment
        names.remove("comment")
    given = (name for name in names if getattr(wanted, name) is not None)
    return [name for name in given if getattr(kept, name) is None]


def _same_duration(wanted: Frame, kept: Frame) -> bool:
    return wanted.duration is None or abs(wanted.duration - (kept.duration or 0)) < 0.5


def _psnr(wanted: Sequence[Frame], kept: Sequence[Frame]) -> float | None:
    """Decibels between the frames as they are shown; None where they cannot be compared."""
    error = samples = 0.0
    for ours, theirs in zip(map(upright, wanted), map(upright, kept), strict=True):
        names = {ours.mode.name, theirs.mode.name}
        if ours.size != theirs.size:
            return None
        if _same_values(ours, theirs):
            apart = 0.0
        elif names == {"CMYK"}:
            apart = _squared_error(ours, theirs)
        elif names <= SHOWN_AS_RGB:
            apart = _squared_error(*_in_one_mode([ours, theirs], []))
        else:
            return None
        error += apart
        samples += ours.size[0] * ours.size[1]
    return 10 * math.log10(255**2 * samples / error) if error else math.inf


def _same_values(ours: Frame, theirs: Frame) -> bool:
    if _look(ours) == _look(theirs):
        return ours.pixels.tobytes() == theirs.pixels.tobytes()
    whole_numbers = {ours.mode.name, theirs.mode.name} <= {"I", "I;16"}
    return whole_numbers and np.array_equal(ours.pixels, theirs.pixels)


def _squared_error(ours: Frame, theirs: Frame) -> float:
    """Summed over the pixels and averaged over the channels."""
    apart = np.subtract(ours.pixels, theirs.pixels, dtype=np.int16)
    return float(np.einsum("ijk,ijk->", apart, apart, dtype=np.int64)) / ours.mode.channels
