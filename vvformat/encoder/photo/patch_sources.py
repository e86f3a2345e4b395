"""Turn the regions of all frames into the rectangles of pixels that become patches."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np

from vvformat.encoder.photo.regions import Region, box_of
from vvformat.ndarrays import Array
from vvformat.rectangles import Box, area_in, area_of, overlap

TILE_SIDE = 2048
"""The longest side of a patch, in pixels. Cutting larger regions bounds memory and shares work."""
NEARLY_ALL, FILL_SIDE = 0.99, 256
"""If holes make up this share of a patch, `filled` works on separate squares of this side."""
MOST_OVERLAYS, MOST_CHANGED = 32, 0.5
"""The limits on coding only what has changed in a region since the previous frame.

The region may have at most this many patches so far, and the box around the change must be under
this share of its area.
"""


@dataclass
class PatchSource:
    box: Box
    frames: range
    colours: Array
    """The pixels without alpha, in the shape (rows, columns, channels)."""
    holes: Array
    """A mask of the pixels at which the tree has a hole, so that the patch is seen."""


def patch_sources(
    frames: Sequence[Array], regions: Sequence[Sequence[Region]]
) -> list[PatchSource]:
    """Return the sources of all patches, given each frame's colours without alpha and its regions.

    An area that stays the same from frame to frame is coded only once.
    """
    pieces: list[PatchSource] = []
    stacks: dict[Box, tuple[Region, list[PatchSource]]] = {}
    for number, (colours, found) in enumerate(zip(frames, regions, strict=True)):
        before, stacks = stacks, {}
        places = np.array([region.box for region in found])
        for region in found:
            area = area_of(region.box)
            boxes, stack = [region.box], []
            # Where boxes overlap, the order of their patches would matter.
            alone = len(_overlapping(region.box, places)) == 1
            if alone and region.box in before and len(before[region.box][1]) <= MOST_OVERLAYS:
                earlier, kept = before[region.box]
                changed = region.holes & (
                    ~earlier.holes | (colours[area] != frames[number - 1][area]).any(axis=2)
                )
                box = box_of(changed, region.box) if changed.any() else None
                if (
                    box is None
                    or changed[area_in(region.box, box)].size < MOST_CHANGED * changed.size
                ):
                    boxes, stack = [box] if box else [], kept
            for piece in stack:
                piece.frames = range(piece.frames.start, number + 1)
            for box in (tile for whole in boxes for tile in _tiles(whole)):
                holes = _holes_in(box, [found[place] for place in _overlapping(box, places)])
                if holes.any():
                    shown = range(number, number + 1)
                    pieces.append(PatchSource(box, shown, colours[area_of(box)], holes))
                    stack.append(pieces[-1])
            stacks[region.box] = region, stack
    return pieces


def filled(colours: Array, holes: Array) -> Array:
    """Replace the pixels outside the holes by a smooth continuation of those inside.

    Those pixels of a patch are never seen, and smooth ones take the fewest bits.
    """
    if holes.all():
        return colours
    if holes.mean() < NEARLY_ALL or holes.size <= FILL_SIDE**2:
        return _filled(colours, holes)
    # A caption on a large photograph needs only the pixels around it.
    result = colours.copy()
    for top, left in product(*(range(0, side, FILL_SIDE) for side in holes.shape)):
        area = slice(top, top + FILL_SIDE), slice(left, left + FILL_SIDE)
        if holes[area].any() and not holes[area].all():
            result[area] = _filled(colours[area], holes[area])
    return result


def _filled(colours: Array, holes: Array) -> Array:
    weights = holes.astype(np.float32)[..., None]
    smooth = _push_pull(colours * weights, weights)
    return np.where(holes[..., None], colours, np.rint(smooth).astype(np.uint8))


def _push_pull(sums: Array, weights: Array) -> Array:
    """Interpolate by push-pull: return the mean where there is weight, and fill in the rest.

    The rest is enlarged from the same computation at half the size.
    """
    if weights.all():
        return np.asarray(sums / weights)
    rows, columns = weights.shape[:2]

    def halved(plane: Array) -> Array:
        plane = np.pad(plane, [(0, rows % 2), (0, columns % 2), (0, 0)])
        plane = plane[::2] + plane[1::2]
        return np.asarray(plane[:, ::2] + plane[:, 1::2])

    coarse = _push_pull(halved(sums), halved(weights))
    for axis in (0, 1):
        coarse = np.moveaxis(coarse, axis, 0)
        padded = np.concatenate([coarse[:1], coarse, coarse[-1:]])
        doubled = np.stack([3 * coarse + padded[:-2], 3 * coarse + padded[2:]], axis=1) / 4
        coarse = np.moveaxis(doubled.reshape(-1, *coarse.shape[1:]), 0, axis)
    return np.where(weights > 0, sums / np.maximum(weights, 1), coarse[:rows, :columns])


def _overlapping(box: Box, boxes: Array) -> Array:
    """Return the indices of the `boxes`, of shape (n, 4), that overlap `box`."""
    return np.flatnonzero(np.all((boxes[:, :2] < box[2:]) & (boxes[:, 2:] > box[:2]), axis=1))


def _holes_in(box: Box, regions: Sequence[Region]) -> Array:
    """Return a mask of the holes that any of the regions has within `box`.

    A patch hides earlier patches, so it has to be right for the holes of every region in its box.
    """
    holes = np.zeros((box[3] - box[1], box[2] - box[0]), bool)
    for region in regions:
        if common := overlap(box, region.box):
            holes[area_in(box, common)] |= region.holes[area_in(region.box, common)]
    return holes


def _tiles(box: Box) -> Iterator[Box]:
    """Cut a box into tiles of similar size, with no side longer than `TILE_SIDE`."""

    def cuts(start: int, stop: int) -> Iterator[tuple[int, int]]:
        count = -(-(stop - start) // TILE_SIDE)
        return pairwise([*range(start, stop, 32 * -(-(stop - start) // (32 * count))), stop])

    for (top, bottom), (left, right) in product(cuts(box[1], box[3]), cuts(box[0], box[2])):
        yield left, top, right, bottom
