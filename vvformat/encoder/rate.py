"""Meet a quality, a PSNR or a size, by setting the price of a bit."""

import math
from dataclasses import replace
from itertools import count

import numpy as np

from vvformat.encoder.error import psnr_between
from vvformat.encoder.estimate import estimated_size
from vvformat.encoder.lossy import Approximator, ByChoosing, ByMerging
from vvformat.encoder.options import FileSizer, Options, Progress
from vvformat.encoder.photo.hybrid import Hybrid, may_have_layer
from vvformat.encoder.search import Attempt, Search, Window
from vvformat.encoder.splice import spliced, trimmed
from vvformat.encoder.visibility import magnification
from vvformat.tree.picture import Picture, Pictures
from vvformat.tree.sharing import same_types

PRICE_BY_QUALITY = {0: 2000, 20: 250, 50: 40, 80: 9, 90: 3.5, 100: 0.3}
"""The squared error that one bit is worth at each quality, on a scale where the peak is 255.

Qualities in between are interpolated geometrically.
"""

PSNR_WINDOW = Window(low=0.0, high=0.3, reach=1.2, slope=-2.3)
"""The results that the search for a PSNR accepts, in decibels over the target."""
SIZE_WINDOW = Window(low=-0.1, high=0.0, reach=0.25, slope=-0.55)
"""The results that the search for a size accepts, as log2(size / budget)."""

LEAST_USED = 0.85
"""The share of its budget that a file with a layer must use. Otherwise a pure tree is made."""
SURE_LEAVES, SURE_FACTOR = 10_000, 2
"""The conditions under which the exact file is taken to be larger, without being coded.

Every picture must have more distinct 4x4 blocks than the first number. The estimated exact size
must exceed the lossy size by the second, which is a factor.
"""

MOST_DECIBELS_OVER, MOST_DOUBLINGS_OVER = 12.0, 8.0
"""Stand-ins for the exact picture's excess, since its PSNR is infinite and its size is unknown."""


