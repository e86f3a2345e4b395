"""Symbols to bytes and back, by rANS (SPEC.md, sections 13.2 and 13.3).

One routine serves both directions: an encoder passes the symbol in, and a decoder gets it back.
rANS writes its last symbol first, so an encoder lists the intervals, and `flush` makes the bytes.
"""

from vvformat.codings.quick.arithmetic import TOKEN_BITS, TOKEN_STARTS, new_bytes, new_words
from vvformat.codings.quick.constants import (
    COST_UNIT,
    HASHED_ROWS,
    LEAST_FLAG_CHANCE,
    LEAST_STATE,
    MOST_FLAG_CHANCE,
    MOST_INTERVALS_A_PIXEL,
    MOST_TABLE_BITS,
    PRIOR_LANES,
)
from vvformat.codings.quick.kernel import (
    bit_length,
    byte_pointer,
    cumulative_interval,
    fill_bytes,
    fill_words,
    lane_pointer,
    mixed_interval,
    pair_at,
    word_pointer,
)


class Tables:
    """The memory of what the models have learnt. It is large, so it is used again and again."""

    def __init__(self) -> None:
        self.lane_memory = new_bytes(2 * lanes_for(MOST_TABLE_BITS))
        self.cache_memory = new_words(4 << MOST_TABLE_BITS)
        self.bits = 0

    def reset(self, prior: memoryview, bits: int) -> None:
        """Start from the prior, with hashed tables of this many bits."""
        assert len(prior) == 2 * PRIOR_LANES
        assert bits <= MOST_TABLE_BITS
        self.bits = bits
        self.lane_memory[: len(prior)] = prior
        fresh = 2 * (lanes_for(bits) - PRIOR_LANES)
        fill_bytes(byte_pointer(self.lane_memory), 2 * PRIOR_LANES, fresh, 0)
        fill_words(word_pointer(self.cache_memory), 0, 4 << bits, 0)

    def saved(self) -> tuple[bytes, bytes]:
        """Return all that has been learnt, for `restore`."""
        lanes, cache = (
            self.lane_memory[: 2 * lanes_for(self.bits)],
            self.cache_memory[: 4 << self.bits],
        )
        return lanes.tobytes(), cache.tobytes()

    def restore(self, saved: tuple[bytes, bytes], bits: int) -> None:
        lanes, cache = saved
        self.bits = bits
        self.lane_memory[: 2 * lanes_for(bits)] = lanes
        self.cache_memory[: 4 << bits].cast("B")[:] = cache


def lanes_for(bits: int) -> int:
    return HASHED_ROWS + (3 << bits - 1)


