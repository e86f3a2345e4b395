"""Code a patch level by level, from coarse to fine (SPEC.md, section 11.3).

The encoder and the decoder run the same code, since each step depends on everything decoded before
it. The encoder passes a subclass of `PatchChoices` that knows the picture.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from itertools import product
from typing import NamedTuple

import numpy as np

from vvformat.constants import MOST_EXPONENT
from vvformat.layer import guide, lifting, prediction, restoring, tables
from vvformat.layer.bands import BandCoder, step_of
from vvformat.layer.planes import (
    Bands,
    Plane,
    Shape,
    extended,
    halved,
    inside,
    new_bands,
    new_plane,
)

MOST_LOW_SIDE = 8
"""The plane is halved until neither side of the low band is longer than this."""
MOST_MATRIX_WEIGHT, MOST_SHIFT, MOST_SIXTEENTHS = 255, 127, 31
"""The bounds on a matrix entry, on a shift or a filter weight, and on a strength or a trust."""


class Kind(IntEnum):
    """The kinds of coded number, each with its own counters. Kind 0 is for very large indices."""

    MATRIX = 1
    SHIFT = 2
    FLAG = 3
    EXPONENT = 4
    STRENGTH = 5
    TRUST = 6
    # Kinds 8 and 9 are the low bands of the second and third channels.
    LOW = 7
    # Kind 11 is for the filter's outer taps.
    WEIGHT = 10


@dataclass(frozen=True)
class PatchSettings:
    """The settings that apply to a whole patch."""

    matrix: list[list[int]]
    """The weight of each plane in each channel of a pixel, in 64ths."""
    shifts: list[int]
    """The amount added to the step's exponent at each activity, when the strength is 8."""


class Site(NamedTuple):
    """Identifies one band of a patch. Level 1 is the finest, and band 0 is the low band."""

    level: int
    channel: int
    band: int


class PatchChoices:
    """Supplies `PatchWalk` with the values to encode.

    This base class is for decoding, so it returns placeholders that the coder ignores.
    """

    def __init__(self, channels: int) -> None:
        blank = [[0] * channels] * channels
        self.settings = PatchSettings(blank, [0] * guide.ACTIVITIES)

    def exponent(self, site: Site) -> int:
        return 0

    def strength(self, site: Site) -> int:
        """Return how strongly `PatchSettings.shifts` applies to this level and channel, in 8ths."""
        return 0

    def trust(self, site: Site, first: Bands, slopes: Plane) -> int:
        """Return the factor on a later channel's prediction from the first channel, in 16ths."""
        return 0

    def low_band(self, site: Site) -> Plane | None:
        return None

    def is_worth_coding(
        self, site: Site, predicted: Plane, exponent: int, strength: int, shifts: Plane
    ) -> bool:
        return False

    def code_rows(self, site: Site, coder: BandCoder) -> None:
        coder.code_rows()

    def filters(self, channel: int, plane: Plane, classes: Plane) -> Plane:
        return np.zeros((restoring.FILTER_CLASSES, len(restoring.TAPS)), np.int16)

    def wants_filters(self) -> bool:
        return False


