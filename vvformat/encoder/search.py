"""Find the price of a bit at which a picture just meets a target."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

LEAST_PLACE, MOST_PLACE = -16.0, 60.0
"""Places are base-2 logarithms of prices. These two give the exact and the smallest picture."""

VALUE_TRIES, BLOCK_TRIES, SEAM_TRIES = 6, 3, 24
LEAST_GAP = 1e-7

T = TypeVar("T")


@dataclass(frozen=True)
class Window:
    """The excesses that will do, and how the excess tends to change with the place."""

    low: float
    high: float
    reach: float
    """From this excess down, the blocks alone can close the gap at little loss."""
    slope: float


@dataclass(frozen=True)
class Attempt(Generic[T]):
    result: T
    excess: float
    """How much finer than the target it is."""


class Search(Generic[T]):
    """Makes attempts until one is in the window, or there is no hope."""

    def __init__(self, excess: Callable[[T], float], window: Window, finest: Attempt[T]) -> None:
        self._excess, self._window = excess, window
        self.attempts = [finest]

    @property
    def fine(self) -> Attempt[T]:
        """The nearest attempt that has no less than the target."""
        return min((each for each in self.attempts if each.excess >= 0), key=lambda a: a.excess)

    @property
    def coarse(self) -> Attempt[T] | None:
        """The nearest attempt that has no more than the target."""
        under = (each for each in self.attempts if each.excess <= 0)
        return max(under, key=lambda attempt: attempt.excess, default=None)

    def by_price(self, at: Callable[[float, float], T], start: float) -> None:
        """`at` is given a place for the blocks, and one for the set of values.

        A new set of values makes the excess jump, and is slow. So once a picture is near enough on
        the fine side, its values stay and only the choice of blocks gets coarser.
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
        """Cross a jump that no price avoids, by taking a share of one picture and of the other."""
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
        for _ in range(tries):
            place = min(max(place, LEAST_PLACE), MOST_PLACE)
            if any(abs(place - other) < LEAST_GAP for other in tried):
                return
            tried[place] = self._attempt(at(place))
            if self._window.low <= tried[place] <= high:
                return
            place = _next_place(tried, self._window, self._window.slope)


def _next_place(tried: dict[float, float], window: Window, slope: float) -> float:
    """By the secant, which is kept well inside a bracket once there is one."""
    aim = (window.low + window.high) / 2
    fine = sorted(place for place, result in tried.items() if result > aim)
    coarse = sorted((place for place, result in tried.items() if result <= aim), reverse=True)
    if fine and coarse:
        a, b = fine[-1], coarse[-1]
        margin = 0.1 if len(tried) < 5 else 0.35  # by then the curve is more likely a staircase
        return a + (b - a) * min(max((tried[a] - aim) / (tried[a] - tried[b]), margin), 1 - margin)
    *earlier, last = fine or coarse
    if earlier:  # a plateau calls for ever longer steps
        measured = (tried[last] - tried[earlier[-1]]) / (last - earlier[-1])
        slope = min(measured, slope / 3 ** len(earlier))
    return last + (aim - tried[last]) / slope
