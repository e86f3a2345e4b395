"""The depth-first walk of the tree that both encodes and decodes it (SPEC.md, section 10.6).

A block's neighbours are passed as arguments and their children are looked up in the inventory, so
no pixels are drawn. `wanted` is always the type to encode, as a row number in `Inventory.source`. A
decoder passes 0 for it, and the decisions that are derived from it are ignored.
"""

from collections.abc import Callable

from vvformat.codings.context.candidates import Candidates
from vvformat.codings.context.hashing import mix
from vvformat.codings.context.inventory import NO_SERIAL, Inventory
from vvformat.codings.context.mixer import Mixer
from vvformat.codings.context.pixels import PixelModel
from vvformat.constants import LEAF_HEIGHT, U32
from vvformat.errors import VVCError

try:
    import cython
except ImportError:
    from vvformat import compiled as cython


# A tag is hashed into a context to keep the kinds of decision apart. A `_SETS` constant is the
# first of the mixer's weight sets for that kind.
BLOCK_TAG, NUMBER_TAG, EDGE_TAG = 1, 5, 9
BLOCK_SETS, NUMBER_SETS = 0, 8
LEAST_LEAF_CHANCE, LEAST_CHANCE = 700, 1200
"""The gate probability, in 4096ths, that a candidate needs: for a leaf, and for a larger block."""
MOST_ASKED = 2
"""The most candidates that are offered for one block."""

PAUSE_MASK = 1023
"""The walk calls `on_pause` every 1024 blocks, or few milliseconds, so that Python sees Ctrl-C."""
MOST_RESPELLED_HEIGHT, USUAL_PATIENCE = 5, 11
"""When the encoder splits a known block again, rather than naming it by its number.

It does so if the block is no higher than `MOST_RESPELLED_HEIGHT`, and its recorded cost in bits is
at most `patience` / 4 times the estimated cost of its number.
"""


class StreamEndedError(VVCError):
    """A decoder has run out of bytes, or an encoder out of room."""


