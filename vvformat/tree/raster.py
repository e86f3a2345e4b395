"""A picture whose pixels are decoded a region at a time, and whose tree is made only on demand."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from vvformat.metadata import Metadata
from vvformat.modes import Mode
from vvformat.ndarrays import Array
from vvformat.rectangles import Box, Size
from vvformat.tree.picture import Picture
from vvformat.tree.sharing import DrawnRows, share_frames
from vvformat.tree.skeleton import strip_rows


@dataclass(frozen=True, kw_only=True)
class Raster:
    """Stands in for a `Picture` without a layer. Its first five fields are the picture's."""

    size: Size
    frames: int
    mode: Mode
    metadata: Metadata
    lossless: bool
    region: Callable[[int, Box], Array]
    """Returns the pixels of a frame inside a box."""
    whole: Callable[[], Picture]

    def cropped(self, frame: int, box: Box) -> Picture:
        """Return a part of one frame as a picture of its own."""
        rows = DrawnRows(lambda strip: self.region(frame, strip), box, self.mode)
        return Picture(share_frames(rows.size, self.mode, [rows]), self.mode)

    def pick(self, frame: int, xs: Array, ys: Array) -> Array:
        """Return a frame's pixels on the grid of the ascending columns `xs` and rows `ys`."""
        left, right = int(xs[0]), int(xs[-1]) + 1
        strips = np.split(ys, np.flatnonzero(np.diff(ys // strip_rows(right - left))) + 1)
        picked = []
        for rows in strips:
            pixels = self.region(frame, (left, int(rows[0]), right, int(rows[-1]) + 1))
            picked.append(pixels[rows[:, None] - rows[0], xs - left])
        return np.concatenate(picked)
