"""Draw the frames of a file, and decode no more of it than they need.

The modules of trees need NumPy, so they are imported only when a file calls for them.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, chain
from threading import Lock
from typing import TYPE_CHECKING

from vvformat.file.reading import Part, within_memory
from vvformat.limits import NO_LIMITS, Limits
from vvformat.ndarrays import Array, np
from vvformat.rectangles import Box

if TYPE_CHECKING:
    from vvformat.tree.picture import Picture
    from vvformat.tree.raster import Raster


class FrameSequence:
    """Numbers the frames of several parts consecutively. Only the last part drawn stays decoded."""

    def __init__(self, parts: list[Part]) -> None:
        self.parts = parts
        *self._starts, self.frames = 0, *accumulate(part.front.header.frames for part in parts)
        self._drawer: Drawer | None = None

    def locate(self, frame: int) -> tuple[int, int]:
        """Return the number of the part that holds a frame, and the frame's number within it."""
        number = bisect_right(self._starts, frame) - 1
        return number, frame - self._starts[number]

    def drawer(self, number: int) -> Drawer:
        if self._drawer is None or self._drawer.part is not self.parts[number]:
            self._drawer = Drawer(self.parts[number])
        return self._drawer


def are_alike(parts: Sequence[Part]) -> bool:
    """Return whether the frames of these parts make one stack, in which equal values look alike."""
    fronts = (part.front for part in parts)
    return len({(each.header.size, each.header.mode, each.metadata.look) for each in fronts}) == 1


def stack_of(parts: list[Part]) -> Raster:
    """Return the frames of parts that `are_alike` as one raster, with the first one's metadata."""
    from vvformat.tree.raster import Raster

    sequence, lock, first = FrameSequence(parts), Lock(), parts[0].front

    def region(frame: int, box: Box) -> Array:
        number, within = sequence.locate(frame)
        with lock:
            return sequence.drawer(number).view(within, box, 1, NO_LIMITS)

    timings = [part.front.metadata.durations or (0,) * part.front.header.frames for part in parts]
    durations = tuple(chain.from_iterable(timings))
    metadata = replace(first.metadata, durations=durations if any(durations) else None, array=None)
    if metadata.exif and metadata.exif != parts[1].front.metadata.exif:
        metadata = replace(metadata, exif_only_on_first=True)
    return Raster(
        size=first.header.size,
        frames=sequence.frames,
        mode=first.header.mode,
        region=region,
        metadata=metadata,
        lossless=all(part.lossless for part in parts),
    )


class Drawer:
    """Draws the frames of one part, and keeps what has been decoded for the next one."""

    def __init__(self, part: Part) -> None:
        self.part, self._header = part, part.front.header
        # A truncated body goes through `Part.decode`, which recovers what it can.
        is_recovered = part.is_body_cut and not self._header.mode.is_deep
        self._decoder = None if is_recovered else part.body.decoder()
        self._whole: Picture | None = None
        self.regions = part.regions_of(self._decoder)
        """The decoder, if it gives the final pixels without making a tree."""

    def pixels(self, frame: int) -> Array:
        """Return the pixels of a whole frame. The caller must have checked its size limit."""
        if self._decoder is None or self.part.layer is not None:
            from vvformat.tree.holes import draw

            return draw(self._picture_with(frame), frame, (0, 0, *self._header.size))
        return within_memory(self._decoder.pixels, frame)

    def view(
        self, frame: int, box: Box | None, reduce: int, limits: Limits, labels: bool = False
    ) -> Array:
        """Return a region of a frame, perhaps reduced. The arguments are as in `Tree.render`."""
        if box is None and reduce == 1:
            limits.check("pixels", self._header.size[0] * self._header.size[1])
            return self.pixels(frame)
        from vvformat.tree.tree import Tree

        source = self.part.raster_of(self.regions) if self.regions else self._picture_with(frame)
        return Tree(source, limits=limits).render(box, reduce, frame, labels=labels)

    def _picture_with(self, frame: int) -> Picture:
        """Return a picture in which this frame is correct. Its other frames may be stand-ins."""
        if self._decoder is None or self._header.frames == 1:
            self._whole = self._whole or self.part.decode()
            return self._whole
        alone = within_memory(self._decoder.skeleton, range(frame, frame + 1))
        roots = np.broadcast_to(alone.roots, self._header.frames)
        return self.part.picture_of(replace(alone, roots=roots))
