"""The map: a quadtree that says which blocks are copies, and from where (SPEC.md, section 13.5).

Its result is a grid of cells with a border of one cell all around. `marks` has each cell's kind and
the height of its block, and is 0 where nothing has been coded. `offsets` has a copy's offset. A
cell that has none hands on a neighbour's, so that an offset lives on across a gap.
"""

from vvformat.codings.quick.arithmetic import clamp, new_bytes, new_words
from vvformat.codings.quick.canvas import Canvas
from vvformat.codings.quick.constants import (
    ALIGNMENT,
    BAD_OFFSET,
    BAD_SPLIT,
    BLOCK_BY_CLASSES,
    BLOCK_BY_KINDS,
    BLOCK_BY_PLACE,
    BLOCK_BY_SLICE,
    BLOCK_SYMBOL,
    CELL_HEIGHT,
    FROM_ABOVE,
    FROM_LEFT,
    LONG_OFFSET_SYMBOL,
    MOST_ALIGNMENT,
    NEW_OFFSET,
    NEW_RISE,
    NORTH_OFFSET,
    OTHER_OFFSET,
    RECENT_OFFSET,
    RECENT_RISE,
    RISE_LENGTH,
    RULED_OUT,
    RUN_LENGTH,
    SHORT_OFFSET_SYMBOL,
    SLICE_BLOCK_SYMBOL,
    SPELLED,
    SPLIT_BLOCK,
    WEST_OFFSET,
)
from vvformat.codings.quick.kernel import (
    bit_length,
    byte_pointer,
    fill_bytes,
    fill_words,
    word_pointer,
)
from vvformat.codings.quick.symbols import SymbolCoder


def class_of(mark: int) -> int:
    """Return 0 for none or a copy from the left, 1 from above, 2 at an offset, 3 for no copy."""
    kind = mark & 7
    return (kind >= FROM_ABOVE) + (kind >= WEST_OFFSET) + (kind >= SPELLED)


def alignment_of(rise: int, run: int) -> int:
    """Return how many low bits of both numbers are zero. One alone is not worth saying."""
    both = rise | run | 1 << MOST_ALIGNMENT
    zeros = bit_length(both & -both) - 1
    return 0 if zeros == 1 else zeros


