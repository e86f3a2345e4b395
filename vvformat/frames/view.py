"""How the pixels of a cropped, shrunk or turned picture relate to those that it was made from."""

from dataclasses import dataclass

import numpy as np

from vvformat.ndarrays import Array
from vvformat.rectangles import Box, Size

TRANSPOSED, MIRRORED, FLIPPED = (5, 6, 7, 8), (2, 3, 6, 7), (3, 4, 7, 8)
"""The orientations of EXIF that need each of three steps, in this order, to become upright."""


@dataclass(frozen=True, eq=False)
class View:
    size: Size
    """The new picture's width and height."""
    matrix: Array | None = None
    """Takes a new point (x, y, 1) to the old one, or is None if the change is unknown.

    Points are measured in pixels from the upper left corner of the upper left pixel.
    """
    is_whole: bool = False
    """Whether it shows all of the old picture, the same way up."""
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
        """The old pixels along the side of a new one, or 1 if that is unknown."""
        return 1.0 if self.matrix is None else float(abs(self.matrix[:2, :2]).max())

    def density(self, pair: tuple[float, ...]) -> tuple[float, ...]:
        """Convert a number of old pixels across and down, such as a resolution, to new ones."""
        return tuple(each / self.scale for each in pair[:: -1 if self.transposes else 1])
