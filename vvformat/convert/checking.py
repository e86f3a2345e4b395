"""Read a file of another format back, so that no loss goes untold."""

import io
import math
from collections.abc import Sequence
from dataclasses import fields

import numpy as np
from PIL import Image

from vvformat.convert.jobs import Output
from vvformat.convert.sources import upright
from vvformat.foreign import format_named, frames_of
from vvformat.foreign.base import Abilities
from vvformat.frames.adapting import SEEN_IN_THE_PIXELS, in_one_mode, look_of
from vvformat.frames.frame import Frame
from vvformat.notes import collecting, note
from vvformat.tree.metadata import Metadata

SHOWN_AS_RGB = {"1", "L", "LA", "P", "RGB", "RGBA"}
"""The modes that become RGB or RGBA without loss."""


def checked(data: bytes, format: str, frames: list[Frame], originals: list[Frame]) -> Output:
    """`data` was written from `frames`, which are the `originals` fitted to the format."""
    if format not in Image.OPEN:
        note(f"Pillow cannot read {format} to check it")
        return Output(data, False, None)

    stream = io.BytesIO(data)
    with Image.open(stream) as image:
        back = list(frames_of(image, format_named(format).skipped_info(stream)))
    if lost := _lost_metadata(
        frames[0].metadata, back[0].metadata, format_named(format).abilities()
    ):
        note(f"{format} does not keep: {', '.join(lost)}")
    if len(back) != len(frames):
        note(f"{format} keeps {len(back)} of the {len(frames)} frames")
    elif len(back) > 1 and not all(map(_same_duration, frames, back)):
        note(f"{format} does not keep the durations as they are")
    for loss in format_named(format).lost_in_writing(frames):
        note(loss)
    if (size := upright(back[0]).size) != upright(frames[0]).size:
        note(f"{format} holds the image at {size[0]}x{size[1]}")
    exact = len(back) == len(originals) and _psnr(originals, back) == math.inf
    psnr = _psnr(frames, back) if len(back) == len(frames) else None
    return Output(data, exact, None if psnr == math.inf else psnr)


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
            with collecting():  # this conversion loses the user nothing
                apart = _squared_error(*in_one_mode([ours, theirs]))
        else:
            return None
        error += apart
        samples += ours.size[0] * ours.size[1]
    return 10 * math.log10(255**2 * samples / error) if error else math.inf


def _same_values(ours: Frame, theirs: Frame) -> bool:
    if look_of(ours) == look_of(theirs):
        return ours.pixels.tobytes() == theirs.pixels.tobytes()
    whole_numbers = {ours.mode.name, theirs.mode.name} <= {"I", "I;16"}
    return whole_numbers and np.array_equal(ours.pixels, theirs.pixels)


def _squared_error(ours: Frame, theirs: Frame) -> float:
    """Summed over the pixels and averaged over the channels."""
    apart = np.subtract(ours.pixels, theirs.pixels, dtype=np.int16)
    return float(np.einsum("ijk,ijk->", apart, apart, dtype=np.int64)) / ours.mode.channels
