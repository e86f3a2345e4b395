"""Fit the quick coding's prior: `python benchmarks/fit_prior.py OUTPUT`.

The released prior is part of the format and never changes. This script records how it was made, and
is the starting point for the prior of any later coding.

Each training picture is coded from the prior so far, and every row that it used is then moved part
of the way to what the coder had learnt by the end. That finds the start from which the models adapt
best, rather than the average of what they learn.
"""

import random
import sys
import zlib
from pathlib import Path
from unittest.mock import patch

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from training_pictures import pictures

import vvformat
from vvformat.codings.quick import CODING, prior, writing
from vvformat.codings.quick.constants import (
    FLAT_CHANCES,
    LEAST_FLAG_CHANCE,
    MOST_FLAG_CHANCE,
    PRIOR_LANES,
    RESIDUAL_BY_ACTIVITY,
    TAP_WEIGHTS,
)
from vvformat.codings.quick.kernel import CERTAIN
from vvformat.codings.quick.model import Tables

ROUNDS, EPOCHS, LEAST_STEP, CROP = 6, 2, 0.1, (700, 500)
FIRST_WEIGHTS = [0, -2500, 3000, 1000, -600, 3000, -600, 0]
"""A plain linear predictor from a sample's own channel."""

Lanes = NDArray[np.float64]


def first_guess() -> Lanes:
    lanes = np.zeros(PRIOR_LANES)
    counts = lanes[RESIDUAL_BY_ACTIVITY:TAP_WEIGHTS].reshape(-1, 16)
    counts[:] = CERTAIN * (1 - 0.75 ** np.arange(16)) + np.arange(16)
    lanes[TAP_WEIGHTS:FLAT_CHANCES].reshape(-1, 8)[[0, 2, 5, 6]] = FIRST_WEIGHTS
    lanes[FLAT_CHANCES:] = CERTAIN // 8
    return lanes


def learnt_from(tree: vvformat.Tree, start: NDArray[np.int16]) -> Lanes:
    """Return the lanes that the coder has after it has coded a picture from this start."""
    used: list[Tables] = []
    with (
        patch.object(prior, "prior", lambda: start.data.cast("B")),
        patch.object(writing, "MOST_CELL_BITS", 0),
        patch.object(writing, "SMALL_AREA", 0),
        patch.object(writing, "give_back", used.append),
    ):
        CODING.encode(tree._picture.skeleton, tree._picture.mode, lambda done, size: None)
    return np.frombuffer(used[-1].lane_memory, np.int16, PRIOR_LANES).astype(float)


def fitted(images: list[Image.Image]) -> Lanes:
    crops = [
        each.crop((0, 0, min(each.width, CROP[0]), min(each.height, CROP[1]))) for each in images
    ]
    trees = [vvformat.encode(crop, lossless=True) for crop in crops] * EPOCHS
    random.Random(0).shuffle(trees)
    lanes, uses = first_guess(), np.zeros(PRIOR_LANES)
    for tree in trees:
        start = np.floor(lanes + 0.5).astype(np.int16)
        change = learnt_from(tree, start) - start
        is_used = change.reshape(-1, 8).any(axis=1).repeat(8)
        counts = is_used[RESIDUAL_BY_ACTIVITY:TAP_WEIGHTS]
        counts[:] = counts.reshape(-1, 16).any(axis=1).repeat(16)
        is_used[FLAT_CHANCES:] = change[FLAT_CHANCES:] != 0
        uses += is_used
        lanes += (
            is_used * (start + change - lanes) * np.maximum(LEAST_STEP, np.maximum(uses, 1) ** -0.6)
        )
    return lanes


def packed(lanes: Lanes) -> bytes:
    """Round the lanes, so that they deflate well. The starts in a row must still rise."""
    steps = np.where(np.arange(PRIOR_LANES) < RESIDUAL_BY_ACTIVITY, 128, 16)
    rounded = (np.rint(lanes / steps) * steps).clip(-CERTAIN, CERTAIN).astype("<i2")
    counts = rounded[RESIDUAL_BY_ACTIVITY:TAP_WEIGHTS].reshape(-1, 16)
    counts[:] = np.maximum.accumulate(counts, axis=1) + np.arange(16)
    rounded[FLAT_CHANCES:] = (rounded[FLAT_CHANCES:] & -64 | 32).clip(
        LEAST_FLAG_CHANCE, MOST_FLAG_CHANCE
    )
    return zlib.compress(rounded.tobytes(), 9)


if __name__ == "__main__":
    Path(sys.argv[1]).write_bytes(packed(fitted(list(pictures(ROUNDS)))))
