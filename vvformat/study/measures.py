"""Measure how alike two 8-bit images are."""

import math

import numpy as np
from scipy.ndimage import uniform_filter

from vvformat.ndarrays import Array

PEAK = 255
WINDOW = 7
LUMINANCE_FLOOR, CONTRAST_FLOOR = (0.01 * PEAK) ** 2, (0.03 * PEAK) ** 2


def psnr(a: Array, b: Array) -> float:
    """Return the PSNR in decibels over all samples. It is infinite for equal images."""
    error = float(np.mean(np.square(np.subtract(a, b, dtype=np.float64))))
    return 10 * math.log10(PEAK**2 / error) if error else math.inf


def ssim(a: Array, b: Array) -> float | None:
    """Return Wang's structural similarity over 7x7 windows, averaged over the channels.

    Return None if the images are smaller than one window.
    """
    if min(a.shape[:2]) < WINDOW:
        return None
    xs, ys = (np.atleast_3d(each).transpose(2, 0, 1).astype(np.float64) for each in (a, b))
    return float(np.mean(list(map(_ssim, xs, ys))))


def _ssim(x: Array, y: Array) -> float:
    def mean(samples: Array) -> Array:
        inner = slice(WINDOW // 2, -(WINDOW // 2))
        return uniform_filter(samples, WINDOW)[inner, inner]

    mean_x, mean_y, unbiased = mean(x), mean(y), WINDOW**2 / (WINDOW**2 - 1)
    squares = mean_x**2 + mean_y**2
    variances = unbiased * (mean(x * x + y * y) - squares)
    covariance = unbiased * (mean(x * y) - mean_x * mean_y)
    luminance = (2 * mean_x * mean_y + LUMINANCE_FLOOR) / (squares + LUMINANCE_FLOOR)
    structure = (2 * covariance + CONTRAST_FLOOR) / (variances + CONTRAST_FLOOR)
    return float(np.mean(luminance * structure))