class RateControl:
    def __init__(
        self,
        exact: Pictures,
        options: Options,
        sizer: FileSizer,
        progress: Progress,
        *,
        layers: bool,
    ) -> None:
        """Prepare an approximator for each picture. With `layers`, photographs go into a layer."""
        self._exact, self._options, self._sizer, self._progress = exact, options, sizer, progress
        self._approximators = [_approximator(each, options, sizer, layers=layers) for each in exact]
        # A quality describes how the picture looks, so its price allows for the transfer curve. A
        # PSNR or a size does not depend on that curve.
        by_look = options.quality is not None
        self._discounts = [magnification(each) ** -2 if by_look else 1.0 for each in exact]
        self._tries = count()
        self._busy_pixels = sum(min(p.skeleton.area, 16 * p.skeleton.leaves) for p in exact)

    def for_quality(self, quality: float) -> Pictures:
        place = np.interp(quality, list(PRICE_BY_QUALITY), np.log2(list(PRICE_BY_QUALITY.values())))
        return self._unless_exact_is_smaller(self._at(float(place), float(place), share=1.0))

    def for_psnr(self, goal: float) -> Pictures:
        def excess(pictures: Pictures) -> float:
            return min(psnr_between(self._exact, pictures) - goal, MOST_DECIBELS_OVER)

        # For the first guess, all error is taken to fall on the busy pixels (those of distinct 4x4
        # blocks), where the mean squared error is about twice the price.
        crowding = sum(picture.skeleton.area for picture in self._exact) / self._busy_pixels
        search = Search(excess, PSNR_WINDOW, Attempt(self._exact, MOST_DECIBELS_OVER + 1))
        search.by_price(self._at, math.log2(0.5 * 255**2 * crowding) - goal * math.log2(10) / 10)
        whole = search.fine.result
        search.by_splicing(self._spliced)
        # Splicing can break up a repeated pattern and so save nothing, so both results are
        # compared.
        found = [whole, search.fine.result]
        if not search.is_done() and _has_layer(search):
            found.append(self._without_layers().for_psnr(goal))
        return self._unless_exact_is_smaller(min(found, key=self._sizer.size))

    def for_size(self, budget: int) -> Pictures:
        """Return pictures whose file fits `budget` bytes, or raise ValueError if none does.

        The caller has already found that the exact file is too large.
        """

        def excess(pictures: Pictures) -> float:
            return math.log2(self._sizer.size(pictures) / budget)

        # A busy pixel takes about 1.4 bits at a price of 16.
        bits = 8 * budget / self._busy_pixels
        search = Search(excess, SIZE_WINDOW, Attempt(self._exact, MOST_DOUBLINGS_OVER))
        search.by_price(self._at, 4 + math.log2(bits / 1.4) / SIZE_WINDOW.slope)
        search.by_splicing(self._spliced)
        if _has_layer(search) and (
            search.coarse is None or search.coarse.excess < math.log2(LEAST_USED)
        ):
            return self._without_layers().for_size(budget)
        if search.coarse is None:
            smallest = self._unless_exact_is_smaller(search.fine.result)
            raise ValueError(
                f"max_bytes={budget} cannot be met: "
                f"the least possible is {self._sizer.size(smallest)} bytes"
            )
        return search.coarse.result

    def _without_layers(self) -> "RateControl":
        """Return a rate control for pure trees, which can be smaller or finer than any layer."""
        return RateControl(self._exact, self._options, self._sizer, self._progress, layers=False)

    def _at(self, place: float, values_place: float, share: float = 0.4) -> Pictures:
        """Approximate all pictures at the prices `2**place` and `2**values_place`.

        In the reported progress, each call takes this `share` of the work that is left.
        """
        left = (1 - share) ** next(self._tries)
        pictures = []
        for number, approximator in enumerate(self._approximators):

            def progress(done: float, number: int = number) -> None:
                self._progress(1 - left + left * share * (number + done) / len(self._exact))

            discount = self._discounts[number]
            pictures.append(
                approximator.at(discount * 2**place, discount * 2**values_place, progress)
            )
        return list(map(_exact_if_unchanged, self._exact, pictures))

    def _spliced(self, first: Pictures, second: Pictures, share: float) -> Pictures:
        pictures = []
        for exact, a, b in zip(self._exact, first, second, strict=True):
            # If only one has a layer, a splice could leave holes with no layer behind them.
            if (a.layer is None) != (b.layer is None):
                pictures.append(a if share > 0.5 else b)
                continue
            # Without trimming, all that edge blocks hold outside the picture would be dropped at
            # once, and the size would jump.
            rest = b.skeleton if self._sizer.rewards_prediction else trimmed(b.skeleton)
            joined = replace(
                a if share > 0.5 else b, skeleton=spliced(a.skeleton, rest, share), lossless=False
            )
            pictures.append(_exact_if_unchanged(exact, joined))
        return pictures

    def _unless_exact_is_smaller(self, lossy: Pictures) -> Pictures:
        if list(lossy) == list(self._exact):
            return lossy
        if (
            any(picture.layer for picture in lossy)
            and min(p.skeleton.leaves for p in self._exact) > SURE_LEAVES
        ):
            guess = sum(estimated_size(picture, self._sizer, blocks=8) for picture in self._exact)
            if guess > SURE_FACTOR * self._sizer.size(lossy):
                return lossy
        return self._sizer.smaller(lossy, self._exact)


def _approximator(
    exact: Picture, options: Options, sizer: FileSizer, *, layers: bool
) -> Approximator:
    by_eye = options.psnr is None
    if layers and may_have_layer(exact):
        return Hybrid(exact, options.seed, sizer, by_eye=by_eye)
    if sizer.rewards_prediction:
        return ByChoosing(exact, options.seed, by_eye=by_eye)
    return ByMerging(exact, options.seed)


def _has_layer(search: Search[Pictures]) -> bool:
    return any(picture.layer for attempt in search.attempts for picture in attempt.result)


def _exact_if_unchanged(exact: Picture, lossy: Picture) -> Picture:
    """Return `exact`, which is marked lossless, if `lossy` has the same pixels; else `lossy`."""
    may_be_same = lossy.layer is None and len(lossy.skeleton.values) >= len(exact.skeleton.values)
    if may_be_same and same_types(trimmed(lossy.skeleton), trimmed(exact.skeleton)):
        return exact
    return lossy
