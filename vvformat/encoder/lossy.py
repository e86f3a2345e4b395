"""Approximate one picture at a given price for a bit. There is a way for each kind of coding."""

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
"""The chooser's samples are 16 bits wide, whatever the mode."""
MOST_PRICE = 1 << 44
"""Its sums of costs then fit 64 bits."""

BITS_OF_A_TYPE = (24, 16, 18, 30, 36)
"""Roughly what one more type of side 1, 2, 4, 8 and 16 costs when every type is listed."""


class Approximator(Protocol):
    def at(self, price: float, values_price: float, progress: Progress) -> Picture:
        """Spend a bit wherever it saves more than the price: squared error on a scale of 255.

        `values_price` is the price for choosing the set of values, where that is done apart.
        """


class ByMerging:
    """For codings in which every type costs the same: k-means on each level, from the top."""

    def __init__(self, exact: Picture, seed: int) -> None:
        self._exact, self._space, self._seed = exact, ErrorSpace(exact), seed

    def at(self, price: float, values_price: float, progress: Progress) -> Picture:
        thresholds = [self._space.squared_error(price) * bits for bits in BITS_OF_A_TYPE]
        skeleton = with_merges_under(
            self._exact.skeleton, self._space, thresholds, self._seed, progress
        )
        return replace(self._exact, skeleton=skeleton, lossless=False)


class ByChoosing:
    """For the context coding: k-means finds the values, and the chooser the blocks."""

    def __init__(self, exact: Picture, seed: int, *, by_eye: bool) -> None:
        """With `by_eye`, errors count for more where they would show."""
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
        """(frames, height, width) codes."""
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
        samples = np.zeros((len(points), 4), np.uint16)
        scaled = (points - self._origin) * (SAMPLE_PEAK / self._space.peak)
        samples[:, : points.shape[1]] = np.rint(scaled).clip(0, SAMPLE_PEAK)
        return samples


def _kin(skeleton: Skeleton) -> Numbers:
    """By height, the type of each block at its corner on a grid of 4 pixels. Levels do not mix."""
    width, height = skeleton.size
    kin = np.zeros((len(KIN_HEIGHTS), -(-height // 4), -(-width // 4)), np.uint32)
    for plane, level in enumerate(skeleton.depth - height for height in KIN_HEIGHTS):
        if level >= 0:
            grid = grid_of(skeleton, level, (0, 0, *skeleton.size))
            kin[plane, :: 1 << plane, :: 1 << plane] = grid + sum(skeleton.counts[:level])
    return kin
