"""Draw a tile of a skeleton's frame on the encoder's canvas."""

from vvformat.codings.quick.canvas import Canvas
from vvformat.codings.quick.kernel import copy_pixels, word_pointer

try:
    import cython
except ImportError:
    from vvformat import compiled as cython


class TilePainter:
    def __init__(
        self, canvas: Canvas, types: memoryview, starts: list[int], box: tuple[int, ...]
    ) -> None:
        """`types` has each level's children and then the pixels. `starts` says where, by height."""
        self.canvas, self.memory, self.types = canvas, types, word_pointer(types)
        self.depth, self.starts = len(starts) - 1, [0] * 32
        for height in range(len(starts)):
            self.starts[height] = starts[height]
        self.left, self.top, self.right, self.bottom = box
        assert self.right - self.left <= canvas.width
        assert self.bottom - self.top == canvas.height

    def paint(self, root: int) -> None:
        self.last_types, self.last_places = [0] * 32, [0] * 32
        with cython.nogil:
            self.paint_block(root, self.depth, 0, 0)
            used = self.right - self.left
            for y in range(self.canvas.height):  # A canvas may be wider than a very narrow tile.
                at = self.canvas.start + y * self.canvas.width
                copy_pixels(self.canvas.pixels, at + used, self.canvas.width - used, 1)

    def paint_block(self, number: int, height: int, x: int, y: int) -> None:
        side, width = 1, self.canvas.width
        side <<= height
        if x >= self.right or y >= self.bottom or x + side <= self.left or y + side <= self.top:
            return
        at = self.canvas.start + (y - self.top) * width + x - self.left
        first = self.starts[height] + 4 * number
        is_inside = self.left <= x <= self.right - side and self.top <= y <= self.bottom - side
        if height > 2 and is_inside:
            if 0 < self.last_places[height] < at and self.last_types[height] == number:
                for row in range(side):  # Neighbours often share a type, and to copy is quicker.
                    copy_pixels(
                        self.canvas.pixels, at + row * width, side, at - self.last_places[height]
                    )
                return
            self.last_types[height], self.last_places[height] = number, at
        if height == 0:
            self.canvas.pixels[at] = self.types[self.starts[0] + number]
        elif height == 2 and is_inside:
            for quadrant in range(4):
                corner = at + (quadrant & 2) * width + 2 * (quadrant & 1)
                quad = self.starts[1] + 4 * self.types[first + quadrant]
                for pixel in range(4):
                    value = self.types[self.starts[0] + self.types[quad + pixel]]
                    self.canvas.pixels[corner + (pixel >> 1) * width + (pixel & 1)] = value
        else:
            for quadrant in range(4):
                left, top = x + (side >> 1) * (quadrant & 1), y + (side >> 1) * (quadrant >> 1)
                self.paint_block(self.types[first + quadrant], height - 1, left, top)