def levels_of(shape: Shape) -> int:
    """Return the number of levels of the wavelet transform for a patch of this shape."""
    return max(1, (-(-max(shape) // MOST_LOW_SIDE) - 1).bit_length())


@dataclass(frozen=True)
class _Level:
    """The measurements of the first channel's low band, which all channels of a level use."""

    number: int
    gradients: guide.Gradients
    energy: Plane
    shifts: Plane


class PatchWalk:
    def __init__(self, coder: BandCoder, shape: Shape, chooser: PatchChoices) -> None:
        self._coder, self._shape, self._choices = coder, shape, chooser
        self._channels = range(len(chooser.settings.matrix))
        self._settings = self._code_settings(chooser.settings)
        self._exponents: dict[tuple[int, int], int] = {}
        """The latest exponent of each (channel, band), against which the next is coded."""
        self._strengths = [0 for _ in self._channels]
        self._indices: dict[Site, Plane] = {}

    def pixels(self, skipped: int = 0) -> Plane:
        """Code the patch, and return its pixels as bytes of shape (rows, columns, channels).

        The `skipped` finest levels are left out, and each of them halves the size of the result.
        """
        levels = levels_of(self._shape)
        planes = [self._code_low_band(Site(levels, channel, 0)) for channel in self._channels]
        for level in range(levels, skipped, -1):
            planes = self._code_level(level, planes)
        if not skipped and self._number(self._choices.wants_filters(), Kind.FLAG):
            planes = list(self._code_filters(planes))
        return restoring.coloured(planes, self._settings.matrix)

    def _number(self, wanted: int, kind: int, most: int = 1 << 15) -> int:
        """Encode `wanted` or decode a number, and return it clamped to between -most and most."""
        return max(-most, min(most, self._coder.code_number(int(wanted), kind)))

    def _code_settings(self, wanted: PatchSettings) -> PatchSettings:
        matrix = [
            [self._number(each, Kind.MATRIX, MOST_MATRIX_WEIGHT) for each in row]
            for row in wanted.matrix
        ]
        return PatchSettings(matrix, self._code_curve(wanted.shifts))

    def _code_curve(self, wanted: list[int]) -> list[int]:
        curve = [0]
        for each in wanted:
            shift = curve[-1] + self._number(each - curve[-1], Kind.SHIFT)
            curve.append(max(-MOST_SHIFT, min(MOST_SHIFT, shift)))
        return curve[1:]

    def _code_exponent(self, site: Site) -> int:
        before = self._exponents.get(
            (site.channel, site.band), self._exponents.get((site.channel, 0), 0)
        )
        exponent = before + self._number(self._choices.exponent(site) - before, Kind.EXPONENT)
        self._exponents[site.channel, site.band] = max(0, min(MOST_EXPONENT, exponent))
        return self._exponents[site.channel, site.band]

    def _code_low_band(self, site: Site) -> Plane:
        step, wanted = step_of(self._code_exponent(site)), self._choices.low_band(site)
        plane = new_plane(halved(self._shape, site.level))
        rows, columns = inside(plane).shape
        goals = [[0] * columns] * rows if wanted is None else inside(wanted).tolist()
        low = [[0] * columns for _ in range(rows)]
        for y, x in product(range(rows), range(columns)):
            west = low[y][x - 1] if x else low[y - 1][0]
            guess = west + (low[y - 1][x] if y else west) >> 1
            index = self._number(round(16 * (goals[y][x] - guess) / step), Kind.LOW + site.channel)
            low[y][x] = (guess + (index * step + 8 >> 4) + 0x8000 & 0xFFFF) - 0x8000
        inside(plane)[...] = low
        return extended(plane)

    def _code_level(self, number: int, lows: list[Plane]) -> list[Plane]:
        level = self._level(number, lows[0])
        self._indices = {
            site: plane for site, plane in self._indices.items() if site.level == number + 1
        }
        coded: list[Bands] = []
        for channel, low in enumerate(lows):
            bands = new_bands(halved(self._shape, number))
            bands[0] = low
            coded.append(bands)
            self._code_channel(level, channel, bands, coded[0])
        return [lifting.join(bands, halved(self._shape, number - 1)) for bands in coded]

    def _level(self, number: int, low: Plane) -> _Level:
        gradients = guide.gradients(low)
        energy = guide.correlation(gradients, gradients)
        shifts = guide.by_activity(energy, self._settings.shifts)
        return _Level(number, gradients, energy, shifts)

    def _code_channel(self, level: _Level, channel: int, bands: Bands, first: Bands) -> None:
        sites = [Site(level.number, channel, band) for band in (1, 2, 3)]
        exponents = [self._code_exponent(site) for site in sites]
        change = self._number(
            self._choices.strength(sites[0]) - self._strengths[channel], Kind.STRENGTH
        )
        strength = self._strengths[channel] = max(
            0, min(MOST_SIXTEENTHS, self._strengths[channel] + change)
        )
        step = step_of(exponents[0])
        if channel == 0:
            directions = guide.directions(
                level.gradients, level.energy, (step >> 4) ** 2 >> 4, eight=True
            )
        else:
            along = guide.correlation(level.gradients, guide.gradients(bands[0]))
            slopes = prediction.slopes_of(along, level.energy, (step >> 4) ** 2 >> 3)
            trust = self._number(
                self._choices.trust(sites[0], first, slopes), Kind.TRUST, MOST_SIXTEENTHS
            )
        for site, exponent in zip(sites, exponents, strict=True):
            band = bands[site.band]
            if channel == 0:
                prediction.predict_along_edges(bands, site.band, directions)
            else:
                prediction.predict_from_first(band, first[site.band], slopes, trust)
            if self._number(
                self._choices.is_worth_coding(site, band, exponent, strength, level.shifts),
                Kind.FLAG,
            ):
                group = 2 if channel else int(site.level > 1)
                sizes = self._sizes(site, group, halved(self._shape, site.level))
                self._indices[site] = indices = np.zeros_like(band)
                self._coder.begin(band, indices, sizes, level.shifts)
                self._coder.configure(site.band - 1, group, exponent, strength)
                self._choices.code_rows(site, self._coder)

    def _sizes(self, site: Site, group: int, shape: Shape) -> Plane:
        """Return what the bands coded so far add to each index's expected size (SPEC.md, 11.6)."""
        level, channel, band = site
        relatives = (
            Site(level + 1, channel, band),
            Site(level, channel, 1),
            Site(level, channel, 2),
            Site(level, 1, band),
        )
        total = new_plane(shape, np.int32)
        for other, weight in zip(relatives, tables.SIZE_WEIGHTS[group][band - 1][6:], strict=True):
            if weight and other in self._indices:
                prediction.add_sizes(total, self._indices[other], weight)
        return guide.smoothed(total)

    def _code_filters(self, planes: list[Plane]) -> Iterator[Plane]:
        square = (step_of(self._exponents[0, 1]) >> 4) ** 2
        gradients = guide.cell_gradients(planes[0])
        energy = guide.correlation(gradients, gradients)
        directions = guide.directions(gradients, energy, square >> 8, eight=False)
        classes = restoring.filter_classes(directions, energy, square >> 3, 3 * square >> 1)
        for channel, plane in enumerate(planes):
            weights = self._choices.filters(channel, plane, classes)
            for row in weights:
                if self._number(row.any(), Kind.FLAG):
                    row[:] = [
                        self._number(each, Kind.WEIGHT + (tap >= 4), MOST_SHIFT)
                        for tap, each in enumerate(row.tolist())
                    ]
            yield restoring.filtered(plane, classes, weights) if weights.any() else plane
