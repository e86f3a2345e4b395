"""Meet a quality, a PSNR or a size, by setting the price of a bit."""

import math
from dataclasses import replace
from itertools import count

import numpy as np

from vvformat.encoder.error import psnr_between
from vvformat.encoder.lossy import Approximator, ByChoosing, ByMerging
from vvformat.encoder.options import Options, Progress, Scale
from vvformat.encoder.search import Attempt, Search, Window
from vvformat.encoder.splice import spliced, trimmed
from vvformat.tree.picture import Picture, Pictures
from vvformat.tree.sharing import same_types
from vvformat.tree.skeleton import Skeleton

PRICE_BY_QUALITY = {0: 2000, 20: 250, 50: 40, 80: 9, 90: 3.5, 100: 0.3}
"""The squared error, on a scale of 255, that one bit is worth. Between these it is geometric."""

PSNR_WINDOW = Window(low=0.0, high=0.3, reach=1.2, slope=-2.3)
"""In decibels over the target."""
SIZE_WINDOW = Window(low=-0.1, high=0.0, reach=0.25, slope=-0.55)
"""In doublings over the budget."""

MOST_DECIBELS_OVER, MOST_DOUBLINGS_OVER = 12.0, 8.0
"""Stand-ins for the excess of the exact picture, which is infinite or not worth measuring."""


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
        self._busy_pixels = sum(min(p.skeleton.area, 16 * p.skeleton.leaves) for p in exact)

    def for_quality(self, quality: float) -> Pictures:
        place = np.interp(quality, list(PRICE_BY_QUALITY), np.log2(list(PRICE_BY_QUALITY.values())))
        return self._unless_exact_is_smaller(self._at(float(place), float(place), share=1.0))

    def for_psnr(self, goal: float) -> Pictures:
        def excess(pictures: Pictures) -> float:
            return min(psnr_between(self._exact, pictures) - goal, MOST_DECIBELS_OVER)

        # All of the error falls on the busy pixels, where it comes to about twice the price.
        crowding = sum(picture.skeleton.area for picture in self._exact) / self._busy_pixels
        search = Search(excess, PSNR_WINDOW, Attempt(self._exact, MOST_DECIBELS_OVER + 1))
        search.by_price(self._at, math.log2(0.5 * 255**2 * crowding) - goal * math.log2(10) / 10)
        whole = search.fine.result
        search.by_splicing(self._spliced)
        # To give up part of something that repeats may save nothing.
        return self._unless_exact_is_smaller(min(whole, search.fine.result, key=self._scale.size))

    def for_size(self, budget: int) -> Pictures:
        """The exact file is known to be over the budget."""

        def excess(pictures: Pictures) -> float:
            return math.log2(self._scale.size(pictures) / budget)

        # A busy pixel takes about 1.4 bits at a price of 16.
        bits = 8 * budget / self._busy_pixels
        search = Search(excess, SIZE_WINDOW, Attempt(self._exact, MOST_DOUBLINGS_OVER))
        search.by_price(self._at, 4 + math.log2(bits / 1.4) / SIZE_WINDOW.slope)
        search.by_splicing(self._spliced)
        if search.coarse is None:
            smallest = self._unless_exact_is_smaller(search.fine.result)
            raise ValueError(
                f"max_bytes={budget} cannot be met: "
                f"the least possible is {self._scale.size(smallest)} bytes"
            )
        return search.coarse.result

    def _at(self, place: float, values_place: float, share: float = 0.4) -> Pictures:
        """Each try is taken for this share of the work that is left."""
        left = (1 - share) ** next(self._tries)
        skeletons = []
        for number, approximator in enumerate(self._approximators):

            def progress(done: float, number: int = number) -> None:
                self._progress(1 - left + left * share * (number + done) / len(self._exact))

            skeletons.append(approximator.at(2**place, 2**values_place, progress))
        return self._pictures(skeletons)

    def _spliced(self, first: Pictures, second: Pictures, share: float) -> Pictures:
        pairs = [(a.skeleton, b.skeleton) for a, b in zip(first, second, strict=True)]
        if not self._scale.rewards_prediction:  # or all that lies outside would go in one step
            pairs = [(a, trimmed(b)) for a, b in pairs]
        return self._pictures([spliced(a, b, share) for a, b in pairs])

    def _pictures(self, skeletons: list[Skeleton]) -> Pictures:
        return list(map(_in_place_of, self._exact, skeletons))

    def _unless_exact_is_smaller(self, lossy: Pictures) -> Pictures:
        if list(lossy) == list(self._exact):
            return lossy
        return self._scale.smaller(lossy, self._exact)


def _in_place_of(exact: Picture, skeleton: Skeleton) -> Picture:
    """A picture that came out unchanged is the exact one, and says so."""
    may_be_same = len(skeleton.values) >= len(exact.skeleton.values)
    if may_be_same and same_types(trimmed(skeleton), trimmed(exact.skeleton)):
        return exact
    return replace(exact, skeleton=skeleton, lossless=False)
