"""Most photographs on a page are rectangles, whose sides show even where the page is not flat."""

from itertools import combinations, product

import numpy as np
from scipy import ndimage

from vvformat.rectangles import Box
from vvformat.tree.modes import Array

LEAST_SIDE = 40
MOST_LINES = 10
"""The candidates for a side, in each direction."""
GRID, UNSEEN_SIDE = 2, 0.5
STEP = 3
"""A side is where a pixel differs by this from its neighbour, and more than those next to it do."""
LEAST_OUTLINE, LEAST_INSIDE = 0.6, 0.8
"""The shares of each side that must show, and of the rectangle that must look like a photograph."""


def rectangle_in(colours: Array, photographic: Array, open_sides: tuple[bool, ...]) -> Box | None:
    """The likeliest. `open_sides` says which of the left, top, right and bottom are the frame's."""
    upright = _steps(colours, open_sides[0], open_sides[2])
    level = _steps(colours.swapaxes(0, 1), open_sides[1], open_sides[3])
    xs, ys = _lines(upright), _lines(level)
    down = {x: np.concatenate([[0], upright[:, x].cumsum()]) for x in xs}
    across = {y: np.concatenate([[0], level[:, y].cumsum()]) for y in ys}
    boxes = [
        (left, top, right, bottom)
        for (left, right), (top, bottom) in product(combinations(xs, 2), combinations(ys, 2))
        if min(right - left, bottom - top) >= LEAST_SIDE
        and all(
            down[x][bottom] - down[x][top] >= LEAST_OUTLINE * (bottom - top) for x in (left, right)
        )
        and all(
            across[y][right] - across[y][left] >= LEAST_OUTLINE * (right - left)
            for y in (top, bottom)
        )
    ]
    height, width = colours.shape[:2]
    coarse = photographic[::GRID, ::GRID]

    def inside(box: Box) -> Array:
        return coarse[
            -(-box[1] // GRID) : -(-box[3] // GRID), -(-box[0] // GRID) : -(-box[2] // GRID)
        ]

    def worth(box: Box) -> float:
        """The frame's own edge is weaker evidence than a side that shows."""
        unseen = (box[0] == 0) + (box[1] == 0) + (box[2] == width) + (box[3] == height)
        return float(inside(box).size * (4 * inside(box).mean() - 3) * UNSEEN_SIDE**unseen)

    def holds(outer: Box, inner: Box) -> bool:
        """Whether a line cuts right across `outer`, and leaves `inner`."""
        moved = [side for side in range(4) if outer[side] != inner[side]]
        return len(moved) == 1 and (inner[moved[0]] > outer[moved[0]]) == (moved[0] < 2)

    boxes = sorted(
        (box for box in boxes if inside(box).mean() >= LEAST_INSIDE), key=worth, reverse=True
    )
    return next((box for box in boxes if not any(holds(box, other) for other in boxes)), None)


def _steps(colours: Array, open_start: bool, open_end: bool) -> Array:
    """(rows, columns + 1): whether a side could run just left of each column."""
    sizes = np.zeros((len(colours), colours.shape[1] + 3), np.int16)
    for plane in np.moveaxis(colours, 2, 0):
        np.maximum(sizes[:, 2:-2], abs(np.diff(plane.astype(np.int16))), out=sizes[:, 2:-2])
    steps = (sizes[:, 1:-1] >= STEP) & (
        sizes[:, 1:-1] > 4 * np.minimum(sizes[:, :-2], sizes[:, 2:])
    )
    steps[:, 0], steps[:, -1] = open_start, open_end
    return np.asarray(steps)


def _lines(steps: Array) -> list[int]:
    """The columns that have the most long stretches of steps."""
    dense = ndimage.uniform_filter1d(steps * np.uint8(255), LEAST_SIDE, axis=0) > 0.8 * 255
    lengths = np.count_nonzero(dense, axis=0)
    return sorted(int(x) for x in np.argsort(-lengths, kind="stable")[:MOST_LINES] if lengths[x])
