"""Draw a frame straight from the inventory, without building a skeleton first."""

from vvformat.codings.context.inventory import Inventory
from vvformat.compiled import zeros
from vvformat.constants import LEAF_HEIGHT

try:
    import cython
except ImportError:
    from vvformat import compiled as cython

if not cython.compiled:
    from vvformat.compiled import copy_rows, store


class Painter:
    """Draws frames. A type that was drawn whole before is copied from its latest position.

    That position is the likeliest to be in the cache.
    """

    def __init__(self, inventory: Inventory) -> None:
        self.inventory = inventory
        # `places` holds the latest byte offset of each type, plus `origin`. That grows with each
        # frame, so the entries of earlier frames become invalid without being cleared.
        self.places, self.origin = zeros(self.inventory.last + 1, "q"), 1
        self.canvas = self.nothing = zeros(0, "B")
        self.stride = self.value_bytes = self.added = 0
        self.swapped = False

    def set_pixel_format(self, value_bytes: int, swapped: bool, added: int) -> None:
        """Set how a value becomes a pixel.

        The bits of `added` are set in it, its two lowest bytes are exchanged if `swapped`, and its
        lowest `value_bytes` bytes are written.
        """
        self.value_bytes, self.swapped, self.added = value_bytes, swapped, added

    def draw(self, root: int, height: int, size: tuple[int, int], canvas: memoryview) -> None:
        width, rows = size
        if len(self.places) <= self.inventory.last:
            self.places = zeros(2 * self.inventory.last, "q")
        self.canvas, self.stride = canvas, width * self.value_bytes
        try:
            with cython.nogil:
                self.block(root, height, 0, width, rows)
        finally:
            self.origin += len(canvas)
            self.canvas = self.nothing

    def block(self, serial: int, height: int, at: int, width: int, rows: int) -> int:
        """Draw `width` by `rows` pixels of a type, from byte `at` of the canvas on."""
        if height == LEAF_HEIGHT:
            return self.leaf(serial, at, width, rows)
        half = 1 << height - 1
        start = self.places[serial] - self.origin
        if width == rows == 2 * half:
            self.places[serial] = self.origin + at
        if start >= 0:
            copy_rows(self.canvas, at, start, width * self.value_bytes, rows, self.stride)
            return 0
        for quadrant in range(4):
            x, y = (quadrant & 1) * half, (quadrant >> 1) * half
            if x < width and y < rows:
                corner = at + y * self.stride + x * self.value_bytes
                child = self.child(serial, quadrant)
                self.block(child, height - 1, corner, min(half, width - x), min(half, rows - y))
        return 0

    def leaf(self, serial: int, at: int, width: int, rows: int) -> int:
        across, down = self.value_bytes, self.stride
        if width == rows == 4:
            for quadrant in range(4):
                quad = self.child(serial, quadrant)
                corner = at + (quadrant & 2) * down + (quadrant & 1) * 2 * across
                self.pixel(self.child(quad, 0), corner)
                self.pixel(self.child(quad, 1), corner + across)
                self.pixel(self.child(quad, 2), corner + down)
                self.pixel(self.child(quad, 3), corner + down + across)
            return 0
        for y in range(rows):
            for x in range(width):
                quad = self.child(serial, (y & 2) + (x >> 1))
                self.pixel(self.child(quad, 2 * (y & 1) + (x & 1)), at + y * down + x * across)
        return 0

    def pixel(self, serial: int, at: int) -> int:
        value = self.inventory.table.cells[4 * serial] | self.added
        if self.swapped:
            value = value >> 16 << 16 | (value & 255) << 8 | value >> 8 & 255
        store(self.canvas, at, value, self.value_bytes)
        return 0

    def child(self, serial: int, quadrant: int) -> int:
        return self.inventory.table.cells[4 * serial + quadrant]
