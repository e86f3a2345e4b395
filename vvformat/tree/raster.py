"""A picture as pixels, which are had a region at a time. Its tree is made only on demand."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import product

import numpy as np

from vvformat.metadata import Metadata
from vvformat.modes import Mode
from vvformat.ndarrays import Array
from vvformat.rectangles import Box, Size, area_of
from vvformat.tree.picture import Picture
from vvformat.tree.render import render
from vvformat.tree.sharing import DrawnRows, share_frames
from vvformat.tree.skeleton import Skeleton, strip_boxes, strip_rows


@dataclass(frozen=True, kw_only=True, eq=False)
class Raster:
    """Stands in for a `Picture` without a layer. A deep mode has no other form."""

    size: Size
    frames: int
    mode: Mode
    region: Callable[[int, Box], Array]
    """Returns the pixels of a frame inside a box, which the caller may keep and change."""
    metadata: Metadata = field(default_factory=Metadata)
    lossless: bool = True

    @classmethod
    def of_frames(cls, frames: Sequence[Array] | Array, mode: Mode) -> "Raster":
        """Return the raster of these arrays, which have the mode's dtype and must not change."""
        height, width = frames[0].shape[:2]
        region = partial(_region_of, frames)
        return cls(size=(width, height), frames=len(frames), mode=mode, region=region)

    @classmethod
    def of_tree(cls, skeleton: Skeleton, mode: Mode) -> "Raster":
        def region(frame: int, box: Box) -> Array:
            return render(skeleton.frame(frame), mode, box)

        return cls(size=skeleton.size, frames=len(skeleton.roots), mode=mode, region=region)

    @property
    def area(self) -> int:
        """The number of pixels in all frames together."""
        return self.frames * self.size[0] * self.size[1]

    def strips(self) -> Iterator[Array]:
        """Yield all pixels, frame by frame, a few rows at a time."""
        for frame, box in product(range(self.frames), strip_boxes(self.size)):
            yield self.region(frame, box)

    def loaded(self) -> "Raster":
        """Return a copy that holds its pixels, and so can be pickled."""
        frames = [self.region(frame, (0, 0, *self.size)) for frame in range(self.frames)]
        return replace(self, region=partial(_region_of, frames))

    def whole(self) -> Picture:
        """Return the picture with all its types. The mode must not be deep."""
        box = 0, 0, *self.size
        frames = (DrawnRows(partial(self.region, n), box, self.mode) for n in range(self.frames))
        skeleton = share_frames(self.size, self.mode, frames)
        return Picture(skeleton, self.mode, self.metadata, self.lossless)

    def cropped(self, frame: int, box: Box) -> "Raster":
        """Return a part of one frame as a raster of its own."""
        left, top, right, bottom = box

        def region(_: int, inner: Box) -> Array:
            moved = inner[0] + left, inner[1] + top, inner[2] + left, inner[3] + top
            return self.region(frame, moved)

        return replace(self, size=(right - left, bottom - top), frames=1, region=region)

    def pick(self, frame: int, xs: Array, ys: Array) -> Array:
        """Return a frame's pixels on the grid of the ascending columns `xs` and rows `ys`."""
        left, right = int(xs[0]), int(xs[-1]) + 1
        strips = np.split(ys, np.flatnonzero(np.diff(ys // strip_rows(right - left))) + 1)
        picked = []
        for rows in strips:
            pixels = self.region(frame, (left, int(rows[0]), right, int(rows[-1]) + 1))
            picked.append(pixels[rows[:, None] - rows[0], xs - left])
        return np.concatenate(picked)


Content = Picture | Raster
"""What one part of a file holds, as a tree or as pixels."""
Contents = Sequence[Content]


def _region_of(frames: Sequence[Array] | Array, frame: int, box: Box) -> Array:
    return np.array(frames[frame][area_of(box)])
