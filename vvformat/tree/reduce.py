"""Draw a picture at a reduced size. Means are computed once for each type, not from pixels."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from vvformat.layer.patches import Layer
from vvformat.modes import Mode
from vvformat.ndarrays import Array, Numbers
from vvformat.rectangles import Box
from vvformat.tree.deep import cell_sums
from vvformat.tree.holes import are_holes, pick
from vvformat.tree.picture import Picture
from vvformat.tree.raster import Raster
from vvformat.tree.render import grid_of
from vvformat.tree.skeleton import Skeleton

Span = tuple[int, int]
"""A start and an exclusive stop, in pixels along one side of a block."""


def reduce_by_picking(picture: Picture | Raster, frame: int, box: Box, factor: int) -> Array:
    """Return the centre pixel of each square cell of side `factor`. This suits labels."""
    xs, ys = _cell_edges(box[0], box[2], factor), _cell_edges(box[1], box[3], factor)
    return pick(picture, frame, (xs[:-1] + xs[1:]) // 2, (ys[:-1] + ys[1:]) // 2)


def reduce_by_averaging(picture: Picture | Raster, frame: int, box: Box, factor: int) -> Array:
    """Return the mean of each square cell of side `factor`, weighted by alpha as in Pillow.

    Cells start at the corner of `box`, so one may overlap four blocks. But all cells cut the blocks
    at the same few places, and one table of sums for each kind of cut serves them all.
    """
    if isinstance(picture, Raster) and picture.mode.is_deep:
        xs, ys = _cell_edges(box[0], box[2], factor), _cell_edges(box[1], box[3], factor)
        return _means(cell_sums(picture, frame, xs, ys), picture.mode, xs, ys)
    if isinstance(picture, Raster):
        picture = picture.cropped(frame, box).whole()
        frame, box = 0, (0, 0, *picture.size)
    skeleton, mode, layer = picture.skeleton.frame(frame), picture.mode, picture.layer
    level = max(0, skeleton.depth - factor.bit_length() + 1)
    grid = grid_of(skeleton, level, box)
    below = replace(skeleton, roots=grid.reshape(-1), children=skeleton.children[level:])
    if grid.size * skeleton.side(level) ** 2 < sum(below.counts):
        below = below.by_first_use()
    grid, sums = (
        below.roots.reshape(grid.shape),
        _Sums(below, samples := _samples(below.values, mode, layer)),
    )

    xs, ys = _cell_edges(box[0], box[2], factor), _cell_edges(box[1], box[3], factor)
    total = np.zeros((len(ys) - 1, len(xs) - 1, samples.shape[1]))
    cuts = product(_cuts(ys, below.side(0)), _cuts(xs, below.side(0)))
    with np.errstate(invalid="ignore"):  # Mode F may hold infinities of both signs.
        for (rows, cell_rows, block_rows), (columns, cell_columns, block_columns) in cuts:
            types = grid[block_rows, block_columns]
            total[cell_rows, cell_columns] += sums.over(0, rows, columns).take(types, axis=0)
    if layer is not None:
        total, holes = total[..., :-1], total[..., -1:]
        total[..., : len(layer.hole)] += holes * layer.means(frame, xs, ys, factor)
    return _means(total, mode, xs, ys)


def _means(total: Array, mode: Mode, xs: Array, ys: Array) -> Array:
    """Return the pixels for the sums in the cells with these edges. `total` is overwritten."""
    if mode.has_alpha:
        total[..., :-1] /= np.maximum(total[..., -1:], 1)
    averaged = total[..., -1:] if mode.has_alpha else total
    averaged /= np.outer(np.diff(ys), np.diff(xs))[..., None]
    if mode.dtype.kind != "f":
        np.floor(total + 0.5, out=total)
    return total.astype(mode.dtype).reshape(total.shape[:2] + mode.pixel_shape)


def _samples(values: Numbers, mode: Mode, layer: Layer | None) -> Array:
    """Return what each value adds to a sum, as (values, channels), premultiplied by any alpha.

    With a layer there is one more column, in which a hole adds its weight instead of a colour.
    """
    with np.errstate(invalid="ignore"):  # Converting a signalling NaN would warn.
        samples = mode.unpack(values).reshape(-1, mode.channels).astype(np.float64)
    if mode.has_alpha:
        samples[:, :-1] *= samples[:, -1:]
    if layer is None:
        return samples
    holes = are_holes(values, layer.hole)
    samples[holes, : len(layer.hole)] = 0
    return np.column_stack([samples, holes * (samples[:, -1] if mode.has_alpha else 1)])


class _Sums:
    """Computes and caches the sum of the samples in a given rectangle of every type of a level."""

    def __init__(self, skeleton: Skeleton, samples: Array) -> None:
        self._skeleton = skeleton
        self._tables = {(skeleton.depth, (0, 1), (0, 1)): samples}

    def over(self, level: int, rows: Span, columns: Span) -> Array:
        """Return the sums over `rows` and `columns` of a level's types, as (types, channels)."""
        if (level, rows, columns) not in self._tables:
            children, half = self._skeleton.children[level], self._skeleton.side(level + 1)
            quadrants = product(_halves(rows, half), _halves(columns, half))
            parts = (
                self.over(level + 1, inner_rows, inner_columns).take(children[:, y, x], axis=0)
                for (y, inner_rows), (x, inner_columns) in quadrants
            )
            total = next(parts)
            for part in parts:
                total += part
            self._tables[level, rows, columns] = total
        return self._tables[level, rows, columns]


def _halves(span: Span, half: int) -> Iterator[tuple[int, Span]]:
    """Yield each half of a block (0 or 1) that `span` touches, with the span inside that half."""
    start, stop = span
    if start < half:
        yield 0, (start, min(stop, half))
    if stop > half:
        yield 1, (max(start - half, 0), stop - half)


def _cell_edges(start: int, stop: int, factor: int) -> Array:
    return np.array([*range(start, stop, factor), stop], np.int64)


def _cuts(edges: Array, side: int) -> Iterator[tuple[Span, slice, slice]]:
    """Yield each span that cells cut out of blocks along one axis, with those cells and blocks."""
    offset, whole = int(edges[0]) % side, len(edges) - 2
    # The last cell may be short, so it is cut apart from the others.
    for first, count, length in ((0, whole, side), (whole, 1, int(edges[-1] - edges[-2]))):
        for later, span in _halves((offset, offset + length), side) if count else ():
            yield span, slice(first, first + count), slice(first + later, first + later + count)
