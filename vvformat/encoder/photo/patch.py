"""Encode the pixels of one patch into its stream."""

import math
from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from vvformat.constants import MOST_EXPONENT
from vvformat.encoder.options import Progress
from vvformat.encoder.photo.filters import fitted_filters
from vvformat.encoder.photo.trellis import Trellis
from vvformat.encoder.photo.tuning import Tuning
from vvformat.layer import guide, lifting
from vvformat.layer.bands import BandCoder, step_of
from vvformat.layer.planes import Bands, Plane, inside, new_plane
from vvformat.layer.walk import PatchChoices, PatchSettings, PatchWalk, Site, levels_of
from vvformat.ndarrays import Array

UNIT = 16
"""The number of a plane's units in one grey level."""
DIAGONAL_GAIN, LOW_BAND_GAIN = 1.3216, 0.5
"""The gains of the diagonal and the low band relative to the other two bands.

The transform is not normalised, so the quantiser steps have to allow for these.
"""
CALM_ENERGY, USUAL_ENERGY = 900, 5000
"""Two gradient energies that shape the masking curve.

The first is added to every energy, which limits how fine the step gets in flat areas. At the
second, masking leaves the step unchanged.
"""
SAMPLED_PIXELS = 1 << 16
"""Roughly how many pixels of a large patch are used to fit its colour matrix."""

T = TypeVar("T")


class Transformed:
    """The wavelet bands of a patch's pixels, which can then be coded at any quantiser step."""

    def __init__(self, pixels: Array, tuning: Tuning) -> None:
        """Transform `pixels`, which are bytes in the shape (rows, columns, 1 or 3)."""
        self.shape, self.tuning = (len(pixels), pixels.shape[1]), tuning
        self.matrix = _matrix_for(pixels, tuning)
        forward = (UNIT * np.linalg.inv(self.matrix / 64)).astype(np.float32)
        self.planes, self.bands = list[Plane](), list[list[Bands]]()
        samples = [pixels[..., channel] - np.float32(128) for channel in range(len(forward))]
        for weights in forward:
            plane = new_plane(self.shape)
            inside(plane)[...] = np.rint(
                sum(w * each for w, each in zip(weights, samples, strict=True))
            )
            self.planes.append(plane)
            self.bands.append([lifting.split(plane)])
            while len(self.bands[-1]) < levels_of(self.shape):
                self.bands[-1].append(lifting.split(self.bands[-1][-1][0]))

    def coded(self, step: float, progress: Progress = lambda done: None) -> tuple[bytes, Array]:
        """Return the stream for a step given in grey levels, and the pixels that it decodes to."""
        room = 1024 + 2 * self.planes[0].size * len(self.planes)
        while True:
            stream = np.empty(room, np.uint8)
            coder = BandCoder(stream.data, True, self.tuning.states)
            pixels = PatchWalk(coder, self.shape, _EncodersChoices(self, step, progress)).pixels()
            if (length := coder.finish()) <= room:
                return stream[:length].tobytes(), pixels
            room = length


class _EncodersChoices(PatchChoices):
    """Supplies `PatchWalk` with the settings and indices that code one patch at one step."""

    def __init__(self, source: Transformed, step: float, progress: Progress) -> None:
        self._source, self._step, self._tuning = source, step, source.tuning
        self._progress = progress
        energies = 2.0 ** (np.arange(guide.ACTIVITIES) - 0.5)
        doublings = self._tuning.masking * np.log2(
            (energies + CALM_ENERGY) / (USUAL_ENERGY + CALM_ENERGY)
        )
        shifts = np.rint(32 * doublings).astype(int).tolist()
        self.settings = PatchSettings(source.matrix.tolist(), shifts)

    def exponent(self, site: Site) -> int:
        step = self._plane_step(site.channel, site.level)
        if site.band == 3:
            step *= DIAGONAL_GAIN * _at(self._tuning.diagonal, site.level)
        # The low band has no trellis. A trellis's step is only half the distance between its
        # values, so a plain quantiser needs a larger one.
        elif site.band == 0:
            step *= 1.5 * LOW_BAND_GAIN
        doublings = max(0, math.floor(math.log2(step)))
        return max(0, min(MOST_EXPONENT, 32 * doublings + round(32 * step / 2**doublings) - 32))

    def strength(self, site: Site) -> int:
        return round(8 * self._tuning.strengths[site.channel])

    def trust(self, site: Site, first: Bands, slopes: Plane) -> int:
        """Fit the trust by least squares. Large values weigh less, as they do in the bit cost."""
        wanted = self._source.bands[site.channel][site.level - 1][1:, ::2].astype(np.float32)
        guess = first[1:, ::2] * (slopes[::2] / np.float32(256))
        step = np.float32(self._plane_step(site.channel, site.level))
        weighted = guess / (2 * step + abs(guess))
        share = (weighted * wanted).sum() / ((weighted * guess).sum() + step)
        return round(16 * min(max(float(share), 0), 1.5))

    def low_band(self, site: Site) -> Plane:
        return self._wanted(site)

    def is_worth_coding(
        self, site: Site, predicted: Plane, exponent: int, strength: int, shifts: Plane
    ) -> bool:
        errors = inside(self._wanted(site)) - inside(predicted)
        least = step_of(exponent + (strength * int(shifts.min()) >> 3)) / UNIT
        return bool(max(errors.max(), -errors.min()) > 1.3 * least)

    def code_rows(self, site: Site, coder: BandCoder) -> None:
        price = self._tuning.prices[site.channel]
        Trellis(coder, self._wanted(site), price).code_rows()
        # The first channel is most of the work, and each level is four times the one before.
        if site.channel == 0:
            self._progress((site.band + 1) / 4**site.level)

    def wants_filters(self) -> bool:
        return self._tuning.filtered

    def filters(self, channel: int, plane: Plane, classes: Plane) -> Plane:
        price = self._tuning.prices[channel] * self._plane_step(channel, 1) ** 2
        return fitted_filters(self._source.planes[channel], plane, classes, price)

    def _plane_step(self, channel: int, level: int) -> float:
        return UNIT * self._step * _at(self._tuning.steps[channel], level) / (1 << level - 1)

    def _wanted(self, site: Site) -> Plane:
        return self._source.bands[site.channel][site.level - 1][site.band]  # type: ignore[no-any-return]


def _at(by_level: Sequence[T], level: int) -> T:
    return by_level[min(level, len(by_level)) - 1]


def _matrix_for(pixels: Array, tuning: Tuning) -> Array:
    """Return the matrix that turns planes into a pixel's channels, in 64ths.

    Unless the tuning fixes it, its columns are the principal axes of the differences between nearby
    pixels.
    """
    if pixels.shape[2] == 1:
        return np.array([[64]])
    if tuning.planes is not None:
        return np.rint(64 * np.linalg.inv(tuning.planes)).astype(int)
    stride = max(1, math.isqrt(pixels[..., 0].size // SAMPLED_PIXELS), 2)
    sample = pixels[::stride, ::stride].astype(np.float32)
    changes = np.concatenate([np.diff(sample, axis=axis).reshape(-1, 3) for axis in (0, 1)])
    # Large differences are scaled down so that edges do not dominate the fit.
    changes /= np.sqrt(np.linalg.norm(changes, axis=1, keepdims=True) + 10)
    axes = np.linalg.eigh(np.einsum("ij,ik->jk", changes, changes) + 1e-3)[1][:, ::-1]
    return np.asarray(np.rint(64 * math.sqrt(3) * axes * np.sign(axes.sum(axis=0) + 1e-6)), int)
