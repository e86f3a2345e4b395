"""The pixels of one tile, in one flat run of 32-bit words (SPEC.md, section 13.1).

A blank margin comes first, then the previous frame or an album's references if there are any, and
then the current frame. So every neighbour of every pixel exists, and a copy is just an offset
backwards.
"""

from vvformat.codings.quick.arithmetic import new_words
from vvformat.codings.quick.kernel import byte_pointer, fill_words, narrow_words, word_pointer


class Canvas:
    def __init__(
        self,
        size: tuple[int, int],
        earlier_rows: int,
        is_stack: bool,
        shifts: tuple[int, ...],
        filler: int,
        is_tinted: bool,
        is_wide: bool,
        memory: memoryview | None = None,
    ) -> None:
        """`TileGrid.new_canvases` explains the arguments. `memory` may be longer, and dirty."""
        self.width, self.height = max(size[0], 4), size[1]
        self.area = self.width * self.height
        self.start = 3 * self.width + 4 + self.width * earlier_rows
        """The place of the current frame's first pixel."""
        self.earliest = self.start - self.width
        """The first place that a copy may read."""
        self.previous = 0
        """The offset of the previous frame or the first reference, or 0 if there is none."""
        length = self.start + self.area
        self.memory = new_words(length) if memory is None else memory[:length]
        assert len(self.memory) == length
        self.pixels = word_pointer(self.memory)
        fill_words(self.pixels, self.start - 3 * self.width - 4, 3 * self.width + 4, filler)
        fill_words(self.pixels, 0, 3 * self.width + 4, filler)
        self.channels, self.shifts = len(shifts), [0, 0, 0, 0]
        for channel in range(self.channels):
            self.shifts[channel] = shifts[channel]
        self.filler, self.is_tinted, self.is_wide = filler, is_tinted, is_wide
        self.is_stack, self.is_slice = is_stack, False
        """Whether the frames are slices of a stack, and whether this one has another before it."""
        self.plane = 0
        """Which channel of deep colour this is: green or grey, red, blue, or alpha."""
        self.guides: list[Canvas] = []
        """The two canvases that help to predict a later plane."""

    def follow(self, plane: int, first: "Canvas", second: "Canvas") -> None:
        """Make this a later plane of deep colour, after two canvases of the same size."""
        assert first.start == second.start == self.start
        assert first.area == second.area == self.area
        assert 0 < plane < 4
        self.plane, self.guides = plane, [first, second]

    def next_frame(self) -> None:
        """Make the current frame the previous one."""
        self.use_earlier(self.height)
        self.memory[self.start - self.area : self.start] = self.memory[self.start :]

    def earlier(self) -> memoryview:
        """Return the rows between the margin and the current frame."""
        return self.memory[3 * self.width + 4 : self.start]

    def use_earlier(self, nearest_rows: int) -> None:
        """Let copies reach all earlier rows, of which the last few stand for a previous frame."""
        self.earliest, self.previous = 3 * self.width + 4, nearest_rows * self.width
        assert 0 < self.previous <= self.start - self.earliest
        assert self.previous == self.area or not self.is_stack
        self.is_slice = self.is_stack

    def frame(self) -> memoryview:
        return self.memory[self.start :]

    def blank_from(self, row: int) -> None:
        at = self.start + row * self.width
        fill_words(self.pixels, at, self.start + self.area - at, self.filler)


def export_rows(
    frame: memoryview, at: int, width: int, out: memoryview, to: int, stride: int,
    size: tuple[int, int], pixel_bytes: int, shift: int,
) -> None:  # fmt: skip
    """Copy a rectangle of a frame to the bytes `out`: the low bytes of each `pixel >> shift`."""
    columns, rows = size
    assert 0 <= at <= len(frame) - (rows - 1) * width - columns
    assert 0 <= to <= len(out) - (rows - 1) * stride - columns * pixel_bytes
    pixels, data = word_pointer(frame), byte_pointer(out)
    for row in range(rows):
        export_row(pixels, at + row * width, data, to + row * stride, columns, pixel_bytes, shift)


def export_row(
    pixels: memoryview, at: int, data: memoryview, to: int, count: int, pixel_bytes: int, shift: int
) -> None:
    # Each length has a call of its own, so that C unrolls the loop over the bytes.
    if pixel_bytes == 1:
        narrow_words(data, to, pixels, at, count, shift)
    elif pixel_bytes == 2:
        write_pixels(pixels, at, data, to, count, 2)
    elif pixel_bytes == 3:
        write_pixels(pixels, at, data, to, count, 3)
    else:
        write_pixels(pixels, at, data, to, count, 4)


def write_pixels(
    pixels: memoryview, at: int, data: memoryview, to: int, count: int, pixel_bytes: int
) -> None:
    for x in range(count):
        pixel = pixels[at + x]
        for byte in range(pixel_bytes):
            data[to + pixel_bytes * x + byte] = pixel >> 8 * byte & 255


def export_samples(
    frame: memoryview, at: int, width: int, out: memoryview, to: int, stride: int,
    size: tuple[int, int], lengths: tuple[int, int], shift: int, levels: memoryview,
) -> None:  # fmt: skip
    """Copy one channel of a rectangle to the bytes `out`, and look each sample up in `levels`.

    `lengths` has the bytes of a pixel and of a sample in `out`. `levels` has 256 or 65536 entries.
    """
    (columns, rows), (step, length), mask = size, lengths, len(levels) - 1
    assert 0 <= at <= len(frame) - (rows - 1) * width - columns
    assert 0 <= to <= len(out) - (rows - 1) * stride - (columns - 1) * step - length
    pixels, data, table = word_pointer(frame), byte_pointer(out), word_pointer(levels)
    for row in range(rows):
        for x in range(columns):
            sample = table[pixels[at + row * width + x] >> shift & mask]
            place = to + row * stride + x * step
            data[place], data[place + 1] = sample & 255, sample >> 8 & 255
            if length == 4:
                data[place + 2], data[place + 3] = sample >> 16 & 255, sample >> 24
