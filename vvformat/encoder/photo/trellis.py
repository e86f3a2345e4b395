"""Choose a band's indices by a Viterbi search, with bit costs from the coder's own counters.

This is the encoder's side of the trellis-coded quantiser (SPEC.md, section 11.6). It is compiled.
"""

import numpy as np

from vvformat.compiled import Grid
from vvformat.layer.bands import BandCoder
from vvformat.layer.planes import Plane, inner_shape

try:
    import cython
except ImportError:
    from vvformat import compiled as cython

if not cython.compiled:
    from vvformat.constants import BINS, MARGIN, SEGMENT

STATES = 8
MOST_MAGNITUDE = 8191
NEVER = 1e30
"""The cost of a state that no path reaches."""
HOPELESS = 3.0
"""A path is pruned when its cost exceeds the best by this many squared steps."""
TOO_SMALL = 0.9
"""A quiet segment is skipped without a search if all its residuals are under this many steps."""

BITS = -np.log2(np.maximum(np.arange(4097), 1) / 4096).astype(np.float32)
"""The cost in bits of a decision, indexed by its probability in 4096ths."""


def next_state(state: int, parity: int) -> int:
    return state >> 1 ^ 5 * (state & 1) ^ 2 * parity


class Trellis:
    """Codes one band, row by row. Costs are squared errors in steps, plus `price` for each bit."""

    def __init__(self, coder: BandCoder, wanted: Plane, price: float) -> None:
        _, columns = inner_shape(wanted, np.asarray(coder.band))
        self.coder, self.price = coder, price
        self.wanted: Grid = wanted.data
        self.bits = BITS.data
        self.goals: Grid = np.zeros(columns + 2 * MARGIN, np.float32).data
        self.chosen = np.zeros((columns + 2 * MARGIN, STATES), np.int16).data
        self.origins = np.zeros((columns + 2 * MARGIN, STATES), np.uint8).data
        self.costs, self.next_costs = [0.0] * 8, [0.0] * 8

    def code_rows(self) -> None:
        with cython.nogil:
            for y in range(MARGIN, self.wanted.shape[0] - MARGIN):
                self.coder.expect(y)
                self.search(y)
                self.coder.code_row(y)

    def search(self, y: int) -> int:
        """Find the cheapest path through row `y`, and store its indices in the coder."""
        right = self.wanted.shape[1] - MARGIN
        for state in range(STATES):
            self.costs[state] = NEVER if state else 0.0
        for segment in range((right - MARGIN + SEGMENT - 1) // SEGMENT):
            start = MARGIN + SEGMENT * segment
            self.search_segment(y, start, min(right, start + SEGMENT))
        state = self.best_state()
        for x in range(right - 1, MARGIN - 1, -1):
            self.coder.indices[y, x] = self.chosen[x, state]
            state = self.origins[x, state]
        return 0

    def search_segment(self, y: int, start: int, stop: int) -> int:
        """Extend the paths across one segment, or skip it if that is allowed and cheaper."""
        largest, error = 0.0, 0.0
        for x in range(start, stop):
            goal = 16.0 * (self.wanted[y, x] - self.coder.band[y, x]) / self.coder.step_at(y, x)
            self.goals[x] = goal
            largest, error = max(largest, abs(goal)), error + goal * goal
        quiet, before = self.coder.quietness(start, stop), self.best_state()
        skipping = self.costs[before] + error + self.price * self.cost_of(0, quiet)
        self.coder.kept[start] = True
        if quiet and largest < TOO_SMALL:
            self.skip(start, stop, before, skipping)
            return 0
        for x in range(start, stop):
            self.advance(y, x)
        if quiet and skipping <= self.costs[self.best_state()] + self.price * self.cost_of(
            1, quiet
        ):
            self.skip(start, stop, before, skipping)
        return 0

    def skip(self, start: int, stop: int, before: int, cost: float) -> int:
        """Replace all paths by one that goes from the state `before` through zeros to state 0."""
        self.coder.kept[start] = False
        for x in range(start, stop):
            self.chosen[x, 0], self.origins[x, 0] = 0, before if x == start else 0
        for state in range(STATES):
            self.costs[state] = NEVER if state else cost
        return 0

    def advance(self, y: int, x: int) -> int:
        """Extend each path by the two nearest indices of its quantiser, and by 0."""
        goal = self.goals[x]
        whole, limit = int(abs(goal)), self.costs[self.best_state()] + HOPELESS
        for state in range(STATES):
            self.next_costs[state] = NEVER
        for state in range(STATES):
            if self.costs[state] > limit:
                continue
            west, far_west = (
                self.chosen[x - 1, state],
                self.chosen[x - 2, self.origins[x - 1, state]],
            )
            first = self.coder.counters_for(x, west, far_west, state)
            sign = self.cost_of(goal < 0, self.coder.sign_counter(y, x, west))
            below = min(MOST_MAGNITUDE - 1, whole + (state & 1) >> 1)
            self.offer(x, state, below, first, sign)
            self.offer(x, state, below + 1, first, sign)
            if below == 1:
                self.offer(x, state, 0, first, sign)
        for state in range(STATES):
            self.costs[state] = self.next_costs[state]
        return 0

    def offer(self, x: int, state: int, magnitude: int, first: int, sign: float) -> int:
        """Extend the path in `state` by one magnitude, if that is the best way to its next state.

        `first` is the first of the magnitude's counters, and `sign` is the sign's cost in bits.
        """
        index = 2 * magnitude - (state & 1) if magnitude else 0
        high = magnitude >> self.coder.low_bits
        bits = self.coder.low_bits + (sign if magnitude else 0.0)
        for known in range(min(high + 1, BINS)):
            bits += self.cost_of(high > known, first + known)
        error = abs(self.goals[x]) - index
        cost, after = (
            self.costs[state] + error * error + self.price * bits,
            next_state(state, magnitude & 1) & self.coder.state_mask,
        )
        if cost < self.next_costs[after]:
            self.next_costs[after] = cost
            self.chosen[x, after], self.origins[x, after] = (
                -index if self.goals[x] < 0 else index,
                state,
            )
        return 0

    def cost_of(self, bit: int, place: int) -> float:
        """Return the cost in bits of coding `bit` with the counter at index `place`."""
        chance = self.coder.counters[place] >> 20
        return self.bits[4096 - chance if bit else chance]

    def best_state(self) -> int:
        best = 0
        for state in range(1, STATES):
            best = state if self.costs[state] < self.costs[best] else best
        return best
