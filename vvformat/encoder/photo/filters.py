"""Fit a patch's restoration filter by least squares, keeping the weights that repay their bits."""

import math

import numpy as np

from vvformat.constants import MARGIN
from vvformat.layer.planes import Plane, extended, inside
from vvformat.layer.restoring import FILTER_CLASSES, TAPS
from vvformat.ndarrays import Array

SCALE, MOST_TAP_WEIGHT = 32, 127
"""The denominator of a tap's weight, and the largest weight allowed (SPEC.md, section 11.8)."""
FITTED_PIXELS = 1 << 19
"""Roughly the most pixels used in the fit. A larger plane is sampled by rows."""


def fitted_filters(wanted: Plane, plane: Plane, classes: Plane, price: float) -> Plane:
    """Return the weights that bring `plane` closest to `wanted`, in the shape (classes, taps).

    `price` is the squared error that one bit is worth.
    """
    rows, columns = inside(plane).shape
    # The stride is odd so that both even and odd rows are sampled.
    stride = math.ceil(rows * columns / FITTED_PIXELS) | 1
    ys, xs = np.arange(0, rows, stride)[:, None], np.arange(columns)
    kinds = inside(classes)[ys >> 1, xs >> 1].reshape(-1)
    order = np.argsort(kinds, kind="stable")
    places = ((ys + MARGIN) * plane.shape[1] + xs + MARGIN).reshape(-1)[order]
    flat = extended(plane).reshape(-1).astype(np.float32)
    middle, terms = flat.take(places), np.empty((len(TAPS) + 1, len(places)), np.float32)
    for term, (down, across) in zip(terms, TAPS, strict=False):
        offset = down * plane.shape[1] + across
        term[:] = flat.take(places + offset) + flat.take(places - offset) - 2 * middle
    terms[-1] = SCALE * (wanted.reshape(-1).take(places) - middle)
    ends = np.cumsum(np.bincount(kinds, minlength=FILTER_CLASSES))[:-1]
    moments = (np.einsum("ik,jk->ij", each, each) for each in np.split(terms, ends, axis=1))
    scale = stride / SCALE**2 / price
    return np.array([_weights(scale * each.astype(np.float64)) for each in moments], np.int16)


def _weights(moments: Array) -> Array:
    """Return integer weights `w` that roughly minimise `w'Aw - 2b'w` plus the bits to code them.

    `moments` holds the matrix A with the vector b as a last column, scaled so that errors are in
    bits. The weights are all 0 if the filter would not repay its bits.
    """
    a, b = moments[:-1, :-1] + 0.03 * np.eye(len(TAPS)), moments[:-1, -1]
    weights = np.rint(np.linalg.solve(a, b)).clip(-MOST_TAP_WEIGHT, MOST_TAP_WEIGHT)
    for _ in range(2 * len(TAPS)):
        moves = np.array([-weights, -np.ones(len(TAPS)), np.ones(len(TAPS))])
        changes = moves * (2 * (a @ weights - b) + moves * a.diagonal())
        changes += _bits(weights + moves) - _bits(weights)
        changes[abs(weights + moves) > MOST_TAP_WEIGHT] = 0
        move, tap = np.unravel_index(changes.argmin(), changes.shape)
        if changes[move, tap] >= 0:
            break
        weights[tap] += moves[move, tap]
    pays = weights @ a @ weights - 2 * b @ weights + _bits(weights).sum() < 0
    return np.asarray(weights * pays)


def _bits(weights: Array) -> Array:
    """Estimate the bits that each weight takes in the stream."""
    return np.asarray(1 + 1.6 * np.log2(1 + abs(weights)) + (weights != 0))
