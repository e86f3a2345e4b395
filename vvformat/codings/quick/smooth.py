"""Smooth pixels: each sample is a residual from a linear prediction (SPEC.md, section 13.8).

The predictor weighs eight neighbours in the sample's own channel and in each earlier one. Its
weights learn by normalised least mean squares. The errors at the neighbours, their *activity*, pick
the distribution of the residual. Predictions and errors are in eighths of a level.

A pixel of one sample has no earlier channel, but it may have *guides* that serve as such: the
earlier planes of deep colour, or the slice before it in a stack.
"""

from vvformat.codings.quick.arithmetic import (
    clamp,
    folded,
    hashed,
    magnitude,
    new_bytes,
    token_of,
    unfolded,
)
from vvformat.codings.quick.canvas import Canvas
from vvformat.codings.quick.constants import (
    EAGER_PIXELS,
    FIRST_ERROR,
    MOST_TAP,
    OWN_TAPS,
    RESIDUAL_BY_ACTIVITY,
    RESIDUAL_BY_CACHE,
    TAP_WEIGHTS,
)
from vvformat.codings.quick.kernel import (
    bit_length,
    byte_pointer,
    gather_taps,
    lane_pointer,
    long_pointer,
    train_weights,
    weigh_taps,
    word_pointer,
)
from vvformat.codings.quick.symbols import SymbolCoder


def level_of(activity: int) -> int:
    """Return the logarithm of an activity, with four steps for each doubling."""
    doublings = bit_length(activity + 4) - 3
    return 4 * doublings + (activity + 4 >> doublings & 3)


LEVEL_TABLE = memoryview(bytearray([level_of(activity) for activity in range(4096)]))
LEVELS = byte_pointer(LEVEL_TABLE)
"""The level of each activity that samples of 8 bits can have."""


