"""Quick looks at an array, which spare the writer the codings that would not suit it."""

import numpy as np

from vvformat.arrays.slices import as_frames
from vvformat.ndarrays import Array

CROPS, CROP_AREA, CROP_SIDE = 6, 1 << 10, 64
"""The number of crops that stand for an array, and their intended area and width in elements."""
MOSTLY_FLAT = 0.75
"""The least share of elements that equal their neighbour in an array of labels."""
PROBES = 64
"""Slices are told apart by this many of their elements."""
MOST_DISTINCT, MOST_TESTED = 0.9, 1 << 16
"""An array has few values if under this share of a sample of this many elements are distinct."""


def crops_of(elements: Array) -> Array:
    """Return some small boxes along the array's diagonal, as (crops, depth, rows, columns)."""
    frames = as_frames(elements.squeeze())
    rows = min(frames.shape[1], CROP_AREA // min(frames.shape[2], CROP_SIDE))
    columns = min(frames.shape[2], CROP_AREA // rows)
    depth = min(len(frames), max(2, CROP_AREA // (rows * columns)))
    room = np.subtract(frames.shape, (depth, rows, columns))
    corners = (room * (2 * number + 1) // (2 * CROPS) for number in range(CROPS))
    return np.stack([frames[z : z + depth, y : y + rows, x : x + columns] for z, y, x in corners])


def is_mostly_flat(elements: Array) -> bool:
    crops = crops_of(elements)
    along = (crops.swapaxes(0, axis) for axis in (1, 2, 3) if crops.shape[axis] > 1)
    return any(np.mean(each[1:] == each[:-1]) >= MOSTLY_FLAT for each in along)


def repeats_a_slice(elements: Array) -> bool:
    """Return whether many slices seem to occur twice, which only a tree finds at any distance."""
    frames = as_frames(elements.squeeze())
    flat = frames.reshape(len(frames), -1)
    probes = flat[:, :: max(1, flat.shape[1] // PROBES)]
    return len({probe.tobytes() for probe in probes}) < MOSTLY_FLAT * len(frames)


def has_few_values(elements: Array) -> bool:
    """Return whether elements have at most 32 bits, or else a table of them would be short."""
    if elements.itemsize <= 4:
        return True
    sample = elements.reshape(-1)[:: -(-elements.size // MOST_TESTED)]
    return len(np.unique(sample.view("<u8"))) < MOST_DISTINCT * len(sample)
