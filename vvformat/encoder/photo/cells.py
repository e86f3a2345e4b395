"""Measure the statistics of each cell of 8x8 pixels."""

from dataclasses import dataclass

import numpy as np

from vvformat.modes import Mode
from vvformat.ndarrays import Array
from vvformat.tree.skeleton import strip_rows

CELL = 8
HASH_FACTORS = np.random.default_rng(0).integers(0, 1 << 63, CELL**2, np.uint64) | np.uint64(1)


@dataclass(frozen=True)
class Cells:
    """The statistics of a frame's cells, each in the shape (rows, columns). Alpha is ignored."""

    colours: Array
    """The number of distinct colours in the cell."""
    ground: Array
    """The number of pixels that have the cell's commonest colour."""
    contrast: Array
    """The difference between the cell's highest and lowest brightness."""
    spread: Array
    """The greatest range of any one channel."""
    commonest: Array
    brightest: Array
    darkest: Array
    """The cell's darkest colour. Like the two above, it is packed into one integer."""
    repeated: Array
    """Whether another cell has the same pixels."""


def _brightness(colours: Array, mode: Mode) -> Array:
    """Return the brightness of packed colours, from 0 to 255."""
    if mode.channels < 3:
        return colours.astype(np.int16)
    samples = np.ascontiguousarray(colours, "<u4")[..., None].view(np.uint8)
    green = samples[..., 1].astype(np.int16)
    return np.asarray(2 * green + samples[..., 0] + samples[..., 2] >> 2)


def cells_of(pixels: Array, mode: Mode) -> Cells:
    rows = strip_rows(pixels.shape[1])
    strips = (
        _measure(mode.colours_of(pixels[top : top + rows]), mode)
        for top in range(0, len(pixels), rows)
    )
    *measures, hashes = (np.concatenate(each) for each in zip(*strips, strict=True))
    _, places, counts = np.unique(hashes, return_inverse=True, return_counts=True)
    repeated = (counts > 1)[places].reshape(hashes.shape)
    return Cells(*measures, repeated=repeated)  # type: ignore[misc]


def _measure(colours: Array, mode: Mode) -> list[Array]:
    """Return the fields of `Cells` for one strip, with each cell's hash in place of `repeated`."""
    colours = np.pad(colours, [(0, -side % CELL) for side in colours.shape], "symmetric")
    shape = len(colours) // CELL, colours.shape[1] // CELL
    cells = colours.reshape(shape[0], CELL, shape[1], CELL).swapaxes(1, 2).reshape(-1, CELL**2)
    keys = np.sort(_brightness(cells, mode).astype(np.uint32) << 24 | cells)
    starts = np.ones(keys.shape, bool)
    starts[:, 1:] = keys[:, 1:] != keys[:, :-1]
    places = np.arange(CELL**2, dtype=np.uint8)
    runs = places - np.maximum.accumulate(starts * places, axis=1)
    commonest = np.take_along_axis(keys, runs.argmax(axis=1)[:, None], axis=1)[:, 0]
    contrast = (keys[:, -1] >> 24) - (keys[:, 0] >> 24)
    hashes = np.einsum("ij,j->i", cells, HASH_FACTORS)
    samples = np.ascontiguousarray(cells.T, "<u4").view(np.uint8)
    spread = np.ptp(samples, axis=0).reshape(-1, 4).max(axis=1)
    packed = [each & 0xFFFFFF for each in (commonest, keys[:, -1], keys[:, 0])]
    measures = starts.sum(axis=1), runs.max(axis=1) + 1, contrast, spread, *packed, hashes
    return [each.reshape(shape) for each in measures]
