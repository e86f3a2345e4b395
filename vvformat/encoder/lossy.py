"""Approximate one picture at a given price for a bit, in the way that suits its coding."""

from dataclasses import replace
from typing import Protocol

import numpy as np

from vvformat.compiled import zeros
from vvformat.encoder.block_chooser import KIN_HEIGHTS, BlockChooser, code_table
from vvformat.encoder.codebook import Codebook, ValueCensus, find_codebook
from vvformat.encoder.options import Progress
from vvformat.encoder.space import ErrorSpace
from vvformat.encoder.top_down import with_merges_under
from vvformat.encoder.visibility import PLAIN_WEIGHT, pixel_weights
from vvformat.ndarrays import Array, Numbers
from vvformat.tree.picture import Picture
from vvformat.tree.render import grid_of, value_numbers
from vvformat.tree.sharing import canonical, share_numbers
from vvformat.tree.skeleton import Skeleton

SAMPLE_PEAK = 65535
"""The largest sample that `BlockChooser` is given. Every mode is scaled to 16 bits for it."""
MOST_PRICE = 1 << 44
"""The highest scaled price that `BlockChooser` is given, so that its costs fit in 64 bits."""

BITS_OF_A_TYPE = (24, 16, 18, 30, 36)
"""The rough cost in bits of a type of side 1, 2, 4, 8 and 16, in a coding that lists all types."""


class Approximator(Protocol):
    def at(self, price: float, values_price: float, progress: Progress) -> Picture:
        """Return an approximation that spends a bit wherever it saves more error than `price`.

        A price is a squared error per sample, on a scale where the peak is 255. `values_price` is
        the price for choosing the set of values, if the approximator does that as a separate step.
        """


class ByMerging:
    """Clusters each level from the top down. It suits codings in which all types cost the same."""

    def __init__(self, exact: Picture, seed: int) -> None:
        self._exact, self._space, self._seed = exact, ErrorSpace(exact), seed

    def at(self, price: float, values_price: float, progress: Progress) -> Picture:
        thresholds = [self._space.squared_error(price) * bits for bits in BITS_OF_A_TYPE]
        skeleton = with_merges_under(
            self._exact.skeleton, self._space, thresholds, self._seed, progress
        )
        return replace(self._exact, skeleton=skeleton, lossless=False)


class ByChoosing:
    """Picks the values by k-means and the blocks by `BlockChooser`. It suits the context coding."""

    def __init__(self, exact: Picture, seed: int, *, by_eye: bool) -> None:
        """Measure the picture. With `by_eye`, errors count for more where they are more visible."""
        self._exact, self._space, self._seed = exact.skeleton, ErrorSpace(exact), seed
        self._picture = exact
        self._box = (0, 0, *exact.skeleton.size)
        points = self._space.points(self._exact.values)
        self._origin = points.min(axis=0)
        self._samples = self._scaled(points)
        self._codebook: tuple[float, Codebook] | None = None

        areas, changes = np.zeros(len(points)), np.zeros(len(points))
        samples = self._samples[:, : self._space.channels]
        self._weights = []
        for frame in range(len(self._exact.roots)):
            numbers = value_numbers(self._exact.frame(frame), self._box)
            changed = np.zeros(numbers.shape, bool)
            changed[1:] = numbers[1:] != numbers[:-1]
            changed[:, 1:] |= numbers[:, 1:] != numbers[:, :-1]
            weights = pixel_weights(numbers, changed, samples, by_eye=by_eye).reshape(-1)
            areas += np.bincount(numbers.reshape(-1), weights, len(points)) / PLAIN_WEIGHT
            changes += np.bincount(numbers[changed], minlength=len(points))
            self._weights.append(weights)
        opacities = self._space.opacities(self._exact.values)
        self._census = ValueCensus(points, opacities, np.maximum(areas, 1e-3), changes)

    def at(self, price: float, values_price: float, progress: Progress) -> Picture:
        if self._codebook is None or self._codebook[0] != values_price:
            error = self._space.squared_error(values_price)
            found = find_codebook(self._census, self._space, error, self._seed)
            self._codebook = values_price, found
        codebook = self._codebook[1]
        canvas = self._paint(codebook, price, progress)
        skeleton = share_numbers(self._exact.size, canvas, codebook.values)
        return replace(self._picture, skeleton=skeleton, lossless=False)

    def _paint(self, codebook: Codebook, price: float, progress: Progress) -> Numbers:
        """Return the chosen code of every pixel, in the shape (frames, height, width)."""
        exact, (width, height) = self._exact, self._exact.size
        code_samples = self._scaled(self._space.points(codebook.values))
        codes = code_table(code_samples, self._space.opacities(codebook.values), codebook.rarity)
        canvas = np.zeros((len(exact.roots), height, width), np.uint32)
        scaled = self._space.squared_error(price) * (SAMPLE_PEAK / self._space.peak) ** 2
        weighted = PLAIN_WEIGHT * max(1, round(min(scaled, MOST_PRICE)))
        chooser = BlockChooser(exact.size, canvas.ravel().data, codes, codebook.near.data, weighted)
        chooser.on_pause = lambda painted: progress(painted / exact.area)
        coded = canonical(replace(exact, values=codebook.own))
        first = zeros(sum(coded.counts))
        for frame, weights in enumerate(self._weights):
            numbers = value_numbers(exact.frame(frame), self._box).ravel()
            samples, own = self._samples.take(numbers, axis=0).ravel(), codebook.own.take(numbers)
            kin = _kin(coded.frame(frame))
            chooser.paint(frame, samples.data, own.data, weights.data, kin.data, first)
        return canvas

    def _scaled(self, points: Array) -> Array:
        """Return the points as rows of four 16-bit samples, for `BlockChooser`."""
        samples = np.zeros((len(points), 4), np.uint16)
        scaled = (points - self._origin) * (SAMPLE_PEAK / self._space.peak)
        samples[:, : points.shape[1]] = np.rint(scaled).clip(0, SAMPLE_PEAK)
        return samples


def _kin(skeleton: Skeleton) -> Numbers:
    """Return the `kin` array of `BlockChooser.paint`, which holds an id for each block's type.

    There is a plane for each height, with an entry for every 4x4 pixels. A block's id is at its
    upper left corner. Types of different levels have different ids.
    """
    width, height = skeleton.size
    kin = np.zeros((len(KIN_HEIGHTS), -(-height // 4), -(-width // 4)), np.uint32)
    for plane, level in enumerate(skeleton.depth - height for height in KIN_HEIGHTS):
        if level >= 0:
            grid = grid_of(skeleton, level, (0, 0, *skeleton.size))
            kin[plane, :: 1 << plane, :: 1 << plane] = grid + sum(skeleton.counts[:level])
    return kin
