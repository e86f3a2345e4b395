"""Spell out a value that no candidate guessed (SPEC.md, section 10.8).

The *lead* is a value's first sample. It is coded as its *rank* among the leads that the picture
uses, so that a sparse set of greys takes few decisions. Any other bytes *follow* it.
"""

from vvformat.codings.context import tables
from vvformat.codings.context.candidates import Candidates
from vvformat.codings.context.hashing import mix
from vvformat.codings.context.inventory import Inventory
from vvformat.codings.context.mixer import Mixer
from vvformat.constants import U32
from vvformat.errors import VVCError

try:
    import cython
except ImportError:
    from vvformat import compiled as cython

if not cython.compiled:
    from vvformat.compiled import prefetch

# These are the indices of the neighbours in `around`, named as on a compass.
W, N, NW, NE, WW, NN = 0, 1, 2, 3, 4, 5

# A tag is hashed into a context to keep the kinds of decision apart. A `_SETS` constant is the
# first of the mixer's weight sets for that kind.
LEAD_TAG, COMPLETION_TAG, FOLLOWER_TAG, LIST_TAG = 30, 40, 50, 60
LEAD_SETS, COMPLETION_SETS, FOLLOWER_SETS = 64, 96, 128
LEAST_COMPLETION_CHANCE = 300
"""A completion is offered only if its gate's probability is at least this, in 4096ths."""

BIT_LENGTHS = tables.BIT_LENGTHS.data

# A follower's residual is coded in these steps: whether it is zero, its sign, its bit length in
# unary (from GROW on), and its lower bits (from REFINE on).
IS_PREDICTED, IS_ABOVE, GROW, REFINE = 0, 1, 2, 9


def line_context(context: int, node: int) -> int:
    """Return a context in which the last four bits of `node` pick a counter in one cache line."""
    return (context * 0x1E3779B0 + node) & U32


def first_node(low: int, scale: int) -> int:
    """Return the node that starts a group of four decisions, for the ranks from `low` on."""
    return ((low * 32 + scale) * 16 + 1) & U32


def completion_context(serial: int, asked: int) -> int:
    """Return the context of a candidate for completing a value, after `asked` rejected ones."""
    return mix(mix(COMPLETION_TAG + 1, serial), asked)


def byte(value: int, place: int) -> int:
    return value >> 8 * place & 255


def coarse(offset: int, scale: int) -> int:
    """Quantise an offset to one of 8 classes, in steps of a quarter of 2 ** scale."""
    return max(-4, min(3, offset * 4 >> scale)) + 4