class SmoothModel:
    def __init__(self, coder: SymbolCoder, canvas: Canvas) -> None:
        self.coder, self.canvas, self.bits = coder, canvas, coder.bits
        self.pixels, self.width = self.canvas.pixels, canvas.width
        self.is_single = self.canvas.is_wide or self.canvas.channels == 1
        first, second = self.canvas.guides or (canvas, canvas)
        self.first_guide, self.second_guide = (
            word_pointer(first.memory),
            word_pointer(second.memory),
        )
        self.memory = [
            new_bytes(16 * (canvas.width + 4)).cast("Q"),
            new_bytes(2 * OWN_TAPS + 4).cast("h"),
        ]
        self.errors = long_pointer(self.memory[0])
        """The size of the latest errors in each column, for even and odd rows. Each channel has 16
        bits of one number, so that they are all added up at once."""
        for place in range(2 * (self.width + 4)):
            self.errors[place] = FIRST_ERROR
            for _ in range(0 if self.is_single else 3):
                self.errors[place] = self.errors[place] << 16 | FIRST_ERROR
        self.cache = self.coder.cache
        self.first_third = 13 << self.bits - 2
        """Where the cache of third samples starts among the words of all caches."""
        self.taps = lane_pointer(self.memory[1])
        self.around = self.own = 0
        """The weighted sum of the errors around the current pixel, and its own errors so far."""
        self.lead_rise = self.tokens = self.known = 0
        """What the current pixel's samples so far tell the next ones."""
        self.pixel_count, self.is_learning = 0, False

    def code_run(self, left: int, right: int, y: int) -> None:
        at, errors, shifts = self.canvas.start + y * self.width, self.errors, self.canvas.shifts
        row, above = 2 + (y & 1) * (self.width + 4), 2 + (~y & 1) * (self.width + 4)
        for x in range(left, right):
            self.around = 8 * (errors[row + x - 1] + errors[above + x])
            self.around += 4 * (errors[above + x - 1] + errors[above + x + 1])
            self.around += 3 * (errors[row + x - 2] + errors[above + x + 2])
            # Learning takes much of the time, so once the weights have settled, it is left to one
            # pixel in sixteen, on a lattice.
            self.own, self.is_learning = 0, x + 5 * y & 15 == 0 or self.pixel_count < EAGER_PIXELS
            self.pixel_count += 1
            # Each channel has a call of its own, so that C can specialise it.
            if self.canvas.is_tinted:
                pixel = self.code_sample(at + x, 0, 8, 8, False, False)
                pixel |= self.code_sample(at + x, 1, 0, 8, True, False)
                pixel |= self.code_sample(at + x, 2, 16, 8, True, False)
            elif self.is_single:
                pixel = self.code_single(at + x)
            else:
                pixel = 0
                for channel in range(min(self.canvas.channels, 3)):
                    pixel |= self.code_sample(at + x, channel, shifts[channel], 8, False, False)
            if self.canvas.channels == 4:
                pixel |= self.code_sample(at + x, 3, shifts[3], 8, False, False)
            self.pixels[at + x], errors[row + x] = pixel | self.canvas.filler, self.own

    def code_single(self, at: int) -> int:
        """Code a pixel of one sample, as the channel that comes after its guides."""
        channel = 1 if self.canvas.is_slice else self.canvas.plane
        if not self.canvas.is_wide:
            if channel:
                return self.code_sample(at, 1, 0, 8, True, True)
            return self.code_sample(at, 0, 0, 8, False, True)
        if channel:
            return self.code_sample(at, channel, 0, 16, channel < 3, True)
        return self.code_sample(at, 0, 0, 16, False, True)

    def follow(self, channel: int, guide: memoryview, at: int, mask: int, scale: int) -> None:
        """Take the taps of a guide's pixel, as if it had just been coded as this channel."""
        base = guide[at - 1] + guide[at - self.width] >> 1
        gather_taps(self.taps, channel, guide, at, self.width, 0, mask, base, scale, channel > 0)
        rise = guide[at] - base - channel * self.lead_rise
        if channel == 0:
            self.lead_rise = rise
        self.taps[OWN_TAPS + channel] = clamp(16 * rise >> scale, -MOST_TAP, MOST_TAP)
        self.tokens = 2 * magnitude(rise >> scale, 7)

    def code_sample(
        self, at: int, channel: int, shift: int, bits: int, is_tinted: bool, is_single: bool
    ) -> int:
        """Code one sample of a pixel, and return it shifted to its place."""
        pixels, mask, above = self.pixels, (1 << bits) - 1, at - self.width
        w, n = pixels[at - 1] >> shift & mask, pixels[above] >> shift & mask
        activity = self.around if is_single else self.around >> 16 * channel & 0xFFFF
        # From level 20 on, low bits are sent raw.
        level, scale = LEVELS[activity >> 4] if bits == 8 else level_of(activity >> 4), 0
        if level >= 20:
            level, scale = 16 + (level & 3), min((level >> 2) - 4, bits - 4)
        tap_scale = scale if bits > 8 else 0
        if is_single and is_tinted:
            lag = self.canvas.previous if self.canvas.is_slice else 0
            self.follow(0, self.first_guide, at - lag, mask, tap_scale)
            if channel == 2:
                self.follow(1, self.second_guide, at, mask, tap_scale)
        if 0 < channel < 3:
            detail = min(self.tokens >> 1, 7)
        else:
            ne = pixels[above + 1] >> shift & mask
            detail = (w == n) + 2 * (n == ne) + 4 * (n == pixels[above - 1] >> shift & mask)

        base = w + n >> 1
        gather_taps(
            self.taps, channel, pixels, at, self.width, shift, mask, base, tap_scale, is_tinted
        )
        base += is_tinted * self.lead_rise
        weighted = weigh_taps(self.taps, channel, self.coder.lanes, TAP_WEIGHTS)
        fine = clamp(8 * base + weighted * (1 << tap_scale), 0, 8 * mask)
        predicted = fine + 4 >> 3
        # The residuals are mirrored so that the likelier of -1 and 1 always comes first.
        sign = (fine >> 1 & 2) - 1

        number = token = 0
        if self.coder.encoding:
            number = folded(sign * ((pixels[at] >> shift & mask) - predicted), mask)
            token = token_of(number >> scale)
        row = RESIDUAL_BY_ACTIVITY + 16 * (160 * channel + 8 * level + detail)
        slot = entry = 0
        if channel == 2 and not is_single:
            # Many photographs use few colours, so two samples tell much about the third.
            slot = self.first_third + (hashed(0, self.known) >> 34 - self.bits)
            entry = self.cache[slot] & 0xFFFF if self.cache[slot] >> 16 == self.known else 0
            guess = sign * ((entry & 255) - predicted) + 4
            by_cache = RESIDUAL_BY_CACHE + 16 * (32 * (entry >> 9) + 4 * guess + min(level >> 2, 3))
            row += -((entry != 0) & (guess >> 3 == 0) & (scale == 0)) & by_cache - row
        token = self.coder.cumulative(token, row)
        number = self.coder.rest_of_token(token, number, scale, bits)
        sample = predicted + sign * unfolded(number) & mask

        if not is_single:
            self.remember(channel, sample, token, sample - base, slot, entry)
        error = 8 * sample - fine
        size = max(error, -error)
        self.own |= size if is_single else size << 16 * channel
        if self.is_learning:
            # An error far above the usual counts for less.
            most = min((activity >> 3 + tap_scale) + 8, MOST_TAP)
            push = clamp(4 * error >> tap_scale, -most, most)
            push *= 1 << 17 if self.pixel_count > EAGER_PIXELS else 1 << 16
            train_weights(self.taps, channel, self.coder.lanes, TAP_WEIGHTS, push)
        return sample << shift

    def remember(
        self, channel: int, sample: int, token: int, rise: int, slot: int, entry: int
    ) -> None:
        """Keep what a sample tells the next ones. `slot` and `entry` are of the third's cache."""
        if channel == 2:
            is_again = (entry != 0) & (entry & 255 == sample)
            self.cache[slot] = self.known << 16 | 256 << is_again | sample
        elif channel < 2:
            self.known = self.known << 8 | sample if channel else sample
            self.tokens = (self.tokens >> 2) + 2 * token if channel else 2 * token
            self.taps[OWN_TAPS + channel] = 16 * rise
        if channel == 0:
            self.lead_rise = rise
