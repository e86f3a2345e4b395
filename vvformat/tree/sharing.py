"""Exact sharing: give identical blocks, and only those, the same type."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, Protocol

import numpy as np

from vvformat.compilation import COMPILED
from vvformat.modes import MODES, Mode
from vvformat.ndarrays import Array, Numbers
from vvformat.rectangles import MAX_SIDE, Box, Size, depth_of
from vvformat.tree.picture import Picture
from vvformat.tree.skeleton import Skeleton, strip_rows
from vvformat.tree.type_table import TypeTable

DENSE_VALUES = 1 << 24
"""For millions of values that are all below this, a direct lookup table is faster than hashing."""


class Sliceable(Protocol):
    """Pixels that can be read some rows at a time: a NumPy, memory-mapped, Dask or Zarr array."""

    @property
    def shape(self) -> tuple[int, ...]: ...

    @property
    def dtype(self) -> np.dtype[Any]: ...

    def __getitem__(self, rows: slice, /) -> Any: ...


class DrawnRows:
    """The pixels inside a box, of which `draw` is asked only for the rows that are wanted."""

    def __init__(self, draw: Callable[[Box], Array], box: Box, mode: Mode) -> None:
        self._draw, self._box = draw, box
        self.size = box[2] - box[0], box[3] - box[1]
        self.shape, self.dtype = (*self.size[::-1], *mode.pixel_shape), mode.dtype

    def __getitem__(self, rows: slice) -> Array:
        left, top, right, bottom = self._box
        return self._draw((left, top + rows.start, right, min(bottom, top + rows.stop)))


class Sharer:
    """Collects the distinct blocks of frames of one size and mode, from the pixels upward."""

    def __init__(self, size: Size, mode: Mode) -> None:
        check_sides(size)
        self.size, self.mode, self.depth = size, mode, depth_of(size)
        self._tables = [TypeTable() for _ in range(self.depth)]
        self._roots: list[int] = []

    @property
    def types(self) -> int:
        return sum(table.count for table in self._tables)

    def add_frame(self, pixels: Sliceable) -> None:
        """Add a frame, holding one strip of it in memory at a time."""
        width, height = self.size
        rows = strip_rows(width)
        halvings = min(rows.bit_length() - 1, self.depth)
        strips = (np.asarray(pixels[top : top + rows]) for top in range(0, height, rows))
        grid = np.concatenate([self.share_pixels(strip, halvings) for strip in strips])
        self.add_grid(grid, self.depth - halvings)

    def add_stack(self, frames: Array) -> None:
        """Add many small frames at once, which saves the overhead of the calls for each one."""
        grids: Array = self.mode.pack(frames).reshape(frames.shape[:3])
        for table in reversed(self._tables):
            if grids.shape[1] % 2:  # Repeat the last row, so that no 2x2 square spans two frames.
                grids = np.concatenate([grids, grids[:, -1:]], axis=1)
            count, rows, columns = grids.shape
            grids = _share(grids.reshape(-1, columns), [table]).reshape(count, rows // 2, -1)
        self._roots += grids.reshape(-1).tolist()

    def share_pixels(self, pixels: Array, halvings: int) -> Numbers:
        """Add the blocks of side `2 ** halvings` in these pixels, and return their types."""
        grid = self.mode.pack(pixels).reshape(pixels.shape[:2])
        return _share(grid, self._tables[self.depth - halvings :])

    def add_grid(self, grid: Numbers, level: int) -> None:
        """Add a frame that is given as a grid of the types of one level."""
        self._roots.append(int(_share(grid, self._tables[:level])[0, 0]))

    def skeleton(self) -> Skeleton:
        references = [np.array(self._roots, np.uint32)]
        references += [table.rows().reshape(-1) for table in self._tables]
        references[-1], values = distinct_values(references[-1])
        return Skeleton.from_references(self.size, references, values).by_first_use()


def check_sides(size: Size) -> None:
    if not 1 <= min(size) <= max(size) <= MAX_SIDE:
        raise ValueError(f"width and height must be from 1 to {MAX_SIDE:,}, not {size}")


def share_frames(size: Size, mode: Mode, frames: Iterable[Sliceable]) -> Skeleton:
    sharer = Sharer(size, mode)
    for pixels in frames:
        sharer.add_frame(pixels)
    return sharer.skeleton()


def share_numbers(size: Size, frames: Iterable[Numbers], values: Numbers) -> Skeleton:
    """Return the skeleton of frames whose pixels are indices into the distinct `values`."""
    numbered = share_frames(size, MODES["I"], (frame.view(np.int32) for frame in frames))
    return replace(numbered, values=values[numbered.values])


def canonical(skeleton: Skeleton, *, narrow: bool = False) -> Skeleton:
    """Return the same picture with no duplicate or unused type, numbered by first use.

    With `narrow`, the type numbers get the smallest dtype that holds them.
    """
    numbers, values = distinct_values(skeleton.values)
    references = []
    for children in reversed(skeleton.children):
        table = TypeTable(len(children))
        numbers = numbers_in(table, numbers.take(children.reshape(-1, 4)))
        references.append(table.rows())
    references.append(numbers.take(skeleton.roots))
    return Skeleton.from_references(skeleton.size, references[::-1], values).by_first_use(
        narrow=narrow
    )


def canonical_picture(picture: Picture) -> Picture:
    return replace(picture, skeleton=canonical(picture.skeleton))


def same_types(a: Skeleton, b: Skeleton) -> bool:
    """Whether two skeletons have the same types, however they are numbered."""
    a, b = canonical(a), canonical(b)
    arrays = zip([*a.references(), a.values], [*b.references(), b.values], strict=True)
    return a.size == b.size and all(np.array_equal(ours, theirs) for ours, theirs in arrays)


def distinct_values(values: Numbers) -> tuple[Numbers, Numbers]:
    """Return each value's index among the distinct values, and the distinct values."""
    if values.size >= DENSE_VALUES // 4 and values.max() < DENSE_VALUES:
        is_used = np.zeros(DENSE_VALUES, bool)
        is_used[values] = True
        places = is_used.cumsum(dtype=np.uint32) - is_used
        return places[values.reshape(-1)], np.flatnonzero(is_used).astype(np.uint32)
    table = TypeTable()
    numbers = numbers_in(
        table, np.ndarray((values.size, 4), np.uint32, values.ravel(), strides=(4, 0))
    )
    return numbers, table.rows()[:, 0].copy()


