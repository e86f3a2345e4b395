"""Group frames into the exact contents of parts: trees of shared blocks, or rasters."""

import math
import numbers
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from vvformat.frames.exif import UPRIGHT, orientation_of
from vvformat.frames.frame import Frame
from vvformat.ndarrays import Array
from vvformat.tree.picture import Picture
from vvformat.tree.raster import Content, Raster
from vvformat.tree.sharing import Sharer

SLAB_SAMPLES, SLAB_TYPES = 1 << 23, 1 << 21
"""The samples of a raster, and the types of a tree, at which a long stack starts a new part."""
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


def contents_of(frames: Iterable[Frame], *, in_slabs: bool = False) -> Iterator[Content]:
    """Yield one content for each run of frames that have the same size, mode and metadata.

    With `in_slabs`, a run of pages is cut wherever it would take much memory, and one of grainy
    measurements is spared the tree.
    """
    run, loop = None, None
    for frame in frames:
        if run is None:
            loop = frame.metadata.loop  # Only an animation's first frame tells how often it loops.
        elif not run.takes(frame) or (in_slabs and frame.duration is None and run.is_full):
            yield run.content(loop)
            run = None
        run = run or _Run(frame, frame.mode.is_deep or (in_slabs and _is_grainy(frame)))
        run.add(frame)
    assert run is not None
    yield run.content(loop)


def _is_grainy(frame: Frame) -> bool:
    if not frame.mode.is_wide:
        return False
    changes = int(np.count_nonzero(frame.pixels[:, 1:] != frame.pixels[:, :-1]))
    return 2 * changes > frame.pixels.size


class _Run:
    """Collects consecutive frames into one content, which gets the first frame's metadata."""

    def __init__(self, first: Frame, is_raster: bool) -> None:
        self._size, self._mode, self._metadata = first.size, first.mode, first.metadata
        self._sharer = None if is_raster else Sharer(first.size, first.mode)
        self._held: list[Array] = []
        self._durations: list[float | None] = []
        self._exact = True

    @property
    def is_full(self) -> bool:
        if self._sharer:
            return self._sharer.types >= SLAB_TYPES
        return len(self._held) * self._held[0].size >= SLAB_SAMPLES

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
        if (frame.size, frame.mode) != (self._size, self._mode):
            return False
        later = self._metadata.of_frame(1)
        if self._is_second_without_exif(frame):
            later = replace(later, exif=None)
        return replace(frame.metadata, **inherited) == later

    def _is_second_without_exif(self, frame: Frame) -> bool:
        """Return whether only the first page has EXIF, as a stack has only one description."""
        is_second_page = self._durations == [None] and frame.duration is None
        lacks_it = self._metadata.exif is not None and frame.metadata.exif is None
        return is_second_page and lacks_it and orientation_of(self._metadata) == UPRIGHT

    def add(self, frame: Frame) -> None:
        if self._is_second_without_exif(frame):
            self._metadata = replace(self._metadata, exif_only_on_first=True)
        if self._sharer:
            self._sharer.add_frame(frame.pixels)
        else:
            self._held.append(frame.pixels.astype(frame.mode.dtype, copy=False))
        self._durations.append(frame.duration)
        self._exact = self._exact and frame.exact

    def content(self, loop: int | None) -> Content:
        metadata = self._metadata
        if loop != metadata.loop:
            metadata = replace(metadata, loop=loop)
        if any(duration is not None for duration in self._durations):
            metadata = replace(metadata, durations=tuple(map(_microseconds, self._durations)))
        if self._sharer:
            return Picture(self._sharer.skeleton(), self._mode, metadata, self._exact)
        raster = Raster.of_frames(self._held, self._mode)
        return replace(raster, metadata=metadata, lossless=self._exact)


def _microseconds(milliseconds: float | None) -> int:
    given = milliseconds or 0
    if not isinstance(given, numbers.Real) or not 0 <= float(given) < math.inf:
        raise ValueError(f"duration must be a number of milliseconds, not {milliseconds!r}")
    return round(1000 * float(given))
