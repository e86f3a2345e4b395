"""How the pixels of a cropped, shrunk or turned picture relate to those that it was made from."""

from dataclasses import dataclass

import numpy as np

from vvformat.ndarrays import Array
from vvformat.rectangles import Box, Size

TRANSPOSED, MIRRORED, FLIPPED = (5, 6, 7, 8), (2, 3, 6, 7), (3, 4, 7, 8)
"""The EXIF orientations that need each step to become upright.

The steps, in order, are swapping the axes, mirroring left to right, and flipping top to bottom.
"""


@dataclass(frozen=True, eq=False)
class View:
    """A crop, a reduction or a turn, as a map from new coordinates to old ones."""

    size: Size
    """The new picture's width and height."""
    matrix: Array | None = None
    """The 3x3 matrix that maps a new point (x, y, 1) to the old one, or None if it is unknown.

    Points are measured in pixels from the upper left corner of the upper left pixel.
    """
    is_whole: bool = False
    """Whether the new picture shows all of the old one, the same way up. It may be shrunk."""
    transposes: bool = False

    @classmethod
    def cropped(cls, size: Size, box: Box, reduce: int) -> "View":
        left, top, right, bottom = box
        new_size = -((left - right) // reduce), -((top - bottom) // reduce)
        matrix = np.array([[reduce, 0, left], [0, reduce, top], [0, 0, 1]], float)
        return cls(new_size, matrix, is_whole=box == (0, 0, *size))

    @classmethod
    def upright(cls, size: Size, orientation: int) -> "View":
        transposes = orientation in TRANSPOSED
        width, height = size[::-1] if transposes else size
        across = [-1, 0, width] if orientation in MIRRORED else [1, 0, 0]
        down = [0, -1, height] if orientation in FLIPPED else [0, 1, 0]
        rows = [down, across] if transposes else [across, down]
        return cls((width, height), np.array([*rows, [0, 0, 1]], float), transposes=transposes)

    @property
    def scale(self) -> float:
        """How many old pixels wide a new pixel is, or 1 if that is unknown."""
        return 1.0 if self.matrix is None else float(abs(self.matrix[:2, :2]).max())

    def density(self, pair: tuple[float, ...]) -> tuple[float, ...]:
        """Convert an (x, y) pair in old pixels, such as a resolution, to new pixels."""
        return tuple(each / self.scale for each in pair[:: -1 if self.transposes else 1])
