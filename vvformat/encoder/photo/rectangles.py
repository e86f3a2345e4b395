"""Find rectangular photographs by their straight sides, which show even on an uneven page."""

import numpy as np
from scipy import ndimage

from vvformat.ndarrays import Array
from vvformat.rectangles import Box

LEAST_SIDE = 40
"""The shortest side of a rectangle, in pixels."""
FEW_LINES, PIXELS_A_LINE = 10, 48
"""The candidate sides in each direction: this many, or one per so many pixels if that is more."""
MOST_PAIRED = 32
"""How many following lines each line is paired with. It keeps the work in step with the area."""
SAMPLE_STEP, UNSEEN_SIDE = 2, 0.5
"""The stride at which a box's inside is sampled, and its score's factor for each unseen side."""
STEP = 3
"""The least difference between neighbouring pixels that can be part of a side."""
LEAST_OUTLINE, LEAST_INSIDE = 0.6, 0.8
"""The share of each side that must be visible, and of the inside that must look photographic."""


def rectangles_in(colours: Array, photographic: Array, open_sides: tuple[bool, ...]) -> list[Box]:
    """Return the rectangles that look like photographs, the likeliest first. They may overlap.

    `open_sides` says which of the left, top, right and bottom are edges of the frame.
    """
    upright = _steps(colours, open_sides[0], open_sides[2])
    level = _steps(colours.swapaxes(0, 1), open_sides[1], open_sides[3])
    boxes = _outlined(upright, level)
    areas, shares = _insides(boxes, photographic)
    # The frame's own edge is weaker evidence than a side that shows.
    unseen = np.count_nonzero(boxes == (0, 0, *colours.shape[1::-1]), axis=1)
    order = np.argsort(-areas * (4 * shares - 3) * UNSEEN_SIDE**unseen, kind="stable")
    return list(map(tuple, _uncut(boxes[order[shares[order] >= LEAST_INSIDE]]).tolist()))


def _outlined(upright: Array, level: Array) -> Array:
    """Return the boxes whose four sides are all visible, in the shape (n, 4).

    `upright` and `level` are the results of `_steps` for vertical and horizontal sides.
    """
    xs, ys = _lines(upright), _lines(level)
    across, down = _pairs(xs), _pairs(ys)

    def both_show(steps: Array, lines: Array, pairs: Array, spans: Array) -> Array:
        counts = np.pad(steps[:, lines].cumsum(axis=0), ((1, 0), (0, 0)))
        starts, stops = spans.T
        shows = counts[stops] - counts[starts] >= LEAST_OUTLINE * (stops - starts)[:, None]
        return np.asarray(shows[:, pairs[:, 0]] & shows[:, pairs[:, 1]])

    columns, rows = np.nonzero(
        both_show(upright, xs, across, ys[down]).T & both_show(level, ys, down, xs[across])
    )
    return np.stack([xs[across[columns]], ys[down[rows]]], axis=2).reshape(-1, 4)


def _pairs(lines: Array) -> Array:
    """Return the indices of lines that could be opposite sides, in the shape (n, 2)."""
    pairs = [
        (first, second)
        for first in range(len(lines))
        for second in range(first + 1, min(first + 1 + MOST_PAIRED, len(lines)))
        if lines[second] - lines[first] >= LEAST_SIDE
    ]
    return np.array(pairs, int).reshape(-1, 2)


def _insides(boxes: Array, photographic: Array) -> tuple[Array, Array]:
    """Return each box's area and its photographic share, from a summed-area table."""
    sums = np.pad(
        photographic[::SAMPLE_STEP, ::SAMPLE_STEP].cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0))
    )
    left, top, right, bottom = -(-boxes.T // SAMPLE_STEP)
    areas = (right - left) * (bottom - top)
    inside = sums[bottom, right] - sums[bottom, left] - sums[top, right] + sums[top, left]
    return areas, inside / areas


def _uncut(boxes: Array) -> Array:
    """Drop each box that shares three sides with a smaller box."""
    is_cut = np.zeros(len(boxes), bool)
    for side, inwards in enumerate((-1, -1, 1, 1)):
        others = np.delete(boxes, side, axis=1)
        # Among boxes whose other three sides are the same, the innermost comes first.
        order = np.lexsort([inwards * boxes[:, side], *others.T])
        is_cut[order[1:]] |= np.all(others[order[1:]] == others[order[:-1]], axis=1)
    return np.asarray(boxes[~is_cut])


def _steps(colours: Array, open_start: bool, open_end: bool) -> Array:
    """Return whether a side could run just left of each pixel, in the shape (rows, columns + 1).

    It could if the difference there is at least `STEP`, and much larger than one of the two
    differences beside it.
    """
    sizes = np.zeros((len(colours), colours.shape[1] + 3), np.int16)
    for plane in np.moveaxis(colours, 2, 0):
        np.maximum(sizes[:, 2:-2], abs(np.diff(plane.astype(np.int16))), out=sizes[:, 2:-2])
    steps = (sizes[:, 1:-1] >= STEP) & (
        sizes[:, 1:-1] > 4 * np.minimum(sizes[:, :-2], sizes[:, 2:])
    )
    steps[:, 0], steps[:, -1] = open_start, open_end
    return np.asarray(steps)


def _lines(steps: Array) -> Array:
    """Return the columns that have the most long stretches of steps, in order."""
    dense = ndimage.uniform_filter1d(steps * np.uint8(255), LEAST_SIDE, axis=0) > 0.8 * 255
    lengths = np.count_nonzero(dense, axis=0)
    best = np.argsort(-lengths, kind="stable")[: max(FEW_LINES, len(lengths) // PIXELS_A_LINE)]
    return np.sort(best[lengths[best] > 0])
