"""Estimate how visible an error would be at each pixel."""

import numpy as np
from scipy.ndimage import uniform_filter

from vvformat.colour_space import shown_greys
from vvformat.encoder.space import ErrorSpace
from vvformat.ndarrays import Array, Numbers
from vvformat.tree.picture import Picture

PLAIN_WEIGHT = 4
"""The error weight of a pixel in busy surroundings. Other weights are larger, and fit a byte."""

PAPER_SHARE, PAPER_FACTOR = 0.02, 8
"""The share of a frame that a flat value must cover to be *paper*, and its errors' extra factor."""

BUSY_SLOPE, SMOOTH_FACTOR = 15, 12
"""The slope in greys per pixel below which errors weigh more, and the largest such factor."""

SLOPE_CELL = 4
"""The side in pixels of the cells over which slopes are averaged."""
SAMPLES_A_GREY = 257
"""The number of 16-bit steps in one 8-bit step."""
STEEPEST_SHARE, USUAL_SLOPE = 0.05, 1.3
"""The share of pixels that `magnification` ignores, and the largest slope that it treats as 1.

The ignored pixels are those where the transfer curve is steepest. Ordinary curves such as gamma 2.2
stay under the slope.
"""


def magnification(picture: Picture) -> float:
    """Return how many times larger than in sRGB the picture's transfer curve shows an error.

    In linear light one step of a shadow spans several levels of sRGB. One price holds for a whole
    picture, so it has to suit the values at which the curve is steepest.
    """
    greys = shown_greys(picture.metadata)
    if greys is None or picture.mode.is_bilevel or picture.mode.peak is None:
        return 1.0
    space = ErrorSpace(picture)
    samples = space.points(picture.skeleton.values)[:, : 3 if space.channels > 2 else 1]
    levels = np.rint(samples.mean(axis=1) * 255 / space.peak).astype(int)
    areas = np.bincount(levels, picture.skeleton.value_areas(), len(greys))
    # A profile's curve is rounded to whole levels, so each slope is taken over several.
    places = np.arange(len(greys))
    below, above = (places - 3).clip(min=0), (places + 3).clip(max=places[-1])
    slopes = (greys[above] - greys[below]) / (above - below)
    order = np.argsort(-slopes, kind="stable")
    slope = slopes[order[areas[order].cumsum().searchsorted(STEEPEST_SHARE * areas.sum())]]
    return float(slope) if slope > USUAL_SLOPE else 1.0


def pixel_weights(numbers: Numbers, changed: Array, samples: Array, *, by_eye: bool) -> Array:
    """Return the error weight of each pixel of a frame.

    `numbers` holds each pixel's row in `samples`, which are 16 bits wide. `changed` marks the
    pixels that differ from their left or upper neighbour.
    """
    weights = np.full(numbers.shape, PLAIN_WEIGHT, np.uint8)
    if by_eye:
        greys = samples.mean(axis=1, dtype=np.float32) / SAMPLES_A_GREY
        cells = np.rint(PLAIN_WEIGHT * _smoothness(greys[numbers])).astype(np.uint8)
        height, width = numbers.shape
        weights[:] = cells.repeat(SLOPE_CELL, axis=0).repeat(SLOPE_CELL, axis=1)[:height, :width]
    # Paper must stay clean beside the letters too, where it is not flat.
    is_paper = np.bincount(numbers[~changed], minlength=len(samples)) > PAPER_SHARE * numbers.size
    if is_paper.any():
        least = is_paper.astype(np.uint8) * np.uint8(PLAIN_WEIGHT * PAPER_FACTOR)
        np.maximum(weights, least[numbers], out=weights)
    return weights


def _smoothness(greys: Array) -> Array:
    """Return a factor for each cell's errors: 1 in texture, and more where banding would show."""
    greys = np.pad(greys, [(0, -length % SLOPE_CELL + 1) for length in greys.shape], "edge")
    slopes = np.abs(greys[1:, :-1] - greys[:-1, :-1]) + np.abs(greys[:-1, 1:] - greys[:-1, :-1])
    busy = slopes.reshape(len(slopes) // SLOPE_CELL, SLOPE_CELL, -1, SLOPE_CELL).mean(axis=(1, 3))
    calm = BUSY_SLOPE / (uniform_filter(busy, 3) + 0.01)
    return np.asarray(np.clip(calm**1.5, 1, SMOOTH_FACTOR))
