"""Meet a quality, a PSNR or a size, by setting the price of a bit."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import count

import numpy as np

from vvformat.encoder.error import psnr_between
from vvformat.encoder.lossy import Approximator, ByChoosing, ByMerging
from vvformat.encoder.options import Options, Progress, Scale
from vvformat.encoder.search import MOST_PLACE, Window, search
from vvformat.tree.picture import Picture
from vvformat.tree.sharing import same_types

PRICE_BY_QUALITY = {0: 2000, 20: 250, 50: 40, 80: 9, 90: 3.5, 100: 0.3}
"""The squared error, on a scale of 255, that one bit is worth. Between these it is geometric."""

PSNR_WINDOW = Window(low=0.0, high=0.3, reach=1.2, slope=-2.3)
"""In decibels over the target."""
SIZE_WINDOW = Window(low=-0.08, high=0.0, reach=0.25, slope=-0.55)
"""In doublings over the budget."""

MOST_EXCESS = 12.0
"""Decibels. It stands in for the infinity of an exact picture."""

Pictures = Sequence[Picture]


class RateControl:
    def __init__(self, exact: Pictures, options: Options, scale: Scale, progress: Progress) -> None:
        self._exact, self._scale, self._progress = exact, scale, progress
        self._approximators: list[Approximator] = [
            ByChoosing(picture, options.seed, by_eye=options.psnr is None)
            if scale.rewards_prediction
            else ByMerging(picture, options.seed)
            for picture in exact
        ]
        self._tries = count()
        self._busy_pixels = sum(map(_busy_pixels, exact))

    def for_quality(self, quality: float) -> Pictures:
        place = np.interp(quality, list(PRICE_BY_QUALITY), np.log2(list(PRICE_BY_QUALITY.values())))
        return self._unless_exact_is_smaller(self._at(float(place), float(place), share=1.0))

    def for_psnr(self, goal: float) -> Pictures:
        best, least = self._exact, math.inf

        def excess(place: float, values_place: float) -> float:
            nonlocal best, least
            pictures = self._at(place, values_place)
            over = psnr_between(self._exact, pictures) - goal
            if 0 <= over < least:
                best, least = pictures, over
            return min(over, MOST_EXCESS)

        # All of the error falls on the busy pixels, where it comes to about twice the price.
        crowding = sum(picture.skeleton.area for picture in self._exact) / self._busy_pixels
        search(excess, math.log2(0.5 * 255**2 * crowding) - goal * math.log2(10) / 10, PSNR_WINDOW)
        return self._unless_exact_is_smaller(best)

    def for_size(self, budget: int) -> Pictures:
        """The exact file is known to be over the budget."""
        best: Pictures = ()
        most, least = 0, math.inf

        def excess(place: float, values_place: float) -> float:
            nonlocal best, most, least
            pictures = self._at(place, values_place)
            size = self._scale.size(pictures)
            least = min(least, size)
            if most < size <= budget:
                best, most = pictures, size
            return math.log2(size / budget)

        # A busy pixel takes about 1.4 bits at a price of 16.
        bits = 8 * budget / self._busy_pixels
        search(excess, 4 + math.log2(bits / 1.4) / SIZE_WINDOW.slope, SIZE_WINDOW)
        if not best and excess(MOST_PLACE, MOST_PLACE) > 0:
            raise ValueError(
                f"max_bytes={budget} cannot be met: the least possible is {least} bytes"
            )
        return best

    def _at(self, place: float, values_place: float, share: float = 0.4) -> Pictures:
        """Each try is taken for this share of the work that is left."""
        left = (1 - share) ** next(self._tries)
        pictures = []
        for number, (exact, approximator) in enumerate(
            zip(self._exact, self._approximators, strict=True)
        ):

            def progress(done: float, number: int = number) -> None:
                self._progress(1 - left + left * share * (number + done) / len(self._exact))

            skeleton = approximator.at(2**place, 2**values_place, progress)
            unchanged = skeleton.counts == exact.skeleton.counts and same_types(
                skeleton, exact.skeleton
            )
            pictures.append(
                exact if unchanged else replace(exact, skeleton=skeleton, lossless=False)
            )
        return pictures

    def _unless_exact_is_smaller(self, lossy: Pictures) -> Pictures:
        return self._exact if self._scale.fits(self._exact, self._scale.size(lossy)) else lossy


def _busy_pixels(picture: Picture) -> int:
    """The area of the distinct 4x4 blocks."""
    skeleton = picture.skeleton
    return min(skeleton.area, 16 * skeleton.counts[max(0, skeleton.depth - 2)])