class ValueModel:
    """Codes values sample by sample. Call `code_leads` first, and then `code` for each value."""

    def __init__(
        self,
        mixer: Mixer,
        candidates: Candidates,
        inventory: Inventory,
        leads: memoryview,
        followers: int,
        colour: bool,
    ) -> None:
        """Set up the model. With `colour`, two followers are predicted relative to the lead."""
        self.mixer, self.candidates, self.inventory = mixer, candidates, inventory
        self.leads, self.rank_bits = leads, (len(leads) - 1).bit_length()
        self.followers, self.colour = followers, colour
        self.around, self.samples, self.lines = [0] * 6, [0] * 6, [0] * 3
        self.completions = self.stem = self.miss = self.gap_length = 0
        self.predicted = self.planar = self.blended = self.busy = 0

    def code_leads(self, first: int, start: int, stop: int, most: int) -> None:
        """Code the leads of ranks `start` to `stop` as gaps. A decoder stores them in `leads`.

        The leads ascend from rank `first` on, and none may exceed `most`.
        """
        for rank in range(start, stop):
            least = self.leads[rank - 1] if rank > first else -1
            least += 1
            gap, length = (self.leads[rank] - least) & U32, 0
            context = self.gap_length * 64
            while length < 32 and self.decide_alone(gap >> length != 0, context + length):
                length += 1
            got = min(length, 1)
            for place in range(length - 2, -1, -1):
                got = 2 * got + self.decide_alone(gap >> place & 1, 4096 + length * 64 + place)
            if got > most - least:
                raise VVCError("damaged: the stream lists a sample that is too large")
            self.leads[rank], self.gap_length = least + got, length

    def decide_alone(self, bit: int, context: int) -> int:
        return self.mixer.code_alone(bit, self.mixer.find(mix(LIST_TAG, context)))

    def code(self, wanted: int, w: int, n: int, nw: int, ne: int, ww: int, nn: int) -> int:
        """Code the encoder's value `wanted` among these neighbours, and return its serial."""
        self.around[W], self.around[N], self.around[NW] = w, n, nw
        self.around[NE], self.around[WW], self.around[NN] = ne, ww, nn
        rank = self.code_rank(self.inventory.source[4 * wanted + 1])
        value = self.leads[rank]
        if not self.followers:
            return self.inventory.intern(0, value, rank, 0, 1)
        first = self.candidates.recall(0, self.completion_key(value, 0), 0)
        second = self.candidates.recall(1, self.completion_key(value, 1), 0)
        third = self.candidates.recall(2, self.completion_key(value, 2), 0)
        serial = self.code_completion(self.inventory.known[wanted])
        if not serial:
            for follower in range(1, self.followers + 1):
                sample = self.inventory.source[4 * wanted] >> 8 * follower & 255
                value |= self.code_follower(sample, follower, value) << 8 * follower
            serial = self.inventory.intern(0, value, rank, 0, 1)
        self.candidates.remember(first, serial)
        self.candidates.remember(second, serial)
        self.candidates.remember(third, serial)
        return serial

    def fetch(self, w: int, n: int, nw: int) -> int:
        """Prefetch the counters that `code` would need first with these neighbours."""
        self.set_lines(w, n, nw)
        self.fetch_lines(1)
        return 0

    def set_lines(self, w: int, n: int, nw: int) -> int:
        """Set `lines` to the three contexts that stay the same through a rank's decisions."""
        place_class = self.inventory.table.cells[4 * w + 1] * 16 >> self.rank_bits << 7
        place_class |= self.inventory.table.cells[4 * n + 1] * 16 >> self.rank_bits << 3
        place_class |= self.inventory.table.cells[4 * nw + 1] * 8 >> self.rank_bits
        self.lines[0], self.lines[1] = mix(LEAD_TAG, w), mix(LEAD_TAG + 1, n)
        self.lines[2] = mix(LEAD_TAG + 2, place_class)
        return 0

    def fetch_lines(self, node: int) -> None:
        for lane in range(3):
            self.mixer.fetch(line_context(self.lines[lane], node))

    def completion_key(self, lead: int, source: int) -> int:
        """Return the slot key of a lead: with W for source 0, with N for 1, and alone for 2."""
        return mix(mix(lead, self.around[source]) if source <= N else lead, COMPLETION_TAG + source)

    def code_rank(self, wanted: int) -> int:
        """Code the lead's rank by binary search, and return it. `miss` gets its residual."""
        for place in range(6):
            self.samples[place] = self.inventory.table.cells[4 * self.around[place] + 1]
        self.predict()
        self.set_lines(self.around[W], self.around[N], self.around[NW])
        low, high, scale, node = 0, len(self.leads), self.rank_bits, 1
        while high - low > 1:
            middle = (low + high) >> 1
            classes = coarse(self.blended - middle, scale) * 8 + coarse(self.planar - middle, scale)
            # Two decisions before the next group of four, prefetch each of its possible cache
            # lines.
            if node & 12 == 4 and high - low > 4:
                self.fetch_lines(first_node(low, scale - 2))
                self.fetch_lines(first_node((low + middle) >> 1, scale - 2))
                self.fetch_lines(first_node(middle, scale - 2))
                self.fetch_lines(first_node((middle + high) >> 1, scale - 2))
            if self.followers and high - low <= 2:
                for rank in range(low, high):
                    for source in range(3):
                        self.candidates.fetch(self.completion_key(self.leads[rank], source), 0)
            bit = self.mixer.code_mixed(
                wanted >= middle,
                LEAD_SETS + scale,
                4,
                line_context(self.lines[0], node),
                line_context(self.lines[1], node),
                line_context(self.lines[2], node),
                mix(LEAD_TAG + 3, (scale * 16 + self.busy) * 64 + classes),
            )
            low, high, scale = middle if bit else low, high if bit else middle, scale - 1
            # The low four bits of `node` number the nodes of a group of four decisions from 1 to
            # 15. The higher bits say where the group began.
            node = node + (node & 15) + bit if node & 8 == 0 else first_node(low, scale)
        self.miss = max(-255, min(255, low - self.predicted))
        return low

    def code_completion(self, known: int) -> int:
        """Offer whole values that had this lead before. Return the accepted one's serial, or 0."""
        self.candidates.sources[3] = self.candidates.sources[4] = self.candidates.sources[5] = 0
        for source in range(3):
            self.mixer.fetch(completion_context(self.candidates.sources[source], 0))
            prefetch(self.inventory.table.cells, 4 * self.candidates.sources[source])
        self.candidates.begin(0)
        asked = accepted = 0
        while not accepted and self.candidates.next():
            serial, first = self.candidates.type, self.candidates.first
            apart = min(self.tint_apart(serial, W), self.tint_apart(serial, N))
            evidence = (self.candidates.votes * 4 + asked) * 8 + self.candidates.hits
            gate = (evidence * 16 + BIT_LENGTHS[apart]) * 4 + (self.completions & 3)
            a, b = mix(COMPLETION_TAG, gate), completion_context(serial, asked)
            if self.candidates.admits(a, LEAST_COMPLETION_CHANCE):
                weight_set = COMPLETION_SETS + asked * 4 + first
                if self.mixer.code_mixed(serial == known, weight_set, 2, a, b, 0, 0):
                    accepted = serial
                asked += 1
        self.completions = self.completions << 1 & 3 | (accepted != 0)
        return accepted

    def value_at(self, place: int) -> int:
        return self.inventory.table.cells[4 * self.around[place]]

    def tint_apart(self, serial: int, place: int) -> int:
        """Return how far a value's first two followers are from a neighbour's, less the lead's."""
        ours, theirs = self.inventory.table.cells[4 * serial], self.value_at(place)
        lead = byte(ours, 0) - byte(theirs, 0)
        first, second = byte(ours, 1) - byte(theirs, 1), byte(ours, 2) - byte(theirs, 2)
        return abs(first - lead) + abs(second - lead)

    def code_follower(self, wanted: int, follower: int, known: int) -> int:
        """Code a byte by its distance from the prediction, given the bytes before it."""
        tinted = self.colour and follower < 3
        for place in range(6):
            value = self.value_at(place)
            self.samples[place] = byte(value, follower) + (byte(known, 0) - byte(value, 0)) * tinted
        self.predict()
        self.predicted = max(0, min(255, self.predicted))
        self.stem = mix(FOLLOWER_TAG + follower, known)
        self.mixer.fetch(self.question_context(IS_PREDICTED, 1, 0))
        self.mixer.fetch(self.question_context(IS_ABOVE, 1, 0))
        self.mixer.fetch(self.question_context(GROW, 1, 2))
        self.mixer.fetch(self.question_context(GROW, -1, 2))
        if tinted:
            self.planar = self.on_the_line(follower, known)

        offset, distance, sign = wanted - self.predicted, 0, 1
        if not self.decide(offset == 0, follower, IS_PREDICTED, 1, 0):
            sign = 1 if self.decide(offset > 0, follower, IS_ABOVE, 1, 0) else -1
            size, distance, length = abs(offset), 1, 0
            while length < 7 and self.decide(
                size >= 2 * distance, follower, GROW + length, sign, 2 * distance
            ):
                distance, length = 2 * distance, length + 1
            for place in range(length - 1, -1, -1):
                further = distance + (1 << place)
                if self.decide(size >= further, follower, REFINE + place, sign, further):
                    distance = further
        self.miss = sign * distance
        return (self.predicted + self.miss) & 255

    def question_context(self, step: int, sign: int, distance: int) -> int:
        """Return the context of a follower's decision that includes the value's earlier bytes."""
        return mix(mix(self.stem, (self.predicted + sign * distance) * 2 + (sign > 0)), step)

    def decide(self, bit: int, follower: int, step: int, sign: int, distance: int) -> int:
        """Code one decision about a follower, whose threshold is `distance` from the prediction."""
        if GROW <= step < REFINE:
            self.mixer.fetch(self.question_context(step + 1, sign, 2 * distance))
            self.mixer.fetch(
                self.question_context(step - GROW + REFINE - 1, sign, distance * 3 >> 2)
            )
        elif step > REFINE:
            self.mixer.fetch(
                self.question_context(step - 1, sign, distance - (1 << step - REFINE - 1))
            )
            self.mixer.fetch(
                self.question_context(step - 1, sign, distance + (1 << step - REFINE - 1))
            )
        edge, kind = self.predicted + sign * distance, follower * 16 + step
        scale = 1 if step < GROW else max(1, step - GROW) if step < REFINE else step - REFINE + 1
        planar, miss = sign * (self.planar - edge), sign * self.miss
        sides = 0
        for place in range(4):
            sides = sides * 4 + (coarse(sign * (self.samples[place] - edge), scale) >> 1)
        line = self.fine(planar) * 2 + (self.planar == self.predicted)
        missed = kind * 16 + BIT_LENGTHS[abs(miss)]
        by_miss = (kind * 256 + distance) * 64 + self.fine(miss)
        return self.mixer.code_mixed(
            bit,
            FOLLOWER_SETS + kind,
            4,
            self.question_context(step, sign, distance),
            mix(FOLLOWER_TAG + 4, by_miss),
            mix(FOLLOWER_TAG + 5, kind * 256 + sides),
            mix(FOLLOWER_TAG + 7, missed * 128 + line),
        )

    def predict(self) -> int:
        """Set three predictions of a sample from `samples`, and `busy`, the local activity."""
        w, n, nw, ne = self.samples[W], self.samples[N], self.samples[NW], self.samples[NE]
        self.planar = w + n - nw
        self.predicted = max(min(w, n), min(max(w, n), self.planar))
        ww, nn = self.samples[WW], self.samples[NN]
        self.blended = (7 * w + 5 * n - 3 * nw + 2 * ne - 2 * ww - nn + 4) >> 3
        self.busy = BIT_LENGTHS[min(511, abs(w - nw) + abs(n - nw) + abs(n - ne))]
        return 0

    def on_the_line(self, follower: int, known: int) -> int:
        """Guess a byte as if the pixel were a blend of two neighbours, as on a smoothed edge."""
        guide = follower - 1
        near, far, corner = self.value_at(W), self.value_at(N), self.value_at(NW)
        if abs(byte(far, guide) - byte(known, guide)) < abs(byte(near, guide) - byte(known, guide)):
            near, far = far, near
        if abs(byte(corner, guide) - byte(near, guide)) > abs(byte(far, guide) - byte(near, guide)):
            far = corner
        along, span = byte(known, guide) - byte(near, guide), byte(far, guide) - byte(near, guide)
        if span:
            along = (2 * along * (byte(far, follower) - byte(near, follower)) + span) // (2 * span)
        return max(0, min(255, byte(near, follower) + along))

    def fine(self, offset: int) -> int:
        """Quantise an offset to one of 64 classes: exact near zero, then two for each doubling."""
        size = offset if offset >= 0 else -1 - offset
        if size >= 4:
            length = BIT_LENGTHS[size]
            size = 2 * length - 2 + (size >> length - 2 & 1)
        return 32 + size if offset >= 0 else 31 - size