class TreeWalk:
    """Codes frames in turn. Every type in here is a serial, except for `wanted`."""

    def __init__(
        self, mixer: Mixer, candidates: Candidates, inventory: Inventory, pixels: PixelModel
    ) -> None:
        self.coder, self.mixer, self.candidates = mixer.coder, mixer, candidates
        self.inventory, self.pixels = inventory, pixels
        self.most_splits = 1 << 32
        # If this is True, blocks after the end of the stream are blank instead of an error.
        self.cut = False
        self.on_pause: Callable[[], object] = lambda: None
        self.patience = USUAL_PATIENCE
        self.splits = self.visits = 0
        self.numbered = [0] * 32

    def code_frame(self, height: int, size: tuple[int, int], wanted: int, before: int) -> int:
        """Code a frame, given the root of the one before it, and return its own root."""
        width, rows = size
        with cython.nogil:
            return self.block(height, width, rows, wanted, 0, 0, 0, 0, before)

    def block(
        self, height: int, width: int, rows: int, wanted: int,
        left: int, top: int, corner: int, ahead: int, before: int,
    ) -> int:  # fmt: skip
        """Code a block, of which `width` by `rows` pixels are in the image.

        `corner` is its upper left neighbour and `ahead` its upper right one. Returns its type.
        """
        self.visits += 1
        if self.visits & PAUSE_MASK == 0:
            self.pause()
        if self.coder.exhausted:
            return self.blank(height)
        mark, known = self.candidates.waiting_count, self.inventory.known[wanted]
        whole_key, edge_key = mix(mix(left, top), corner), self.edge_key(left, top)
        self.candidates.sources[0], self.candidates.source_hits[0] = before, 0
        self.candidates.recall(1, whole_key, height)
        self.candidates.recall(2, edge_key, height)
        self.candidates.sources[3], self.candidates.source_hits[3] = left, 0
        self.candidates.sources[4], self.candidates.source_hits[4] = top, 0
        self.candidates.sources[5] = 0
        serial = self.code_candidates(known, height, left, top, corner, ahead, edge_key)
        if not serial and height > LEAF_HEIGHT and self.inventory.met[height]:
            serial = self.code_number(wanted, height, left, top)
        if not serial:
            start = self.coder.bits_spent() if self.inventory.first_tracked < NO_SERIAL else 0
            serial = self.split(height, width, rows, wanted, left, top, corner, ahead, before)
            if self.coder.encoding:
                self.inventory.known[wanted] = serial
            if serial >= self.inventory.first_tracked:
                self.inventory.costs[serial] = (self.coder.bits_spent() - start) & U32
        self.candidates.settle(mark, serial)
        self.candidates.remember(self.candidates.slot(whole_key, height), serial)
        self.candidates.remember(self.candidates.slot(edge_key, height), serial)
        return serial

    def code_candidates(
        self, known: int, height: int, left: int, top: int, corner: int, ahead: int, edge_key: int
    ) -> int:
        """Return the accepted candidate, or 0. `known` is the wanted type's serial, if any."""
        self.candidates.begin(0)
        least = LEAST_LEAF_CHANCE if height == LEAF_HEIGHT else LEAST_CHANCE
        asked = 0
        while asked < MOST_ASKED and self.candidates.next():
            serial, kind = self.candidates.type, min(height, 5) * 2 + asked
            evidence = self.candidates.votes * 8 + self.candidates.hits
            gate = mix(BLOCK_TAG, evidence * 16 + kind)
            if not self.candidates.admits(gate, least):
                continue
            if self.candidates.sure:
                accepted = self.mixer.code_alone(serial == known, self.candidates.gate)
            else:
                rim = mix(mix(edge_key, self.child(corner, 3)), self.child(ahead, 2))
                pattern = self.pattern(serial, left, top, corner, ahead)
                accepted = self.mixer.code_mixed(
                    serial == known,
                    BLOCK_SETS + self.candidates.first,
                    4,
                    gate,
                    mix(mix(BLOCK_TAG + 1, serial), asked),
                    mix(BLOCK_TAG + 2, pattern * 16 + kind),
                    mix(mix(mix(BLOCK_TAG + 3, rim), serial), asked),
                )
            if accepted:
                return serial
            asked += 1
        return 0

    def code_number(self, wanted: int, height: int, left: int, top: int) -> int:
        """Code whether a known type is named by its number. Return that type's serial, or 0."""
        met, known = self.inventory.met[height], self.inventory.known[wanted]
        length = self.inventory.lengths[height]
        # This is the encoder's choice: splitting a simple block again is cheaper than its number,
        # and trains the model.
        cost = self.inventory.costs[known] if self.coder.encoding else 0
        worthwhile = height > MOST_RESPELLED_HEIGHT or 4 * cost > self.patience * (length + 2)
        context = mix(NUMBER_TAG, self.numbered[height] * 32 + height)
        numbered = self.mixer.code_alone(known != 0 and worthwhile, self.mixer.find(context))
        self.numbered[height] = (self.numbered[height] << 1 | numbered) & 15
        if not numbered:
            return 0
        number, own = 0, self.inventory.numbers[known] if self.coder.encoding else 0
        for place in range(length - 1, -1, -1):
            middle = number | 1 << place
            if middle < met:
                node = mix(middle, height)
                a, b = mix(NUMBER_TAG + 1, node), mix(mix(NUMBER_TAG + 2, left), node)
                c = mix(mix(NUMBER_TAG + 3, top), node)
                if self.mixer.code_mixed(own >= middle, NUMBER_SETS, 3, a, b, c, 0):
                    number = middle
        return self.inventory.serials[self.inventory.starts[height] + number]

    def split(
        self, height: int, width: int, rows: int, wanted: int,
        left: int, top: int, corner: int, ahead: int, before: int,
    ) -> int:  # fmt: skip
        """Code a block as its four children, or a leaf as its pixels, and return its type."""
        if self.splits == self.most_splits:
            raise VVCError("damaged: the stream splits more blocks than it says")
        self.splits += 1
        half = 1 << height - 1
        if not self.coder.encoding:
            irregular = False
        elif height == LEAF_HEIGHT:
            irregular = self.pixels.set_source(wanted, width, rows)
        else:
            irregular = self.is_irregular(wanted, width <= half, rows <= half)
        overhangs = min(width, rows) <= (3 if height == LEAF_HEIGHT else half)
        if overhangs and self.mixer.code_alone(irregular, self.mixer.find(mix(EDGE_TAG, 0))):
            width = rows = 2 * half
        if height == LEAF_HEIGHT:
            self.pixels.surround(left, top, corner, ahead, before)
            return self.pixels.code_block(width, rows)

        first_width, first_rows = min(width, half), min(rows, half)
        left_1, left_3 = self.child(left, 1), self.child(left, 3)
        top_2, top_3 = self.child(top, 2), self.child(top, 3)
        # fmt: off
        a = b = self.block(height - 1, first_width, first_rows, self.source_child(wanted, 0),
                           left_1, top_2, self.child(corner, 3), top_3, self.child(before, 0))
        if width > half:
            b = self.block(height - 1, width - half, first_rows, self.source_child(wanted, 1),
                           a, top_3, top_2, self.child(ahead, 2), self.child(before, 1))
        c, d = a, b
        if rows > half:
            c = d = self.block(height - 1, first_width, rows - half, self.source_child(wanted, 2),
                               left_3, a, left_1, b, self.child(before, 2))
        if rows > half and width > half:
            d = self.block(height - 1, width - half, rows - half, self.source_child(wanted, 3),
                           c, b, a, 0, self.child(before, 3))
        # fmt: on
        return self.inventory.intern(height, a, b, c, d)

    def is_irregular(self, wanted: int, narrow: bool, low: bool) -> bool:
        """Return whether the wanted type's children outside the image differ from those inside."""
        a, b = self.source_child(wanted, 0), self.source_child(wanted, 1)
        c, d = self.source_child(wanted, 2), self.source_child(wanted, 3)
        return (narrow and (b != a or d != c)) or (low and (c != a or d != b))

    def edge_key(self, left: int, top: int) -> int:
        """Return a hash of the eight grandchildren of `left` and `top` that touch the block."""
        key = BLOCK_TAG
        for half in range(2):
            aside, above = self.child(left, 1 + 2 * half), self.child(top, 2 + half)
            key = mix(mix(key, self.child(aside, 1)), self.child(aside, 3))
            key = mix(mix(key, self.child(above, 2)), self.child(above, 3))
        return key

    def pattern(self, serial: int, left: int, top: int, corner: int, ahead: int) -> int:
        """Return bits that say which neighbours are equal, and where a candidate continues them."""
        left_1, left_3 = self.child(left, 1), self.child(left, 3)
        top_2, top_3, ahead_2 = self.child(top, 2), self.child(top, 3), self.child(ahead, 2)
        a, b, c = self.child(serial, 0), self.child(serial, 1), self.child(serial, 2)
        around = (left == top) | (left == corner) << 1 | (top == corner) << 2
        around |= (left_1 == left_3) << 3 | (top_2 == top_3) << 4 | (top_3 == ahead_2) << 5
        onward = (a == left_1) | (c == left_3) << 1 | (a == top_2) << 2 | (b == top_3) << 3
        onward |= (b == ahead_2) << 4 | (a == self.child(corner, 3)) << 5
        return (around * 64 + onward) * 4 + (serial == left) * 2 + (serial == top)

    def child(self, serial: int, quadrant: int) -> int:
        return self.inventory.table.cells[4 * serial + quadrant]

    def source_child(self, wanted: int, quadrant: int) -> int:
        """Return a child of the type to encode, as a row number in `Inventory.source`."""
        return self.inventory.source[4 * wanted + quadrant]

    def blank(self, height: int) -> int:
        """Return a block of value 0 for a truncated stream. Raise StreamEndedError unless `cut`."""
        if not self.cut:
            raise StreamEndedError("damaged: the stream ends before the picture does")
        serial = self.inventory.intern(0, 0, 0, 0, 1)
        for above in range(1, height + 1):
            serial = self.inventory.intern(above, serial, serial, serial, serial)
        return serial

    def pause(self) -> int:
        self.on_pause()
        return 0