class SymbolCoder:
    """Starts as an encoder that only counts costs, until `read_from` or `write_to` is called."""

    def __init__(self, tables: Tables) -> None:
        self.tables, self.bits = tables, tables.bits
        self.lanes = lane_pointer(tables.lane_memory.cast("h"))
        self.cache = word_pointer(tables.cache_memory)
        self.encoding, self.cost = True, 0
        self.state = self.position = self.length = self.count = self.room = 0

    def read_from(self, stream: bytes, width: int) -> None:
        """Decode a tile of this width. The caller must stop once `is_exhausted`, at the latest
        after a row of pixels or a block of the map. Up to then the stream reads on as zeros.
        """
        self.encoding, self.length, self.position = False, len(stream), 0
        self.memory = memoryview(
            bytearray(stream + bytes(2 * MOST_INTERVALS_A_PIXEL * (width + 4)))
        )
        self.data = byte_pointer(self.memory)

    def write_to(self, intervals: memoryview) -> None:
        """List the intervals of the next frame here."""
        self.memory, self.count, self.room = intervals, 0, len(intervals)
        self.intervals = word_pointer(intervals)

    def start_frame(self) -> bool:
        """Read the state. Return False if no encoder could have written it."""
        self.state = 0
        for ahead in range(4, -1, -1):
            self.state = self.state << 8 | self.data[self.position + ahead]
        self.position = self.position + 5
        return self.state >= LEAST_STATE and self.state >> 16 < LEAST_STATE

    def is_exhausted(self) -> bool:
        return self.position > self.length

    def mixed(
        self, coding: int, symbol: int, a: int, b: int, c: int, d: int, e: int,
        excluded: int, penalty: int,
    ) -> int:  # fmt: skip
        """Code a symbol by the sum of some rows. See `kernel.mixed_interval`."""
        slot = self.slot()
        interval = mixed_interval(
            self.lanes, coding, a, b, c, d, e, excluded, penalty, slot, symbol
        )
        self.use(interval.start, interval.size)
        return interval.symbol

    def cumulative(self, symbol: int, row: int) -> int:
        interval = cumulative_interval(self.lanes, row, self.slot(), symbol)
        self.use(interval.start, interval.size)
        return interval.symbol

    def flag(self, is_set: bool, lane: int) -> bool:
        """Code a bit by the chance that it is set, which one lane holds."""
        chance = self.lanes[lane]
        if is_set if self.encoding else self.state & 32767 < chance:
            self.lanes[lane] = chance + (MOST_FLAG_CHANCE - chance >> 5)
            self.use(0, chance)
            return True
        self.lanes[lane] = chance + (LEAST_FLAG_CHANCE - chance >> 5)
        self.use(chance, 32768 - chance)
        return False

    def raw(self, number: int, bits: int) -> int:
        """Code up to 30 bits as they are."""
        high = 0
        if bits > 15:
            high, bits = self.few_raw(number >> 15, bits - 15) << 15, 15
        return high | self.few_raw(number, bits)

    def few_raw(self, number: int, bits: int) -> int:
        spare = 15 - bits
        if self.encoding:
            number &= (1 << bits) - 1
            if bits:
                self.put(number << spare, 1 << spare)
            return number
        number = (self.state & 32767) >> spare
        self.take(number << spare, 1 << spare)
        return number

    def rest_of_token(self, token: int, number: int, scale: int, sample_bits: int) -> int:
        """Code the raw bits that turn the token of `number >> scale` into the number."""
        if token < 7 and scale == 0:
            return token
        if token == 15:
            return self.raw(number, sample_bits)
        start = TOKEN_STARTS[token] << scale
        return start + self.raw(number - start, TOKEN_BITS[token] + scale)

    def slot(self) -> int:
        if self.encoding:
            return -1
        return self.state & 32767

    def use(self, start: int, size: int) -> None:
        if self.encoding:
            self.put(start, size)
        else:
            self.take(start, size)

    def take(self, start: int, size: int) -> None:
        state = size * (self.state >> 15) + (self.state & 32767) - start
        # This reads a word without a branch, which would often be mispredicted.
        is_low = state < LEAST_STATE
        self.state = state << 16 * is_low | pair_at(self.data, self.position) & -is_low
        self.position += 2 * is_low

    def put(self, start: int, size: int) -> None:
        whole_bits = bit_length(size) - 1
        self.cost += COST_UNIT * (16 - whole_bits) - (COST_UNIT * size >> whole_bits)
        if self.count < self.room:
            self.intervals[self.count] = start << 16 | size
        self.count += 1

    def flush(self) -> bytes:
        """Return the bytes of the intervals that have been listed."""
        assert self.count <= self.room
        stream = new_bytes(2 * self.count + 5)
        return bytes(stream[self.write_backwards(byte_pointer(stream), len(stream)) :])

    def write_backwards(self, data: memoryview, end: int) -> int:
        state = LEAST_STATE
        for number in range(self.count - 1, -1, -1):
            start, size = self.intervals[number] >> 16, self.intervals[number] & 0xFFFF
            if state >> 24 >= size:
                end -= 2
                data[end], data[end + 1], state = state & 255, state >> 8 & 255, state >> 16
            state = (state // size << 15) + state % size + start
        for byte in range(5):
            data[end - 5 + byte] = state >> 8 * byte & 255
        return end - 5
