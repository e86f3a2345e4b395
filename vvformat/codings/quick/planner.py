"""The encoder's choices for the map. None of this is part of the format.

A trial pass spells every cell that is no plain copy, and so learns what each would cost. The dear
cells are tried as smooth ones too. The real pass then takes a copy at an offset wherever the cells
that it saves, here and in the blocks that could inherit it, cost more than naming the offset does.
"""

from vvformat.codings.quick.arithmetic import new_bytes, new_words
from vvformat.codings.quick.block_map import BlockMap, alignment_of
from vvformat.codings.quick.canvas import Canvas
from vvformat.codings.quick.constants import (
    CELL_HEIGHT,
    COST_UNIT,
    DEAR_CELL,
    FROM_ABOVE,
    FROM_LEFT,
    LIKELY_COPY_COST,
    MOST_TRIES,
    NEIGHBOURS_OFFSET_COST,
    NEW_OFFSET,
    NEW_RISE,
    NORTH_OFFSET,
    OTHER_OFFSET,
    RECENT_OFFSET_COST,
    SMOOTH,
    SPELLED,
    SPLIT_BLOCK,
    WEST_OFFSET,
)
from vvformat.codings.quick.kernel import (
    bit_length,
    byte_pointer,
    fill_bytes,
    fill_words,
    repeats,
    word_pointer,
)
from vvformat.codings.quick.matches import MatchFinder
from vvformat.codings.quick.smooth import SmoothModel
from vvformat.codings.quick.symbols import SymbolCoder

try:
    import cython
except ImportError:
    from vvformat import compiled as cython


