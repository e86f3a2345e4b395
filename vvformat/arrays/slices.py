"""Choose which axes of an array become frames, rows and columns."""

import math
from collections.abc import Iterator

import numpy as np

from vvformat.limits import Limits
from vvformat.metadata import Form
from vvformat.modes import Mode, mode_of
from vvformat.ndarrays import Array
from vvformat.tree.sharing import Sharer
from vvformat.tree.skeleton import Skeleton

Order = tuple[int, ...]

LEAST_TO_CHOOSE = 1 << 15
"""The fewest elements for which other axis orders are tried besides `usual_order`."""
HANDICAPS = (1.0, 1.03, 1.1)
"""The factor on each axis order's count of blocks. Later orders take longer to transpose back."""
MANY_FRAMES, SMALL_FRAME, MOST_CHANNELS = 1024, 256, 4
"""Frames of fewer than SMALL_FRAME pixels are limited to MANY_FRAMES in number.

An axis that is no longer than MOST_CHANNELS is taken to hold channels.
"""
STACK = 1 << 18
"""The most elements given to `Sharer.add_stack` at once, so that they stay in a core's cache."""


def best_slices(pixels: Array, mode: Mode, *, may_turn: bool) -> tuple[Order, Skeleton]:
    """Return the axis order that gives the fewest distinct 4x4 blocks, and its skeleton.

    Slicing is tried along each of the last three axes, and the counts are weighted by `HANDICAPS`.
    """
    orders = _orders(pixels) if may_turn else [usual_order(pixels.shape)]
    tried = ((order, _shared(as_frames(pixels.transpose(order)), mode)) for order in orders)
    weighed = zip(tried, HANDICAPS, strict=False)
    return min(weighed, key=lambda each: each[0][1].leaves * each[1])[0]


def as_frames(pixels: Array) -> Array:
    """Reshape the pixels to (frames, height, width).

    If there would be too many frames, each frame holds several slices below each other.
    """
    *outer, height, width = (1, 1, *pixels.shape)
    while (frames := math.prod(outer)) > (
        MANY_FRAMES if height * width < SMALL_FRAME else Limits.frames
    ):
        height *= outer.pop()
    return pixels.reshape(frames, height, width)


def as_pictures(pixels: Array, mode: Mode, form: Form) -> tuple[Array, Mode]:
    """Return frames for a coding of pixels, and their mode.

    A short last axis becomes colour. A long row is folded, so that repeats make blocks.
    """
    *outer, channels = 1, *pixels.shape
    is_colour = channels in (3, 4) and form == "values" and mode.bits in (8, 16)
    if is_colour and len(outer) > 2 and min(outer[-2:]) > MOST_CHANNELS:
        shape = as_frames(pixels[..., 0]).shape
        return pixels.reshape(*shape, channels), mode_of(channels, mode.bits)
    frames = as_frames(pixels)
    if min(frames.shape[1:]) <= MOST_CHANNELS:
        widths = np.arange(1, math.isqrt(pixels.size) + 1)
        frames = pixels.reshape(1, widths[pixels.size % widths == 0].max(), -1)
    return frames, mode


def usual_order(shape: tuple[int, ...]) -> Order:
    """Return the axes in order, but with those of length 1 first, where they waste no dimension."""
    return tuple(sorted(range(len(shape)), key=lambda axis: shape[axis] > 1))


def _orders(pixels: Array) -> Iterator[Order]:
    """Yield the axis orders to try, the usual one first."""
    order, shape = usual_order(pixels.shape), pixels.shape
    if pixels.size < LEAST_TO_CHOOSE or len(order) < 3 or shape[order[-3]] == 1:
        yield order
        return
    if (
        # With three long axes, any axes of channels are moved to the front.
        sum(length > MOST_CHANNELS for length in shape) >= 3
    ):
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
