"""Find the price of a bit at which a picture just meets a target."""

from collections.abc import Callable
from dataclasses import dataclass

LEAST_PLACE, MOST_PLACE = -16.0, 60.0
"""Places are base-2 logarithms of prices. These two give the exact and the smallest picture."""

VALUE_TRIES, BLOCK_TRIES = 7, 12
LEAST_GAP = 1e-3

Excess = Callable[[float, float], float]
"""How much finer than the target the picture is at a place, with its values chosen at another."""


@dataclass(frozen=True)
class Window:
    """The excesses that will do, and how the excess tends to change with the place."""

    low: float
    high: float
    reach: float
    """From this excess down, the blocks alone can close the gap at little loss."""
    slope: float


def search(excess: Excess, start: float, window: Window) -> None:
    """Try places until one is in the window, or there is no hope. `excess` keeps the results.

    A new set of values makes the excess jump, and is slow. So once a picture is near enough on
    the fine side, its values stay and only the choice of blocks gets coarser.
    """
    tried: dict[float, float] = {}
    _close_in(lambda place: excess(place, place), tried, start, window, window.reach, VALUE_TRIES)
    finer = [place for place, result in tried.items() if result > window.high]
    if finer and not any(window.low <= result <= window.high for result in tried.values()):
        held = min(finer, key=tried.__getitem__)
        tried = {held: tried[held]}
        # With the values held, the excess moves about half as fast.
        start = _next_place(tried, window, window.slope / 2)
        _close_in(lambda place: excess(place, held), tried, start, window, window.high, BLOCK_TRIES)


def _close_in(
    excess: Callable[[float], float],
    tried: dict[float, float],
    place: float,
    window: Window,
    high: float,
    tries: int,
) -> None:
    for _ in range(tries):
        place = min(max(place, LEAST_PLACE), MOST_PLACE)
        if any(abs(place - other) < LEAST_GAP for other in tried):
            return
        tried[place] = excess(place)
        if window.low <= tried[place] <= high:
            return
        place = _next_place(tried, window, window.slope)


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
