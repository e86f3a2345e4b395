"""The types of a picture, level by level: the paper's skeleton tree, with its values."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vvformat.ndarrays import Array, Numbers
from vvformat.rectangles import Box, Size, depth_of
from vvformat.tree.first_use import renumber

STRIP_PIXELS = 1 << 19
"""A strip, which is the rows that are handled at once, has about twice this many pixels at most,
unless the image is so wide that `LEAST_STRIP_ROWS` rows have more."""
LEAST_STRIP_ROWS = 16

Usage = dict[Size, Array]
"""The number of blocks of each type on one level, keyed by the size of their part in the image."""


@dataclass(frozen=True, eq=False)
class Skeleton:
    """The types of a picture on all levels, without a mode or metadata.

    Level 0 holds the roots and level `depth` the values. Types are numbered within a level.

    A type always has four children. Where a block reaches past the image, the children outside are
    ignored. They take the fewest bytes if they repeat the child to the left or above.

    Type numbers that were read from a file have the dtype that `dtype_for` gives.
    """

    size: Size
    roots: Numbers
    """The type of each frame, on level 0."""
    children: tuple[Numbers, ...]
    """For each level but the last, a (types, 2, 2) array of the children by row and column."""
    values: Numbers
    """The packed pixel value of each type of the last level."""

    @property
    def depth(self) -> int:
        return len(self.children)

    @cached_property
    def counts(self) -> tuple[int, ...]:
        return (*map(len, self.children), len(self.values))

    @property
    def leaves(self) -> int:
        """The number of distinct 4x4 blocks, which is the best quick measure of complexity."""
        return self.counts[max(0, self.depth - 2)]

    @property
    def area(self) -> int:
        """The number of pixels in all frames together."""
        return self.size[0] * self.size[1] * len(self.roots)

    def side(self, level: int) -> int:
        return 1 << (self.depth - level)

    def references(self) -> list[Numbers]:
        """Return, for each level, the flat list of the numbers that refer to its types."""
        return [self.roots, *(children.reshape(-1) for children in self.children)]

    @classmethod
    def from_references(cls, size: Size, references: list[Numbers], values: Numbers) -> "Skeleton":
        children = tuple([numbers.reshape(-1, 2, 2) for numbers in references[1:]])
        return cls(size, references[0], children, values)

    @classmethod
    def blank(cls, size: Size, frames: int) -> "Skeleton":
        """Return a skeleton in which every pixel has the value 0."""
        children = (np.zeros((1, 2, 2), np.uint32),) * depth_of(size)
        return cls(size, np.zeros(frames, np.uint32), children, np.zeros(1, np.uint32))

    def by_first_use(self, *, narrow: bool = False) -> "Skeleton":
        """Return the same picture without unused types, and the rest numbered by first use.

        With `narrow`, the type numbers get the smallest dtype that holds them.
        """
        references, numbers = [], self.roots.copy()
        for rows in (*self.children, self.values):
            numbers = numbers.astype(np.uint32, copy=False).ravel()
            used = renumber(numbers, len(rows))
            references.append(numbers.astype(dtype_for(len(used))) if narrow else numbers)
            numbers = rows[used] if rows.ndim == 1 else rows.take(used, axis=0)
        return Skeleton.from_references(self.size, references, numbers)

    def frame(self, frame: int) -> "Skeleton":
        return replace(self, roots=self.roots[frame : frame + 1])

    def usage(self) -> Iterator[Usage]:
        """Count the blocks of each type, level by level from the root, without visiting them."""
        counts = self.counts
        usage: Usage = {self.size: np.bincount(self.roots, minlength=counts[0]).astype(np.float64)}
        yield usage
        for level, children in enumerate(self.children, 1):
            half, parents, usage = self.side(level), usage, {}
            for ((width, height), uses), row, column in product(parents.items(), (0, 1), (0, 1)):
                inside = min(half, width - column * half), min(half, height - row * half)
                if min(inside) > 0:
                    more = np.bincount(children[:, row, column], uses, counts[level])
                    usage[inside] = usage.get(inside, 0.0) + more
            yield usage

    def value_areas(self) -> NDArray[np.float64]:
        """Return the number of pixels that have each value."""
        for usage in self.usage():
            last = usage
        return last[1, 1]


def strips(skeleton: Skeleton) -> Iterator[tuple[int, Box]]:
    """Give the frame and the box of each strip, of about a megapixel, that covers a picture."""
    return product(range(len(skeleton.roots)), strip_boxes(skeleton.size))


def strip_boxes(size: Size) -> list[Box]:
    (width, height), rows = size, strip_rows(size[0])
    return [(0, top, width, min(height, top + rows)) for top in range(0, height, rows)]


def strip_rows(width: int) -> int:
    """Return the height of a strip. It is a power of two, so that strips hold whole blocks."""
    return max(LEAST_STRIP_ROWS, 1 << (STRIP_PIXELS // width).bit_length())


def dtype_for(count: int) -> type[Any]:
    """Return the smallest unsigned dtype that can number this many types."""
    return np.uint8 if count <= 1 << 8 else np.uint16 if count <= 1 << 16 else np.uint32
