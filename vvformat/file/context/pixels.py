"""Code the pixels of one 4x4 block, row by row (SPEC.md, section 10.7).

The block lies in a *window* of serials, with two rows of its neighbours above it and two columns
to its left. A place that is not known yet holds 0.
"""

from vvformat.file.context.candidates import Candidates
from vvformat.file.context.inventory import Inventory
from vvformat.file.context.mixer import Mixer
from vvformat.file.context.values import ValueModel

U32 = 0xFFFFFFFF

ROW = 8
ORIGIN = 18
"""The window is 7 rows of 8, and the block starts at column 2 of row 2."""

FLAT_TAG, PIXEL_TAG = 10, 20
FLAT_SETS, PIXEL_SETS = 16, 32
LEAST_CHANCE = 150


def mix(a: int, b: int) -> int:
    return (a * 0x2F0B4C47 + b) & U32


def stand_in(place: int, inside: int) -> int:
    """The column (or row) that `place` repeats when only `inside` of the four are in the image."""
    return place if place < inside else 2 if inside == 3 else place & inside - 1


class PixelModel:
    def __init__(
        self, mixer: Mixer, candidates: Candidates, inventory: Inventory, values: ValueModel
    ) -> None:
        self.mixer, self.candidates, self.inventory, self.values = (
            mixer,
            candidates,
            inventory,
            values,
        )
        self.window = [0] * 56
        self.wanted, self.before = [0] * 16, [0] * 16
        self.plain = True

    def place(self, at: int, quad: int) -> int:
        """Put the four pixels of a 2x2 type into the window."""
        self.window[at] = self.inventory.table.cells[4 * quad]
        self.window[at + 1] = self.inventory.table.cells[4 * quad + 1]
        self.window[at + ROW] = self.inventory.table.cells[4 * quad + 2]
        self.window[at + ROW + 1] = self.inventory.table.cells[4 * quad + 3]
        return 0

    def surround(self, left: int, top: int, corner: int, ahead: int, before: int) -> int:
        """Start a block, given the types beside it and its type in the frame before."""
        self.place(ORIGIN - 2 * ROW - 2, self.inventory.table.cells[4 * corner + 3])
        for half in range(2):
            self.place(ORIGIN - 2 * ROW + 2 * half, self.inventory.table.cells[4 * top + 2 + half])
            self.place(
                ORIGIN + 2 * half * ROW - 2, self.inventory.table.cells[4 * left + 1 + 2 * half]
            )
        self.place(ORIGIN - 2 * ROW + 4, self.inventory.table.cells[4 * ahead + 2])
        for y in range(4):
            for x in range(4):
                self.window[ORIGIN + y * ROW + x] = 0
                quad = self.inventory.table.cells[4 * before + (y & 2) + (x >> 1)]
                self.before[4 * y + x] = self.inventory.table.cells[
                    4 * quad + 2 * (y & 1) + (x & 1)
                ]
        return 0

    def want(self, block: int, width: int, height: int) -> bool:
        """Take the encoder's pixels. True if those outside the image are not mere repeats."""
        for y in range(4):
            for x in range(4):
                quad = self.inventory.source[4 * block + (y & 2) + (x >> 1)]
                self.wanted[4 * y + x] = self.inventory.source[4 * quad + 2 * (y & 1) + (x & 1)]
        if width < 4 or height < 4:
            for y in range(4):
                for x in range(4):
                    if (
                        self.wanted[4 * y + x]
                        != self.wanted[4 * stand_in(y, height) + stand_in(x, width)]
                    ):
                        return True
        return False

    def code_block(self, width: int, height: int) -> int:
        """Code the pixels that are inside the image, and return the block's type."""
        self.plain = True
        for y in range(4):
            for x in range(4):
                at = ORIGIN + y * ROW + x
                if x < width and y < height:
                    self.window[at] = self.code_pixel(at, 4 * y + x)
                    self.plain = self.plain and self.window[at] == self.window[ORIGIN - 1]
                else:
                    self.window[at] = self.window[
                        ORIGIN + stand_in(y, height) * ROW + stand_in(x, width)
                    ]
        a, b = self.quad(ORIGIN), self.quad(ORIGIN + 2)
        c, d = self.quad(ORIGIN + 2 * ROW), self.quad(ORIGIN + 2 * ROW + 2)
        return self.inventory.intern(2, a, b, c, d)

    def quad(self, at: int) -> int:
        return self.inventory.intern(
            1,
            self.window[at],
            self.window[at + 1],
            self.window[at + ROW],
            self.window[at + ROW + 1],
        )

    def code_pixel(self, at: int, position: int) -> int:
        w, n = self.window[at - 1], self.window[at - ROW]
        nw, ne = self.window[at - ROW - 1], self.window[at - ROW + 1]
        wanted = self.wanted[position]
        known = self.inventory.known[wanted]
        flat = w != 0 and w == n and w == nw and (w == ne or ne == 0)
        if flat and self.code_flat(w == known, at, position):
            return w

        ww, nn = self.window[at - 2], self.window[at - 2 * ROW]
        near = mix(mix(w, n), nw)
        far = mix(
            mix(self.window[at - ROW - 2], self.window[at - 2 * ROW - 1]),
            self.window[at - 2 * ROW - 2],
        )
        wide_slot = self.candidates.recall(0, mix(mix(mix(near, ww), nn), far), 0)
        self.candidates.sources[1] = self.before[position]
        near_slot = self.candidates.recall(2, mix(near, PIXEL_TAG), 0)
        self.candidates.sources[3], self.candidates.sources[4], self.candidates.sources[5] = (
            w,
            n,
            ne,
        )
        self.candidates.source_hits[1] = self.candidates.source_hits[3] = 0
        self.candidates.source_hits[4] = self.candidates.source_hits[5] = 0
        self.candidates.begin(w if flat else 0)
        mark = self.candidates.waiting_count
        serial = self.code_candidates(known, at, flat, mix(near, ne))
        if not serial:
            self.values.around[0], self.values.around[1], self.values.around[2] = w, n, nw
            self.values.around[3], self.values.around[4], self.values.around[5] = (
                ne if ne else n,
                ww,
                nn,
            )
            serial = self.values.code(wanted)
            self.inventory.known[wanted] = serial
        self.candidates.settle(mark, serial)
        self.candidates.remember(wide_slot, serial)
        self.candidates.remember(near_slot, serial)
        return serial

    def code_flat(self, bit: int, at: int, position: int) -> int:
        """Whether a pixel goes on with the one value that is all around it."""
        w = self.window[at - 1]
        pattern = self.outer_pattern(at, w)
        self.mixer.contexts[0] = mix(FLAT_TAG, (pattern * 2 + self.plain) * 16 + position)
        self.mixer.contexts[1] = mix(mix(FLAT_TAG + 1, w), pattern)
        return self.mixer.code_mixed(bit, 2, FLAT_SETS + self.plain)

    def code_candidates(self, wanted: int, at: int, flat: bool, neighbours: int) -> int:
        """Returns the accepted candidate, or 0."""
        w, n, nw = self.window[at - 1], self.window[at - ROW], self.window[at - ROW - 1]
        shape = (w == n) | (w == nw) << 1 | (n == nw) << 2
        asked = 0
        while self.candidates.next():
            serial = self.candidates.type
            evidence = ((asked * 2 + flat) * 64 + self.candidates.votes) * 8 + self.candidates.source_hits[
                self.candidates.first
            ]
            if not self.candidates.admits(mix(PIXEL_TAG, evidence), LEAST_CHANCE):
                continue
            if self.candidates.sure:
                accepted = self.mixer.code_alone(serial == wanted, self.candidates.gate)
            else:
                pattern = self.outer_pattern(at, serial) * 64 + self.inner_pattern(at, serial)
                self.mixer.contexts[1] = mix(PIXEL_TAG + 1, (asked * 8 + shape) * 4096 + pattern)
                self.mixer.contexts[2] = mix(mix(PIXEL_TAG + 2 + asked, neighbours), serial)
                self.mixer.contexts[3] = mix(mix(PIXEL_TAG + 5 + asked, w), serial)
                accepted = self.mixer.code_mixed(
                    serial == wanted, 4, PIXEL_SETS + asked * 8 + shape
                )
            if accepted:
                return serial
            asked = min(asked + 1, 2)
        return 0

    def outer_pattern(self, at: int, serial: int) -> int:
        """Which pixels of the second ring are `serial`, and whether the upper right is unknown."""
        return (
            (self.window[at - 2] == serial)
            | (self.window[at - 2 * ROW] == serial) << 1
            | (self.window[at - 2 * ROW + 1] == serial) << 2
            | (self.window[at - ROW + 2] == serial) << 3
            | (self.window[at + ROW - 1] == serial) << 4
            | (self.window[at - ROW + 1] == 0) << 5
        )

    def inner_pattern(self, at: int, serial: int) -> int:
        """Which of six other near pixels are `serial`."""
        return (
            (self.window[at - 1] == serial)
            | (self.window[at - ROW] == serial) << 1
            | (self.window[at - ROW - 1] == serial) << 2
            | (self.window[at - ROW + 1] == serial) << 3
            | (self.window[at - ROW - 2] == serial) << 4
            | (self.window[at - 2 * ROW - 1] == serial) << 5
        )