class BlockMap:
    """Decodes a frame's map. An encoder overrides `choose`."""

    def __init__(self, coder: SymbolCoder, canvas: Canvas) -> None:
        self.coder, self.canvas = coder, canvas
        self.columns, self.rows = canvas.width + 3 >> 2, canvas.height + 3 >> 2
        self.stride = self.columns + 2
        self.grid_size = self.stride * (self.rows + 2)
        self.memory = [new_bytes(self.grid_size), new_words(self.grid_size)]
        self.marks, self.offsets = byte_pointer(self.memory[0]), word_pointer(self.memory[1])
        self.memory.append(new_bytes(self.grid_size if self.canvas.is_stack else 1))
        self.marks_before = byte_pointer(self.memory[2])
        """In a stack, the marks of the frame before."""
        self.recent_offsets, self.recent_rises = [0] * 15, [0] * 7
        self.was_new = self.was_aligned = False
        self.chosen_offset = 0
        """The offset that goes with the encoder's choice of OTHER_OFFSET."""
        self.cells = 0
        """The cells that are no copies, in all frames so far."""
        self.fault = 0

    def code(self) -> None:
        if self.canvas.is_slice:
            self.marks, self.marks_before = self.marks_before, self.marks
        fill_bytes(self.marks, 0, self.grid_size, 0)
        side = max(self.canvas.width, self.canvas.height)
        self.code_block(0, 0, bit_length(side - 1))

    def choose(self, x: int, y: int, height: int, west: int, north: int) -> int:
        """Return the kind that an encoder wants for a block, given its neighbours' offsets."""
        return SPLIT_BLOCK

    def cell_at(self, x: int, y: int) -> int:
        return ((y >> 2) + 1) * self.stride + (x >> 2) + 1

    def code_block(self, x: int, y: int, height: int) -> None:
        is_stopped = self.fault or self.coder.position > self.coder.length
        if x >= self.canvas.width or y >= self.canvas.height or is_stopped:
            return
        cell, half = self.cell_at(x, y), 1 << height - 1
        across = min(half >> 1, self.columns - (x >> 2))
        down = min(half >> 1, self.rows - (y >> 2))
        west, north = self.offsets[cell - 1], self.offsets[cell - self.stride]
        if not west:
            west = self.canvas.previous
        excluded = (height == CELL_HEIGHT) | (west == 0) << WEST_OFFSET
        excluded |= ((north == 0) | (north == west)) << NORTH_OFFSET
        mark_west, mark_north = self.marks[cell - 1], self.marks[cell - self.stride]
        level = min(height - CELL_HEIGHT, 7)
        place = (x >> height & 1) + 2 * (y >> height & 1) + 36 * (excluded >> WEST_OFFSET)
        place += 4 * clamp((mark_west >> 3) - height + 1, 0, 2)
        place += 12 * clamp((mark_north >> 3) - height + 1, 0, 2)
        kind = self.choose(x, y, height, west, north) if self.coder.encoding else SPLIT_BLOCK
        by_kinds = BLOCK_BY_KINDS + 8 * (64 * level + 8 * (mark_west & 7) + (mark_north & 7))
        by_place = BLOCK_BY_PLACE + 8 * (144 * min(level, 2) + place)
        by_classes = BLOCK_BY_CLASSES + 8 * self.classes_around(cell, across, down, level)
        if self.canvas.is_slice:
            by_slice = BLOCK_BY_SLICE + 8 * self.slice_context(cell, height)
            kind = self.coder.mixed(
                SLICE_BLOCK_SYMBOL, kind, by_kinds, by_place, by_classes, by_slice, 0,
                excluded, RULED_OUT,
            )  # fmt: skip
        else:
            kind = self.coder.mixed(
                BLOCK_SYMBOL, kind, by_kinds, by_place, by_classes, 0, 0, excluded, RULED_OUT
            )
        if kind == SPLIT_BLOCK:
            if height == CELL_HEIGHT:
                self.fault = BAD_SPLIT
            for quadrant in range(4):
                self.code_block(x + half * (quadrant & 1), y + half * (quadrant >> 1), height - 1)
            return
        offset = north if kind == NORTH_OFFSET or (kind != WEST_OFFSET and not west) else west
        if kind == OTHER_OFFSET:
            offset = self.code_offset(min(level, 3))
        if kind >= SPELLED:
            self.cells += across * down
        elif kind >= WEST_OFFSET and not self.can_reach(x, y, offset):
            self.fault = BAD_OFFSET
        elif kind <= FROM_ABOVE and level >= 2:
            offset = 0  # After a large flat block, the old offset is seldom of use.
        for row in range(down):
            fill_bytes(self.marks, cell + row * self.stride, across, height << 3 | kind)
            fill_words(self.offsets, cell + row * self.stride, across, offset)

    def can_reach(self, x: int, y: int, offset: int) -> bool:
        at = self.canvas.start + y * self.canvas.width + x
        return 0 < offset <= at - self.canvas.earliest

    def classes_around(self, cell: int, across: int, down: int, level: int) -> int:
        """Return a context from the cells that touch the block's far ends and its corner."""
        above = cell - self.stride
        classes = class_of(self.marks[above - 1])
        classes += 4 * class_of(self.marks[cell - 1 + (down - 1) * self.stride])
        classes += 16 * class_of(self.marks[above + across - 1])
        if level:
            return 256 + 64 * min(level - 1, 3) + classes
        north_east = self.marks[above + 1] & 7
        return (
            64 * ((north_east >= FROM_LEFT) + (north_east >= FROM_ABOVE) + (north_east >= SPELLED))
            + classes
        )

    def slice_context(self, cell: int, height: int) -> int:
        """Return a context from what the map of the slice before says at a block's first cell."""
        before = self.marks_before[cell]
        context = 8 * clamp((before >> 3) - height + 2, 0, 3) + (before & 7)
        context += 32 * (self.marks_before[cell - 1] == self.marks[cell - 1])
        context += 64 * (self.marks_before[cell - self.stride] == self.marks[cell - self.stride])
        return 128 * min(height - CELL_HEIGHT, 7) + context

    def code_offset(self, level: int) -> int:
        """Code a recent offset or a new one, and move it to the front of the list."""
        offset, place = self.chosen_offset, NEW_OFFSET
        if self.coder.encoding:
            place = self.place_of_offset(offset)
        row = RECENT_OFFSET + 16 * (level + 4 * self.was_new)
        place = self.coder.mixed(LONG_OFFSET_SYMBOL, place, row, 0, 0, 0, 0, 0, 0)
        self.was_new = place == NEW_OFFSET
        offset = self.code_new_offset(level, offset) if self.was_new else self.recent_offsets[place]
        for later in range(min(place, NEW_OFFSET - 1), 0, -1):
            self.recent_offsets[later] = self.recent_offsets[later - 1]
        self.recent_offsets[0] = offset
        return offset

    def code_new_offset(self, level: int, offset: int) -> int:
        """Code an offset as a *rise*, the rows up, and a *run*, the columns to the right."""
        rise = self.rise_of(offset)
        run = rise * self.canvas.width - offset
        row = ALIGNMENT + 8 * (2 * level + self.was_aligned)
        zeros = self.coder.mixed(
            SHORT_OFFSET_SYMBOL, alignment_of(rise, run), row, 0, 0, 0, 0, 0, 0
        )
        self.was_aligned = zeros > 0
        row = RECENT_RISE + 8 * level
        place = self.coder.mixed(
            SHORT_OFFSET_SYMBOL, self.place_of_rise(rise), row, 0, 0, 0, 0, 0, 0
        )
        if place == NEW_RISE:
            rise = self.code_number(rise >> zeros, RISE_LENGTH + 16 * level) << zeros
        else:
            rise = self.recent_rises[place]
        for later in range(min(place, NEW_RISE - 1), 0, -1):
            self.recent_rises[later] = self.recent_rises[later - 1]
        self.recent_rises[0] = rise
        row = RUN_LENGTH + 16 * min(bit_length(rise), 15)
        distance = self.code_number(max(run, -run) >> zeros, row) << zeros
        is_left = rise == 0 or (distance > 0 and self.coder.raw(run < 0, 1) == 1)
        offset = rise * self.canvas.width + (distance if is_left else -distance)
        return (
            offset if 0 < offset <= self.canvas.start + self.canvas.area else 0
        )  # No block can use 0.

    def code_number(self, number: int, row: int) -> int:
        """Code a number below 2 ** 15 as its bit length, and then the bits after its first."""
        length = self.coder.mixed(LONG_OFFSET_SYMBOL, bit_length(number), row, 0, 0, 0, 0, 0, 0)
        return length if length < 2 else 1 << length - 1 | self.coder.raw(number, length - 1)

    def rise_of(self, offset: int) -> int:
        return (offset + (self.canvas.width >> 1)) // self.canvas.width

    def place_of_offset(self, offset: int) -> int:
        place = 0
        while place < NEW_OFFSET and self.recent_offsets[place] != offset:
            place += 1
        return place

    def place_of_rise(self, rise: int) -> int:
        place = 0
        while place < NEW_RISE and self.recent_rises[place] != rise:
            place += 1
        return place
