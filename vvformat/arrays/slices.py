"""Which axes become frames, rows and columns."""

import math
from collections.abc import Iterator

import numpy as np

from vvformat.limits import Limits
from vvformat.modes import Mode
from vvformat.ndarrays import Array
from vvformat.tree.sharing import Sharer
from vvformat.tree.skeleton import Skeleton

Order = tuple[int, ...]

LEAST_TO_CHOOSE = 1 << 15
"""Elements. A smaller array is sliced as it lies in memory."""
HANDICAPS = (1.0, 1.03, 1.1)
"""Another axis must give fewer blocks, the more so as putting it back takes longer."""
MANY_FRAMES, SMALL_FRAME, MOST_CHANNELS = 1024, 256, 4
STACK = 1 << 18
"""Frames are shared together up to this many elements, which stay in a core's cache."""


def best_slices(pixels: Array, mode: Mode) -> tuple[Order, Skeleton]:
    """Along that of the last three axes whose slices have the fewest distinct 4x4 blocks."""
    tried = (
        (order, _shared(as_frames(pixels.transpose(order)), mode)) for order in _orders(pixels)
    )
    weighed = zip(tried, HANDICAPS, strict=False)
    return min(weighed, key=lambda each: each[0][1].leaves * each[1])[0]


def as_frames(pixels: Array) -> Array:
    """(frames, height, width). Where slices are too many, a frame has several below each other."""
    *outer, height, width = (1, 1, *pixels.shape)
    while (frames := math.prod(outer)) > (
        MANY_FRAMES if height * width < SMALL_FRAME else Limits.frames
    ):
        height *= outer.pop()
    return pixels.reshape(frames, height, width)


def usual_order(shape: tuple[int, ...]) -> Order:
    """An axis of length 1 would waste a dimension of the frames."""
    return tuple(sorted(range(len(shape)), key=lambda axis: shape[axis] > 1))


def _orders(pixels: Array) -> Iterator[Order]:
    order, shape = usual_order(pixels.shape), pixels.shape
    if pixels.size < LEAST_TO_CHOOSE or len(order) < 3 or shape[order[-3]] == 1:
        yield order
        return
    if (
        sum(length > MOST_CHANNELS for length in shape) >= 3
    ):  # then channels go first, wherever they are
        order = tuple(sorted(order, key=lambda axis: shape[axis] > MOST_CHANNELS))
    *outer, a, b, c = order
    yield from ((*outer, *last) for last in ((a, b, c), (b, a, c), (c, a, b)))


def _shared(frames: Array, mode: Mode) -> Skeleton:
    count, height, width = frames.shape
    sharer, at_once = Sharer((width, height), mode), STACK // (width * height)
    if at_once:
        for start in range(0, count, at_once):
            sharer.add_stack(frames[start : start + at_once])
    else:
        for frame in frames:
            sharer.add_frame(np.ascontiguousarray(frame))
    return sharer.skeleton()
