"""Read a file of another format back, so that no loss goes untold."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np
from PIL.ExifTags import Base as Tag

from vvformat.convert.jobs import Output
from vvformat.foreign.base import Format, Request
from vvformat.foreign.raw_profiles import with_profiles_from_text
from vvformat.frames.adapting import SEEN_IN_THE_PIXELS, in_one_mode, look_of
from vvformat.frames.exif import tags_of, with_dpi_from_exif
from vvformat.frames.frame import Frame
from vvformat.frames.turning import upright
from vvformat.notes import collecting, note
from vvformat.tree.metadata import Metadata

SHOWN_AS_RGB = {"1", "L", "LA", "P", "RGB", "RGBA"}
"""The modes that become RGB or RGBA without loss."""

REWRITTEN = ("exif", "geotiff")
"""Blocks of tags, whose bytes may differ while they say the same."""
SAID_OTHERWISE = {Tag.Orientation, Tag.XResolution, Tag.YResolution, Tag.ResolutionUnit}
"""EXIF's tags that are compared as turned pixels and as `dpi`."""
APART_ALLOWED = {"dpi": 0.02, "gamma": 1e-5, "chromaticity": 1e-5}
"""Formats round these."""


def checked(
    data: bytes, format: Format, request: Request, frames: list[Frame], originals: list[Frame]
) -> Output:
    """`data` was written from `frames`, which are the `originals` fitted to the format."""
    with collecting():  # what the reader would say of our own file is no news
        back = format.read_back(data, frames, request)
    if back is None:
        note(f"Pillow cannot read {format.name} to check it")
        return Output(data, False, None)
    for loss in _losses(frames, back):
        note(f"{format.name} {loss}")
    exact = len(back) == len(originals) and _psnr(originals, back) == math.inf
    psnr = _psnr(frames, back) if len(back) == len(frames) else None
    return Output(data, exact, None if psnr == math.inf else psnr)


def _losses(frames: list[Frame], back: list[Frame]) -> Iterator[str]:
    lost, changed, invented = (dict[str, None]() for _ in range(3))
    for ours, theirs in zip(frames, back, strict=False):
        wanted, kept = _comparable(ours), _comparable(theirs)
        for name in (field.name for field in fields(Metadata)):
            a, b = getattr(wanted, name), getattr(kept, name)
            if name in SEEN_IN_THE_PIXELS or (name == "loop" and len(back) == 1):
                continue
            if a is not None and b is None:
                lost[name] = None
            elif a is not None and not _says_the_same(name, a, b):
                changed[name] = None
            elif a is None and b is not None and name == "dpi":
                invented[name] = None
    for verb, names in (("does not keep", lost), ("changes", changed), ("makes up", invented)):
        if names:
            yield f"{verb}: {', '.join(names)}"
    if len(back) != len(frames):
        yield f"keeps {len(back)} of the {len(frames)} frames"
    elif len(back) > 1 and not all(map(_same_duration, frames, back)):
        yield "does not keep the durations as they are"
    if (size := upright(back[0]).size) != upright(frames[0]).size:
        yield f"holds the image at {size[0]}x{size[1]}"


def _comparable(frame: Frame) -> Metadata:
    """What the frame says, wherever its format keeps that."""
    metadata = with_dpi_from_exif(with_profiles_from_text(frame.metadata))
    metadata = upright(replace(frame, pixels=frame.pixels[:1, :1], metadata=metadata)).metadata
    tags = tags_of(metadata.exif)
    if not tags.children and tags.entries.keys() <= SAID_OTHERWISE:
        metadata = replace(metadata, exif=None)
    text = list(metadata.text or ())
    if metadata.comment is None and text and text[-1][0] == "Comment":
        metadata = replace(metadata, comment=text.pop()[1].encode(), text=tuple(text) or None)
    return replace(metadata, loop=None if metadata.loop == 1 else metadata.loop)


def _says_the_same(name: str, wanted: Any, kept: Any) -> bool:
    if name in APART_ALLOWED:
        return bool(np.allclose(wanted, kept, rtol=0, atol=APART_ALLOWED[name]))
    return name in REWRITTEN or bool(wanted == kept)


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
