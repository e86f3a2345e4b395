"""Pixels to the bytes of one patch."""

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
"""A plane's numbers for one grey."""
DIAGONAL_GAIN, LOW_BAND_GAIN = 1.3216, 0.5
"""What the transform, which is not normalised, leaves in these two bands against the others."""
CALM_ENERGY, USUAL_ENERGY = 900, 5000
"""Masking makes no place finer than one with the first, and leaves one with the second as it is."""
SAMPLED_PIXELS = 1 << 16

T = TypeVar("T")


class Transformed:
    """A patch's pixels as bands, from which it can be coded at any step."""

    def __init__(self, pixels: Array, tuning: Tuning) -> None:
        """`pixels` is (rows, columns, 1 or 3) bytes."""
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
        """The bytes at a step in greys, and the pixels that they give."""
        room = 1024 + 2 * self.planes[0].size * len(self.planes)
        while True:
            stream = np.empty(room, np.uint8)
            coder = BandCoder(stream.data, True, self.tuning.states)
            pixels = PatchWalk(coder, self.shape, _EncodersChoices(self, step, progress)).pixels()
            if (length := coder.finish()) <= room:
                return stream[:length].tobytes(), pixels
            room = length


class _EncodersChoices(PatchChoices):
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
        elif site.band == 0:  # it has no trellis, whose step is half the distance between values
            step *= 1.5 * LOW_BAND_GAIN
        doublings = max(0, math.floor(math.log2(step)))
        return max(0, min(MOST_EXPONENT, 32 * doublings + round(32 * step / 2**doublings) - 32))

    def strength(self, site: Site) -> int:
        return round(8 * self._tuning.strengths[site.channel])

    def trust(self, site: Site, first: Bands, slopes: Plane) -> int:
        """By least squares, in which large errors count for less, as they do in bits."""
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
        if site.channel == 0:  # which is most of the work, and each level four times the last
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
    """From planes to channels, in 64ths."""
    if pixels.shape[2] == 1:
        return np.array([[64]])
    if tuning.planes is not None:
        return np.rint(64 * np.linalg.inv(tuning.planes)).astype(int)
    stride = max(1, math.isqrt(pixels[..., 0].size // SAMPLED_PIXELS), 2)
    sample = pixels[::stride, ::stride].astype(np.float32)
    changes = np.concatenate([np.diff(sample, axis=axis).reshape(-1, 3) for axis in (0, 1)])
    changes /= np.sqrt(np.linalg.norm(changes, axis=1, keepdims=True) + 10)  # so edges do not rule
    axes = np.linalg.eigh(np.einsum("ij,ik->jk", changes, changes) + 1e-3)[1][:, ::-1]
    return np.asarray(np.rint(64 * math.sqrt(3) * axes * np.sign(axes.sum(axis=0) + 1e-6)), int)
