"""One tile, frame by frame: first the map, and then the pixels in raster order (SPEC.md, 13.4)."""

from vvformat.codings.quick.arithmetic import new_words
from vvformat.codings.quick.block_map import BlockMap
from vvformat.codings.quick.canvas import Canvas
from vvformat.codings.quick.constants import FROM_ABOVE, FROM_LEFT, SMOOTH, SPELLED
from vvformat.codings.quick.kernel import copy_pixels, word_pointer
from vvformat.codings.quick.smooth import SmoothModel
from vvformat.codings.quick.spelled import SpelledModel
from vvformat.codings.quick.symbols import SymbolCoder

try:
    import cython
except ImportError:
    from vvformat import compiled as cython


class TileCoder:
    """An encoder has the frame on its canvas already, and a decoder puts it there."""

    def __init__(self, coder: SymbolCoder, canvas: Canvas, blocks: BlockMap) -> None:
        self.coder, self.canvas, self.blocks = coder, canvas, blocks
        self.spelled, self.smooth = SpelledModel(coder, canvas, blocks), SmoothModel(coder, canvas)
        self.memory = [new_words(2 * blocks.columns)]
        self.runs, self.run_count = word_pointer(self.memory[0]), 0
        """For each run of like cells in a row: the column where it ends, and its offset or 0."""
        self.has_costs = False

    def count_costs_in(self, costs: memoryview) -> None:
        """Have an encoder add what each cell's pixels cost to a grid like the map's."""
        assert len(costs) == self.blocks.grid_size
        self.memory.append(costs)
        self.costs, self.has_costs = word_pointer(costs), True

    def code_map(self) -> None:
        with cython.nogil:
            self.blocks.code()

    def code_rows(self, top: int, bottom: int) -> int:
        """Code some rows, from a multiple of 4 on. Return the first that is not coded."""
        assert 0 <= top <= bottom <= self.canvas.height
        assert top % 4 == 0 == self.blocks.fault
        with cython.nogil:
            while top < bottom:
                if top & 3 == 0:
                    self.find_runs(top)
                self.code_row(top)
                if self.coder.position > self.coder.length:
                    break
                top += 1
        return top

    def find_runs(self, y: int) -> None:
        first, last_kind, last_offset, count = self.blocks.cell_at(0, y), 0, 0, 0
        for column in range(self.blocks.columns):
            kind, offset = (
                self.blocks.marks[first + column] & 7,
                self.blocks.offsets[first + column],
            )
            if kind == FROM_LEFT:
                offset = 1
            elif kind == FROM_ABOVE:
                offset = self.canvas.width
            elif kind >= SPELLED:
                offset = 0
            count += offset != last_offset or (offset == 0 and kind != last_kind)
            self.runs[2 * count - 2] = min(4 * column + 4, self.canvas.width)
            self.runs[2 * count - 1], last_kind, last_offset = offset, kind, offset
        self.run_count = count

    def code_row(self, y: int) -> None:
        at, left = self.canvas.start + y * self.canvas.width, 0
        self.spelled.start_row(y)
        for run in range(self.run_count):
            right, offset = self.runs[2 * run], self.runs[2 * run + 1]
            if offset == 0:
                self.code_cells(left, right, y)
            elif not self.coder.encoding:
                copy_pixels(self.canvas.pixels, at + left, right - left, offset)
            left = right

    def code_cells(self, left: int, right: int, y: int) -> None:
        cell = self.blocks.cell_at(left, y)
        is_smooth = self.blocks.marks[cell] & 7 == SMOOTH
        if is_smooth:
            self.spelled.skip(left, right - left)
            if not self.has_costs:
                self.smooth.code_run(left, right, y)
                return
        while left < right:
            end, before = min(left + 4, right), self.coder.cost
            if is_smooth:
                self.smooth.code_run(left, end, y)
            else:
                self.spelled.code_cell(left, end, y)
            if self.has_costs:
                self.costs[cell] += self.coder.cost - before
            left, cell = end, cell + 1
