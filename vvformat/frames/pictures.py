"""Group frames into exact `Picture`s, in which equal blocks are shared."""

import math
import numbers
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from vvformat.frames.frame import Frame
from vvformat.tree.picture import Picture
from vvformat.tree.sharing import Sharer

REMARKS = ("text", "comment")
"""Fields that Pillow may give only with the first frame, and that later frames then inherit."""


def with_durations(frames: Iterable[Frame], duration: Any) -> Iterator[Frame]:
    """Apply the save option `duration`: None, one number, or a sequence with one for each frame."""
    listed = duration is not None and np.ndim(duration) > 0
    for number, frame in enumerate(frames):
        if listed and number >= len(duration):
            raise ValueError(f"duration has {len(duration)} numbers, but there are more frames")
        given = duration[number] if listed else duration
        yield frame if given is None else replace(frame, duration=given)


def pictures_of(frames: Iterable[Frame]) -> list[Picture]:
    """Return one picture for each run of frames that have the same size, mode and metadata."""
    pictures: list[Picture] = []
    run = None
    for frame in frames:
        if run is None or not run.takes(frame):
            pictures += [run.picture()] if run else []
            run = _Run(frame)
        run.add(frame)
    assert run is not None
    pictures.append(run.picture())
    # Only the first frame of an animation tells how often it loops.
    loop = pictures[0].metadata.loop
    pictures[1:] = [
        replace(each, metadata=replace(each.metadata, loop=loop)) for each in pictures[1:]
    ]
    return pictures


class _Run:
    """Collects consecutive frames into one picture, which gets the first frame's metadata."""

    def __init__(self, first: Frame) -> None:
        self._sharer, self._metadata = Sharer(first.size, first.mode), first.metadata
        self._durations: list[float | None] = []
        self._exact = True

    def takes(self, frame: Frame) -> bool:
        """Return whether the frame has the run's size, mode and metadata.

        Pillow gives an animation's text, comment and XMP only with its first frame, so a frame that
        lacks them still matches.
        """
        # A page, which has no duration, does not inherit XMP, since that may state an orientation.
        remarks = REMARKS if frame.duration is None else (*REMARKS, "xmp")
        unsaid = [name for name in remarks if getattr(frame.metadata, name) is None]
        inherited: dict[str, Any] = {
            name: getattr(self._metadata, name) for name in (*unsaid, "loop")
        }
        same_pixels = (frame.size, frame.mode) == (self._sharer.size, self._sharer.mode)
        return same_pixels and replace(frame.metadata, **inherited) == self._metadata

    def add(self, frame: Frame) -> None:
        self._sharer.add_frame(frame.pixels)
        self._durations.append(frame.duration)
        self._exact = self._exact and frame.exact

    def picture(self) -> Picture:
        metadata = self._metadata
        if any(duration is not None for duration in self._durations):
            metadata = replace(metadata, durations=tuple(map(_microseconds, self._durations)))
        return Picture(self._sharer.skeleton(), self._sharer.mode, metadata, self._exact)


def _microseconds(milliseconds: float | None) -> int:
    given = milliseconds or 0
    if not isinstance(given, numbers.Real) or not 0 <= float(given) < math.inf:
        raise ValueError(f"duration must be a number of milliseconds, not {milliseconds!r}")
    return round(1000 * float(given))
