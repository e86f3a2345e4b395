"""Decide whether a region is better off in the layer, by coding its busiest part both ways."""

import numpy as np
from scipy import ndimage

from vvformat.encoder.lossy import ByChoosing
from vvformat.encoder.options import FileSizer
from vvformat.encoder.photo.patch import Transformed
from vvformat.encoder.photo.patch_sources import filled
from vvformat.encoder.photo.tuning import FOR_PSNR, step_for
from vvformat.modes import MODES
from vvformat.ndarrays import Array
from vvformat.tree.holes import draw
from vvformat.tree.picture import Picture
from vvformat.tree.sharing import share_frames

SIDE, BUSY_GRID = 192, 16
"""The side of the square that is coded both ways, and the stride used to find it, in pixels."""
MOST_EQUAL = 0.3
"""A large region goes to the layer untried if a smaller share of neighbours are nearly equal."""
FILE_BYTES, PATCH_BYTES = 40, 20
"""The overhead in bytes of the file around a tree, and of listing one patch."""
EYES_FAVOUR = 1.25
"""The factor on the tree's cost with `by_eye`, since its errors show as banding."""


def layer_wins(
    colours: Array, holes: Array, price: float, sizer: FileSizer, *, by_eye: bool
) -> bool:
    """Return whether the region costs less in the layer, counting error plus the price of bits."""
    rows = slice(None, None, max(1, len(holes) // SIDE))
    steps = abs(np.diff(colours[rows].astype(np.int16), axis=1)).max(axis=2)
    equal = steps[holes[rows, 1:]] <= 1
    if holes.size > SIDE**2 and equal.size and equal.mean() < MOST_EQUAL:
        return True
    area = _busiest(colours, holes)
    colours, holes, share = colours[area], holes[area], holes[area].sum() / holes.sum()
    if not share:
        return False

    def cost(pixels: Array, size: float) -> float:
        errors = (np.atleast_3d(pixels)[holes] - colours[holes].astype(np.float32)) ** 2
        return float(errors.sum() + price * colours.shape[2] * 8 * size)

    data, pixels = Transformed(filled(colours, holes), FOR_PSNR).coded(
        step_for(price, by_eye=False)
    )
    mode, size = MODES["RGB" if colours.shape[2] == 3 else "L"], (holes.shape[1], len(holes))
    exact = Picture(share_frames(size, mode, [colours * holes[..., None]]), mode)
    tree = ByChoosing(exact, 0, by_eye=False).at(price, price, lambda done: None)
    as_tree = cost(draw(tree, 0, (0, 0, *size)), sizer.size([tree]) - FILE_BYTES)
    mask = Picture(share_frames(size, MODES["1"], [holes]), MODES["1"], lossless=False)
    outline = sizer.size([mask]) - FILE_BYTES
    return cost(pixels, len(data) + outline + share * PATCH_BYTES) < as_tree * (
        EYES_FAVOUR if by_eye else 1
    )


def _busiest(colours: Array, holes: Array) -> tuple[slice, slice]:
    """Return the area, at most `SIDE` pixels each way, in which the region has the most detail."""
    sample = colours[::BUSY_GRID, ::BUSY_GRID].astype(np.int16)
    beside = np.roll(colours[::BUSY_GRID], -1, axis=1)[:, ::BUSY_GRID]
    busy = np.log1p(abs(sample - beside).sum(axis=2) + 1.0) * holes[::BUSY_GRID, ::BUSY_GRID]
    windows = ndimage.uniform_filter(busy, SIDE // BUSY_GRID, mode="constant")
    centre = np.unravel_index(windows.argmax(), windows.shape)
    top, left = (
        max(0, min(BUSY_GRID * int(at) - SIDE // 2, side - SIDE))
        for at, side in zip(centre, holes.shape, strict=True)
    )
    return slice(top, top + SIDE), slice(left, left + SIDE)
