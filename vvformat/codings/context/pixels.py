"""Code the pixels of one 4x4 block, row by row (SPEC.md, section 10.7).

The block lies in a *window* of serials, with two rows of its neighbours above it and two columns
to its left. A place that is not known yet holds 0.
"""

from vvformat.codings.context.candidates import Candidates
from vvformat.codings.context.hashing import mix
from vvformat.codings.context.inventory import Inventory
from vvformat.codings.context.mixer import Mixer
from vvformat.codings.context.values import ValueModel

ROW = 8
ORIGIN = 18
"""The window is 7 rows of 8, and the block starts at column 2 of row 2."""

# A tag is hashed into a context to keep the kinds of decision apart. A `_SETS` constant is the
# first of the mixer's weight sets for that kind.
FLAT_TAG, PIXEL_TAG = 10, 20
FLAT_SETS, PIXEL_SETS = 16, 32
LEAST_PIXEL_CHANCE = 150
"""A candidate is offered only if its gate's probability is at least this, in 4096ths."""


def stand_in(place: int, inside: int) -> int:
    """Return the column (or row) that `place` repeats if only `inside` of four are in the image."""
    return place if place < inside else 2 if inside == 3 else place & inside - 1


def neighbours_context(neighbours: int, asked: int, serial: int) -> int:
    """Return the context of a candidate together with the hash of four neighbouring pixels."""
    return mix(mix(PIXEL_TAG + 2 + asked, neighbours), serial)


def west_context(w: int, asked: int, serial: int) -> int:
    """Return the context of a candidate together with the pixel `w` to its left."""
    return mix(mix(PIXEL_TAG + 5 + asked, w), serial)


