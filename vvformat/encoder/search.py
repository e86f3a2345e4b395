"""Find the price of a bit at which a picture just meets a target."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

LEAST_PLACE, MOST_PLACE = -16.0, 60.0
"""The range of a *place*, which is the base-2 logarithm of a price.

The lowest place gives the exact picture, and the highest gives the smallest one.
"""

VALUE_TRIES, BLOCK_TRIES, SEAM_TRIES = 6, 3, 24
"""The most attempts with new values, with the values held fixed, and with splicing."""
LEAST_GAP = 1e-7
"""The distance below which two places count as the same, which ends the search."""

T = TypeVar("T")


@dataclass(frozen=True)
class Window:
    """The range of excess, from `low` to `high`, that ends the search. See `Attempt.excess`."""

    low: float
    high: float
    reach: float
    """The largest excess that coarser blocks can remove at little loss, with the values fixed."""
    slope: float
    """The usual change in the excess when the price doubles."""


@dataclass(frozen=True)
class Attempt(Generic[T]):
    result: T
    excess: float
    """How far the result's PSNR or size is above the target, in the window's unit."""


class Search(Generic[T]):
    """Makes attempts until one falls in the window, or the allowed tries run out."""

    def __init__(self, excess: Callable[[T], float], window: Window, finest: Attempt[T]) -> None:
        self._excess, self._window = excess, window
        self.attempts = [finest]

    @property
    def fine(self) -> Attempt[T]:
        """The attempt nearest to the target among those at or above it."""
        return min((each for each in self.attempts if each.excess >= 0), key=lambda a: a.excess)

    @property
    def coarse(self) -> Attempt[T] | None:
        """The attempt nearest to the target among those at or below it, if there is one."""
        under = (each for each in self.attempts if each.excess <= 0)
        return max(under, key=lambda attempt: attempt.excess, default=None)

    def by_price(self, at: Callable[[float, float], T], start: float) -> None:
        """Search over prices, beginning at the place `start`.

        `at` makes a result from two places: one for choosing blocks, and one for choosing values. A
        new set of values is slow to find and makes the excess jump. So once a result is a little
        above the target, its values are kept and only the choice of blocks gets coarser.
        """
        window, tried = self._window, dict[float, float]()
        self._close_in(lambda place: at(place, place), tried, start, window.reach, VALUE_TRIES)
        near = [place for place, excess in tried.items() if window.high < excess <= window.reach]
        if near and not self.is_done():
            held = near[-1]
            tried = {held: tried[held]}
            # With the values held, the excess moves about half as fast.
            start = _next_place(tried, window, window.slope / 2)
            self._close_in(lambda place: at(place, held), tried, start, window.high, BLOCK_TRIES)
        if not self.is_done() and self.coarse is None:
            self._attempt(at(MOST_PLACE, MOST_PLACE))

    def by_splicing(self, splice: Callable[[T, T, float], T]) -> None:
        """Search over splices of the two nearest results, in case no price lands between them."""
        fine, coarse = self.fine, self.coarse
        if coarse is not None and not self.is_done():
            tried = {0.0: fine.excess, 1.0: coarse.excess}
            start = _next_place(tried, self._window, self._window.slope)

            def at(share: float) -> T:
                return splice(coarse.result, fine.result, share)

            self._close_in(at, tried, start, self._window.high, SEAM_TRIES)

    def is_done(self) -> bool:
        return any(self._window.low <= each.excess <= self._window.high for each in self.attempts)

    def _attempt(self, result: T) -> float:
        self.attempts.append(Attempt(result, self._excess(result)))
        return self.attempts[-1].excess

    def _close_in(
        self,
        at: Callable[[float], T],
        tried: dict[float, float],
        place: float,
        high: float,
        tries: int,
    ) -> None:
        """Make up to `tries` attempts, until an excess is between the window's `low` and `high`.

        `tried` maps each place to its excess, and is updated.
        """
        for _ in range(tries):
            place = min(max(place, LEAST_PLACE), MOST_PLACE)
            if any(abs(place - other) < LEAST_GAP for other in tried):
                return
            tried[place] = self._attempt(at(place))
            if self._window.low <= tried[place] <= high:
                return
            place = _next_place(tried, self._window, self._window.slope)


def _next_place(tried: dict[float, float], window: Window, slope: float) -> float:
    """Return the next place to try, by the secant method.

    Once the target is bracketed, the new place is kept well inside the bracket.
    """
    aim = (window.low + window.high) / 2
    fine = sorted(place for place, result in tried.items() if result > aim)
    coarse = sorted((place for place, result in tried.items() if result <= aim), reverse=True)
    if fine and coarse:
        a, b = fine[-1], coarse[-1]
        # After several tries the curve is probably a staircase, so move closer to bisection.
        margin = 0.1 if len(tried) < 5 else 0.35
        return a + (b - a) * min(max((tried[a] - aim) / (tried[a] - tried[b]), margin), 1 - margin)
    *earlier, last = fine or coarse
    # The steps may grow with each try, so as to get across a plateau.
    if earlier:
        measured = (tried[last] - tried[earlier[-1]]) / (last - earlier[-1])
        slope = min(measured, slope / 3 ** len(earlier))
    return last + (aim - tried[last]) / slope
