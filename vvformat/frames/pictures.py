"""Frames as exact pictures."""

import math
import numbers
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np

from vvformat.frames.frame import Frame
from vvformat.tree.metadata import Metadata
from vvformat.tree.modes import Mode
from vvformat.tree.picture import Picture
from vvformat.tree.sharing import Sharer
from vvformat.tree.skeleton import Size


def with_durations(frames: Iterable[Frame], duration: Any) -> Iterator[Frame]:
    """Apply the save option `duration`: None, one number, or a sequence with one for each frame."""
    listed = np.ndim(duration) > 0
    for number, frame in enumerate(frames):
        if listed and number >= len(duration):
            raise ValueError(f"duration has {len(duration)} numbers, but there are more frames")
        given = duration[number] if listed else duration
        yield frame if given is None else replace(frame, duration=given)


def pictures_of(frames: Iterable[Frame]) -> list[Picture]:
    """One picture for each run of frames that are alike in size, mode and look."""
    pictures = []
    for (size, mode, _), run in groupby(frames, _likeness):
        sharer, durations, metadata = Sharer(size, mode), [], None
        for frame in run:
            metadata = metadata or frame.metadata
            sharer.add_frame(frame.pixels)
            durations.append(frame.duration)
        assert metadata is not None
        if any(duration is not None for duration in durations):
            metadata = replace(metadata, durations=tuple(map(_microseconds, durations)))
        pictures.append(Picture(sharer.skeleton(), mode, metadata))
    # Only the first frame of an animation tells how often it loops.
    loop = pictures[0].metadata.loop
    return [replace(each, metadata=replace(each.metadata, loop=loop)) for each in pictures]


def _likeness(frame: Frame) -> tuple[Size, Mode, Metadata]:
    """Remarks that differ are no reason to stop sharing: a run keeps those of its first frame."""
    look = replace(frame.metadata, text=None, comment=None, xmp=None, loop=None)
    return frame.size, frame.mode, look


def _microseconds(milliseconds: float | None) -> int:
    given = milliseconds or 0
    if not isinstance(given, numbers.Real) or not 0 <= float(given) < math.inf:
        raise ValueError(f"duration must be a number of milliseconds, not {milliseconds!r}")
    return round(1000 * float(given))