class PixelModel:
    """Codes the pixels of a 4x4 block. Neighbours are named as on a compass: w, n, nw, ne.

    For each block, call `set_source` (only when encoding), `surround` and then `code_block`.
    """

    def __init__(
        self, mixer: Mixer, candidates: Candidates, inventory: Inventory, values: ValueModel
    ) -> None:
        self.mixer, self.candidates = mixer, candidates
        self.inventory, self.values = inventory, values
        self.window = [0] * 56
        self.wanted, self.before = [0] * 16, [0] * 16
        # This stays True while every pixel so far equals the one to the left of the block's first.
        self.plain = True
        # This says whether `values` had to code the last pixel that the flat decision did not
        # settle.
        self.spelled = False
        # These cache the last 2x2 type of a single value, to save a hash lookup.
        self.flat_value = self.flat_quad = 0

    def child(self, serial: int, quadrant: int) -> int:
        return self.inventory.table.cells[4 * serial + quadrant]

    def place(self, at: int, quad: int) -> int:
        """Put the four pixels of a 2x2 type into the window."""
        for quadrant in range(4):
            self.window[at + (quadrant >> 1) * ROW + (quadrant & 1)] = self.child(quad, quadrant)
        return 0

    def surround(self, left: int, top: int, corner: int, ahead: int, before: int) -> int:
        """Start a block, given the types beside it and its type in the frame before."""
        self.place(ORIGIN - 2 * ROW - 2, self.child(corner, 3))
        for half in range(2):
            self.place(ORIGIN - 2 * ROW + 2 * half, self.child(top, 2 + half))
            self.place(ORIGIN + 2 * half * ROW - 2, self.child(left, 1 + 2 * half))
        self.place(ORIGIN - 2 * ROW + 4, self.child(ahead, 2))
        for y in range(4):
            for x in range(4):
                self.window[ORIGIN + y * ROW + x] = 0
                self.before[4 * y + x] = 0
                if before:
                    quad = self.child(before, (y & 2) + (x >> 1))
                    self.before[4 * y + x] = self.child(quad, 2 * (y & 1) + (x & 1))
        return 0

    def set_source(self, block: int, width: int, rows: int) -> bool:
        """Load the block to encode. Return whether its pixels outside the image are irregular.

        They are regular if they repeat the pixels inside, as `stand_in` says.
        """
        irregular = False
        for y in range(4):
            for x in range(4):
                quad = self.inventory.source[4 * block + (y & 2) + (x >> 1)]
                self.wanted[4 * y + x] = self.inventory.source[4 * quad + 2 * (y & 1) + (x & 1)]
                if x >= width or y >= rows:
                    repeated = self.wanted[4 * stand_in(y, rows) + stand_in(x, width)]
                    irregular = irregular or self.wanted[4 * y + x] != repeated
        return irregular

    def code_block(self, width: int, rows: int) -> int:
        """Code the pixels that are inside the image, and return the block's type."""
        self.plain = True
        for y in range(4):
            for x in range(4):
                at = ORIGIN + y * ROW + x
                if x < width and y < rows:
                    self.window[at] = self.code_pixel(at, 4 * y + x)
                    self.plain = self.plain and self.window[at] == self.window[ORIGIN - 1]
                else:
                    repeated = ORIGIN + stand_in(y, rows) * ROW + stand_in(x, width)
                    self.window[at] = self.window[repeated]
                if x & y & 1 and self.mixer.is_large and not self.plain:
                    a, b = self.window[at - ROW - 1], self.window[at - ROW]
                    self.inventory.table.fetch(a, b, self.window[at - 1], self.window[at])
        a, b = self.quad(ORIGIN), self.quad(ORIGIN + 2)
        c, d = self.quad(ORIGIN + 2 * ROW), self.quad(ORIGIN + 2 * ROW + 2)
        return self.inventory.intern(2, a, b, c, d)

    def quad(self, at: int) -> int:
        """Return the serial of the 2x2 type whose upper left pixel is at `at` in the window."""
        a, b = self.window[at], self.window[at + 1]
        c, d = self.window[at + ROW], self.window[at + ROW + 1]
        if (a ^ b) | (a ^ c) | (a ^ d):
            return self.inventory.intern(1, a, b, c, d)
        if a != self.flat_value:
            self.flat_value, self.flat_quad = a, self.inventory.intern(1, a, a, a, a)
        return self.flat_quad

    def code_pixel(self, at: int, position: int) -> int:
        """Code the pixel at index `at` of the window and `position` of the block, as a serial.

        This tries the value of a flat neighbourhood, then the candidates, and then spells it out.
        """
        w, n = self.window[at - 1], self.window[at - ROW]
        nw, ne = self.window[at - ROW - 1], self.window[at - ROW + 1]
        wanted = self.wanted[position]
        known = self.inventory.known[wanted]
        flat = w != 0 and w == n and w == nw and (w == ne or ne == 0)
        if flat and self.code_flat(w == known, at, position):
            return w

        ww, nn = self.window[at - 2], self.window[at - 2 * ROW]
        neighbours = mix(self.near(at, w), ne)
        if self.mixer.is_large:
            if self.spelled:
                self.values.fetch(w, n, nw)
            self.fetch_candidate(n if flat else w, 0, w, neighbours)
            # The slots for the start of the next row do not depend on the end of this one.
            if position & 3 == 2:
                self.fetch_slots(at + ROW - 2, self.window[at + ROW - 3])
        wide_slot = self.candidates.recall(0, self.wide_key(at, w), 0)
        self.candidates.sources[1], self.candidates.source_hits[1] = self.before[position], 0
        near_slot = self.candidates.recall(2, mix(self.near(at, w), PIXEL_TAG), 0)
        self.candidates.sources[3], self.candidates.source_hits[3] = w, 0
        self.candidates.sources[4], self.candidates.source_hits[4] = n, 0
        self.candidates.sources[5], self.candidates.source_hits[5] = ne, 0
        self.candidates.begin(w if flat else 0)
        mark = self.candidates.waiting_count
        serial = self.code_candidates(known, at, flat, neighbours)
        self.spelled = not serial
        if self.spelled:
            serial = self.values.code(wanted, w, n, nw, ne if ne else n, ww, nn)
            self.fetch_slots(at + 1, serial)
            self.inventory.known[wanted] = serial
        self.candidates.settle(mark, serial)
        self.candidates.remember(wide_slot, serial)
        self.candidates.remember(near_slot, serial)
        return serial

    def near(self, at: int, w: int) -> int:
        """Return a hash of the three nearest pixels, taking `w` as the one to the left."""
        return mix(mix(w, self.window[at - ROW]), self.window[at - ROW - 1])

    def wide_key(self, at: int, w: int) -> int:
        """Return a hash of eight nearby pixels, taking `w` as the one to the left."""
        far = mix(self.window[at - ROW - 2], self.window[at - 2 * ROW - 1])
        far = mix(far, self.window[at - 2 * ROW - 2])
        return mix(mix(mix(self.near(at, w), self.window[at - 2]), self.window[at - 2 * ROW]), far)

    def fetch_slots(self, at: int, w: int) -> None:
        """Prefetch the slots of the pixel at `at`, unless that is past the block's right edge."""
        if self.mixer.is_large and at & ROW - 1 < (ORIGIN & ROW - 1) + 4:
            self.candidates.fetch(self.wide_key(at, w), 0)
            self.candidates.fetch(mix(self.near(at, w), PIXEL_TAG), 0)

    def fetch_candidate(self, serial: int, asked: int, w: int, neighbours: int) -> None:
        self.mixer.fetch(neighbours_context(neighbours, asked, serial))
        self.mixer.fetch(west_context(w, asked, serial))

    def code_flat(self, bit: int, at: int, position: int) -> int:
        """Code whether a pixel has the same value as its neighbours, which are all equal."""
        w = self.window[at - 1]
        pattern = self.outer_pattern(at, w)
        by_place = mix(FLAT_TAG, (pattern * 2 + self.plain) * 16 + position)
        by_value = mix(mix(FLAT_TAG + 1, w), pattern)
        return self.mixer.code_mixed(bit, FLAT_SETS + self.plain, 2, by_place, by_value, 0, 0)

    def code_candidates(self, known: int, at: int, flat: bool, neighbours: int) -> int:
        """Return the accepted candidate, or 0. `known` is the wanted value's serial, if any."""
        w, n, nw = self.window[at - 1], self.window[at - ROW], self.window[at - ROW - 1]
        shape = (w == n) | (w == nw) << 1 | (n == nw) << 2
        asked = 0
        while self.candidates.next():
            serial, kind = self.candidates.type, asked * 8 + shape
            evidence = ((asked * 2 + flat) * 64 + self.candidates.votes) * 8 + self.candidates.hits
            gate = mix(PIXEL_TAG, evidence)
            if not self.candidates.admits(gate, LEAST_PIXEL_CHANCE):
                continue
            self.fetch_slots(at + 1, serial)
            if self.candidates.sure:
                accepted = self.mixer.code_alone(serial == known, self.candidates.gate)
            else:
                if self.mixer.is_large:
                    self.fetch_candidate(self.candidates.peek(), min(asked + 1, 2), w, neighbours)
                pattern = self.outer_pattern(at, serial) * 64 + self.inner_pattern(at, serial)
                accepted = self.mixer.code_mixed(
                    serial == known,
                    PIXEL_SETS + kind,
                    4,
                    gate,
                    mix(PIXEL_TAG + 1, kind * 4096 + pattern),
                    neighbours_context(neighbours, asked, serial),
                    west_context(w, asked, serial),
                )
            if accepted:
                return serial
            asked = min(asked + 1, 2)
        return 0

    def outer_pattern(self, at: int, serial: int) -> int:
        """Return a bit for each of five outer neighbours that is `serial`, and for ne unknown."""
        return (
            (self.window[at - 2] == serial)
            | (self.window[at - 2 * ROW] == serial) << 1
            | (self.window[at - 2 * ROW + 1] == serial) << 2
            | (self.window[at - ROW + 2] == serial) << 3
            | (self.window[at + ROW - 1] == serial) << 4
            | (self.window[at - ROW + 1] == 0) << 5
        )

    def inner_pattern(self, at: int, serial: int) -> int:
        """Return a bit for each of six inner neighbours that is `serial`."""
        return (
            (self.window[at - 1] == serial)
            | (self.window[at - ROW] == serial) << 1
            | (self.window[at - ROW - 1] == serial) << 2
            | (self.window[at - ROW + 1] == serial) << 3
            | (self.window[at - ROW - 2] == serial) << 4
            | (self.window[at - 2 * ROW - 1] == serial) << 5
        )