def _share(grid: Numbers, tables: list[TypeTable]) -> Numbers:
    """Replace each 2x2 square of the grid by its type, once for each table, the last one first."""
    grid = np.ascontiguousarray(grid)
    for table in reversed(tables):
        rows, columns = grid.shape
        halved = np.empty(((rows + 1) // 2, (columns + 1) // 2), np.uint32)
        if COMPILED:
            table.halve(grid.data, halved.data)
        else:
            even = np.pad(grid, ((0, rows % 2), (0, columns % 2)), "edge")
            squares = even.reshape(len(halved), 2, -1, 2).swapaxes(1, 2)
            halved = numbers_in(table, squares.reshape(-1, 4)).reshape(halved.shape)
        grid = halved
    return grid


def numbers_in(table: TypeTable, rows: Numbers) -> Numbers:
    """Return the type number of each row of four children, adding new rows to the table."""
    if COMPILED:
        return _look_up(table, rows)
    # Interpreted, the table is slow, so let NumPy find the distinct rows first.
    a, b, c, d = rows.T
    _, first, places = np.unique(_ranks(a, b) << 32 | _ranks(c, d), True, True)
    return _look_up(table, rows[first]).take(places)


def _look_up(table: TypeTable, rows: Numbers) -> Numbers:
    numbers = np.empty(len(rows), np.uint32)
    table.number_all(rows.data, numbers.data)
    return numbers


def _ranks(high: Numbers, low: Numbers) -> Array:
    """Return the rank of each pair (high, low) among the distinct pairs."""
    pairs: Array = high.astype(np.int64) << 32 | low
    return np.unique(pairs, return_inverse=True)[1]
