"""Code a picture as one wavelet patch within a budget, with a trellis or a scalar quantiser."""

import math
from dataclasses import replace

from vvformat.encoder.photo.patch import Transformed
from vvformat.encoder.photo.tuning import FOR_PSNR
from vvformat.layer.bands import BandCoder
from vvformat.layer.walk import PatchChoices, PatchWalk
from vvformat.ndarrays import Array

TUNINGS = {True: FOR_PSNR, False: replace(FOR_PSNR, states=1, prices=(0.3,))}
"""The tunings with and without the trellis.

A scalar quantiser's values are further apart, so a bit is worth more squared steps there.
"""
STEPS = (0.1, 400.0)
"""The range of quantiser steps that is bisected, in grey levels."""
HALVINGS = 12


def encode(pixels: Array, budget: int, *, trellis: bool) -> bytes:
    """Return the stream of a grey picture at the finest step that fits in `budget` bytes."""
    transformed, (fine, coarse) = Transformed(pixels[..., None], TUNINGS[trellis]), STEPS
    for _ in range(HALVINGS):
        step = math.sqrt(fine * coarse)
        fine, coarse = (fine, step) if len(transformed.coded(step)[0]) <= budget else (step, coarse)
    return transformed.coded(coarse)[0]


def decode(data: bytes, size: tuple[int, int], *, trellis: bool) -> Array:
    coder = BandCoder(memoryview(bytearray(data)), False, TUNINGS[trellis].states)
    return PatchWalk(coder, (size[1], size[0]), PatchChoices(1)).pixels()[..., 0]