class Planner(BlockMap):
    """Until `learn_from` or `assume_grain` has been called, it chooses for a trial pass."""

    def __init__(self, coder: SymbolCoder, canvas: Canvas) -> None:
        BlockMap.__init__(self, coder, canvas)
        self.cost_memory = new_words(self.grid_size)
        self.memory.append(new_bytes(self.grid_size))
        self.costs = word_pointer(self.cost_memory)
        """What each cell's pixels cost in the trial. It is 0 for a cell that was a copy."""
        self.is_smooth = byte_pointer(self.memory[3])
        self.has_matches = False

    def learn_from(
        self, trial: "Planner", matches: MatchFinder, cell_bits: int, smooth_share: int
    ) -> None:
        """Prepare the real pass over a frame, from a trial pass over the same.

        The last two say how much size to give up for a decoder's time. A cell that is no copy
        counts as `cell_bits` bits more, and a smooth one may cost `smooth_share` 32nds of a spelled
        one.
        """
        assert trial.canvas is self.canvas
        self.cost_memory, self.costs = trial.cost_memory, trial.costs
        smooth, smooth_costs = SmoothModel(trial.coder, self.canvas), new_words(self.grid_size)
        tried = word_pointer(smooth_costs)
        self.matches, self.has_matches = matches, True
        with cython.nogil:
            self.try_smooth(smooth, tried)
            self.choose_smooth(tried, smooth_share)
            for cell in range(self.grid_size):
                self.costs[cell] += cell_bits * COST_UNIT * (self.costs[cell] > 0)
            self.matches.index()

    def assume_grain(self, matches: MatchFinder) -> None:
        """Prepare the real pass without a trial: every cell that is no copy is dear, and smooth."""
        self.matches, self.has_matches = matches, True
        with cython.nogil:
            fill_words(self.costs, 0, self.grid_size, DEAR_CELL)
            fill_bytes(self.is_smooth, 0, self.grid_size, 1)
            self.matches.index()

    def try_smooth(self, smooth: SmoothModel, tried: memoryview) -> None:
        for row in range(self.rows):
            first, dear = self.cell_at(0, 4 * row), 0
            for column in range(self.columns):
                dear += self.costs[first + column] > DEAR_CELL
            for y in range(4 * row, min(4 * row + 4, self.canvas.height) if dear else 0):
                for column in range(self.columns):
                    if self.costs[first + column] > DEAR_CELL:
                        before = smooth.coder.cost
                        smooth.code_run(4 * column, min(4 * column + 4, self.canvas.width), y)
                        tried[first + column] += smooth.coder.cost - before

    def choose_smooth(self, tried: memoryview, smooth_share: int) -> None:
        """Make cells smooth if that costs under `smooth_share` 32nds of spelling them.

        Each is judged with the 5x5 around it, since to change between the models costs too.
        """
        fill_bytes(self.is_smooth, 0, self.grid_size, 0)
        for row in range(self.rows):
            for column in range(self.columns):
                if not self.costs[self.cell_at(4 * column, 4 * row)]:
                    continue
                as_spelled = as_smooth = 0
                for y in range(max(row - 2, 0), min(row + 3, self.rows)):
                    for x in range(max(column - 2, 0), min(column + 3, self.columns)):
                        cell = self.cell_at(4 * x, 4 * y)
                        as_spelled += self.costs[cell]
                        as_smooth += (
                            tried[cell]
                            if self.costs[cell] > DEAR_CELL
                            else self.costs[cell] * 3 >> 1
                        )
                cell = self.cell_at(4 * column, 4 * row)
                self.is_smooth[cell] = 32 * as_smooth < smooth_share * as_spelled

    def choose(self, x: int, y: int, height: int, west: int, north: int) -> int:
        side, cell = 1 << height, self.cell_at(x, y)
        if self.is_copy(x, y, side, 1):
            return FROM_LEFT
        if self.is_copy(x, y, side, self.canvas.width):
            return FROM_ABOVE
        # A single cell that is cheap to spell is not worth an offset.
        cost = (
            self.costs[cell] if height == CELL_HEIGHT and self.costs[cell] else RECENT_OFFSET_COST
        )
        if cost >= NEIGHBOURS_OFFSET_COST and self.is_copy(x, y, side, west):
            return WEST_OFFSET
        if cost >= NEIGHBOURS_OFFSET_COST and self.is_copy(x, y, side, north):
            return NORTH_OFFSET
        if self.has_matches:
            for place in range(NEW_OFFSET if cost >= RECENT_OFFSET_COST else 0):
                if self.is_copy(x, y, side, self.recent_offsets[place]):
                    self.chosen_offset = self.recent_offsets[place]
                    return OTHER_OFFSET
            self.chosen_offset = self.best_offset(x, y, side)
            if self.chosen_offset:
                return OTHER_OFFSET
        if height == CELL_HEIGHT:
            return SMOOTH if self.is_smooth[cell] else SPELLED
        return self.kind_of_dense(x, y, side, west, north) if side <= 16 else SPLIT_BLOCK

    def is_copy(self, x: int, y: int, side: int, offset: int) -> bool:
        if not self.can_reach(x, y, offset):
            return False
        width = self.canvas.width
        at, count = self.canvas.start + y * width + x, min(side, width - x)
        for row in range(min(side, self.canvas.height - y)):
            if not repeats(self.canvas.pixels, at + row * width, count, offset):
                return False
        return True

    def kind_of_dense(self, left: int, top: int, side: int, west: int, north: int) -> int:
        """Return one kind for all of a block if none of its cells is likely to be a copy."""
        cells = smooth = 0
        for y in range(top, min(top + side, self.canvas.height), 4):
            for x in range(left, min(left + side, self.canvas.width), 4):
                cell = self.cell_at(x, y)
                if self.is_copy(x, y, 4, 1) or self.is_copy(x, y, 4, self.canvas.width):
                    return SPLIT_BLOCK
                if self.is_copy(x, y, 4, west) or self.is_copy(x, y, 4, north):
                    return SPLIT_BLOCK
                if self.costs[cell] > LIKELY_COPY_COST and self.has_matches and self.has_twin(x, y):
                    return SPLIT_BLOCK
                cells, smooth = cells + 1, smooth + self.is_smooth[cell]
        return SMOOTH if smooth == cells else SPLIT_BLOCK if smooth else SPELLED

    def has_twin(self, x: int, y: int) -> bool:
        """Return whether one of the first few blocks in a cell's chain has the cell's pixels."""
        if x + 4 > self.canvas.width or y + 4 > self.canvas.height:
            return False
        at = earlier = self.canvas.start + y * self.canvas.width + x
        for _ in range(3):
            earlier = self.matches.earlier[earlier]
            if not earlier or self.is_copy(x, y, 4, at - earlier):
                return earlier != 0
        return False

    def best_offset(self, left: int, top: int, side: int) -> int:
        """Search the chain of the block's dearest cell. Return 0 if no offset pays."""
        width, anchor, dearest, worth = self.canvas.width, 0, 0, 0
        for y in range(top, min(top + side, self.canvas.height), 4):
            for x in range(left, min(left + side, width), 4):
                cost, at = self.costs[self.cell_at(x, y)], self.canvas.start + y * width + x
                worth += cost
                if cost and x + 4 <= width and y + 4 <= self.canvas.height:
                    if cost > 3 * COST_UNIT and not self.matches.earlier[at]:
                        return 0
                    if cost > dearest:
                        anchor, dearest = at, cost
        if not anchor or worth < 4 * COST_UNIT:
            return 0
        best, best_gain, earlier = 0, 0, anchor
        for _ in range(MOST_TRIES):
            earlier = self.matches.earlier[earlier]
            if not earlier or (best and side > 16):
                break
            offset = anchor - earlier
            if not self.is_copy(left, top, side, offset):
                continue
            gain = worth - self.cost_of_offset(offset) + 3 * COST_UNIT * (side > 4)
            if side <= 16:
                gain += 3 * self.worth_nearby(left, top, side, offset) >> 2
            if gain > best_gain and self.rise_of(offset) < 1 << 15:
                best, best_gain = offset, gain
        return best

    def worth_nearby(self, left: int, top: int, side: int, offset: int) -> int:
        """Return the cost of the cells that are still to come nearby, and that the offset fits."""
        reach, total = max(side, 8), 0
        for y in range(top, min(top + side + reach, self.canvas.height), 4):
            start = left + side if y < top + side else max(left - 4, 0)
            for x in range(start, min(left + side + 2 * reach, self.canvas.width), 4):
                cell = self.cell_at(x, y)
                if (
                    self.costs[cell] > COST_UNIT
                    and not self.marks[cell]
                    and self.is_copy(x, y, 4, offset)
                ):
                    total += self.costs[cell] - COST_UNIT
        return total

    def cost_of_offset(self, offset: int) -> int:
        rise = self.rise_of(offset)
        run = rise * self.canvas.width - offset
        zeros, place = alignment_of(rise, run), self.place_of_rise(rise)
        bits = bit_length(place) if place < NEW_RISE else 3 + bit_length(rise >> zeros)
        return COST_UNIT * (7 + bits + bit_length(max(run, -run) >> zeros))
