"""A spelled pixel that equals none of its candidates (SPEC.md, section 13.7).

Its first sample, the *lead*, is coded as two nibbles. In graphics the lead mostly settles the other
samples, the *followers*: the colour lies on the line between two neighbours' colours, or it has
been seen with this lead before. One symbol says which. Failing both, each follower is a residual.
"""

from vvformat.codings.quick.arithmetic import (
    clamp,
    folded,
    hashed,
    magnitude,
    median_edge,
    sample_of,
    signed_class,
    token_of,
    unfolded,
)
from vvformat.codings.quick.canvas import Canvas
from vvformat.codings.quick.constants import (
    COLOUR_BY_CACHES,
    COLOUR_BY_DISTANCE,
    COLOUR_SYMBOL,
    FOLLOWER_BY_LATEST,
    FOLLOWER_BY_LINE,
    FOLLOWER_BY_SPREAD,
    FOLLOWER_SYMBOL,
    HASHED_ROWS,
    HIGH_BY_PAIR,
    HIGH_BY_PLANE,
    HIGH_BY_SIMILAR,
    HIGH_SYMBOL,
    LOW_BY_HIGH,
    LOW_BY_PLANE,
    LOW_BY_SIMILAR,
    LOW_SYMBOL,
    NEW_COLOUR,
    RULED_OUT,
    UNLIKELY,
)
from vvformat.codings.quick.symbols import SymbolCoder


class ColourModel:
    def __init__(self, coder: SymbolCoder, canvas: Canvas) -> None:
        self.coder, self.canvas, self.bits = coder, canvas, coder.bits
        self.pixels, self.width, self.cache = self.canvas.pixels, canvas.width, self.coder.cache
        self.candidates = [0] * 8
        """The pixels that the caller has ruled out. The first two are west and north."""
        # These say where each of this model's caches starts among the words of all of them.
        self.by_neighbour, self.similar = 5 << self.bits - 1, 3 << self.bits
        self.latest = 7 << self.bits - 1
        self.history = 0
        """What became of the last two colours, in two bits each."""

    def code(self, at: int) -> int:
        """Code the pixel at a place of the canvas, and return it."""
        lead = self.code_lead(at)
        if self.canvas.channels == 1:
            return lead
        return self.code_colour(at, lead)

    def code_lead(self, at: int) -> int:
        pixels, shift, above = self.pixels, self.canvas.shifts[0], at - self.width
        w, n = sample_of(pixels[at - 1], shift), sample_of(pixels[above], shift)
        nw, ne = sample_of(pixels[above - 1], shift), sample_of(pixels[above + 1], shift)
        ww, nn = sample_of(pixels[at - 2], shift), sample_of(pixels[above - self.width], shift)
        plane = clamp(7 * w + 5 * n - 3 * nw + 2 * ne - 2 * ww - nn + 4 >> 3, 0, 255)
        busy = magnitude(abs(w - nw) + abs(n - nw) + abs(n - ne) >> 2, 7)
        # The lead that last followed roughly these neighbours is a guess for soft edges and glyphs.
        rough = w >> 5 | n >> 5 << 3 | nw >> 5 << 6 | ne >> 5 << 9 | ww >> 6 << 12 | nn >> 6 << 14
        slot = self.similar + (hashed(0, rough) >> 34 - self.bits)
        entry, guess, trust = self.cache[slot], ne, 0
        if entry >> 16 == rough and entry >> 8 & 3:
            guess, trust = entry & 255, entry >> 8 & 3
        by_west, by_north = hashed(0, pixels[at - 1]), hashed(0, pixels[above])
        quarter, wanted = 1 << self.bits - 2, sample_of(pixels[at], shift)
        high = self.coder.mixed(
            HIGH_SYMBOL,
            wanted >> 4,
            HIGH_BY_PLANE + 16 * (8 * (plane >> 3) + busy),
            HIGH_BY_PAIR + 16 * (256 * (nw > median_edge(w, n, nw)) + 16 * (w >> 4) + (n >> 4)),
            HIGH_BY_SIMILAR + 16 * (32 * trust + (guess >> 3)),
            HASHED_ROWS + 16 * (by_west >> 38 - self.bits),
            HASHED_ROWS + quarter + 16 * (by_north >> 38 - self.bits),
            0, 0,
        )  # fmt: skip
        excluded = 0
        for candidate in range(7):
            taken = sample_of(self.candidates[candidate], shift)
            excluded |= (taken >> 4 == high) << (taken & 15)
        lead = 16 * high + self.coder.mixed(
            LOW_SYMBOL,
            wanted & 15,
            LOW_BY_PLANE + 16 * (8 * clamp(plane - 16 * high + 16, 0, 47) + busy),
            LOW_BY_SIMILAR + 16 * (32 * trust + clamp(guess - 16 * high + 8, 0, 31)),
            LOW_BY_HIGH + 16 * high,
            HASHED_ROWS + 2 * quarter + 16 * (by_west >> 37 - self.bits ^ high),
            HASHED_ROWS + 4 * quarter + 16 * (by_north >> 37 - self.bits ^ high),
            excluded,
            RULED_OUT if self.canvas.channels == 1 else UNLIKELY,
        )
        trust = 1 + (trust > 0) * ((abs(lead - guess) < 8) + (lead == guess))
        self.cache[slot] = rough << 16 | trust << 8 | lead
        return lead

    def code_colour(self, at: int, lead: int) -> int:
        cache, shifts, wanted = self.cache, self.canvas.shifts, self.pixels[at]
        west, north = self.pixels[at - 1], self.pixels[at - self.width]
        near, far = west, north
        if abs(sample_of(north, shifts[0]) - lead) < abs(sample_of(west, shifts[0]) - lead):
            near, far = north, west
        start, corner = sample_of(near, shifts[0]), self.pixels[at - self.width - 1]
        if abs(sample_of(corner, shifts[0]) - start) > abs(sample_of(far, shifts[0]) - start):
            far = corner
        span = sample_of(far, shifts[0]) - start
        line = self.on_the_line(near, far, lead, span)

        # A cache that has nothing to offer gives the line's colour, and so counts as its duplicate.
        west_key, north_key = hashed(hashed(0, west), lead), hashed(hashed(1, north), lead)
        west_slot = self.by_neighbour + 2 * (west_key >> 34 - self.bits)
        north_slot = self.by_neighbour + 2 * (north_key >> 34 - self.bits)
        has_west, has_north = cache[west_slot] == west_key, cache[north_slot] == north_key
        by_west = cache[west_slot + 1] if has_west else line
        by_north = cache[north_slot + 1] if has_north else line
        latest, older = cache[self.latest + lead], cache[self.latest + 256 + lead]
        has_latest = latest != 0
        latest, older = latest if has_latest else line, older if older != 0 else line
        excluded = 0b11000000 | (by_west == line) << 1
        excluded |= ((by_north == line) | (by_north == by_west)) << 2
        excluded |= ((latest == line) | (latest == by_west) | (latest == by_north)) << 3
        excluded |= ((older == line) | (older == by_west) | (older == by_north)) << 4
        caches = 16 * has_west * (1 + (by_west != line) * (1 + (by_west != latest)))
        caches += 4 * has_north * (1 + (by_north != line) * (1 + (by_north != by_west)))
        caches += has_latest * (1 + (latest != line) + (~excluded >> 3 & 1))
        apart = abs(sample_of(latest, shifts[1]) - sample_of(line, shifts[1]))
        apart += abs(sample_of(latest, shifts[2]) - sample_of(line, shifts[2]))
        self.candidates[0], self.candidates[1], self.candidates[2] = line, by_west, by_north
        self.candidates[3], self.candidates[4], symbol = latest, older, 0
        while self.coder.encoding and symbol < NEW_COLOUR and self.candidates[symbol] != wanted:
            symbol += 1
        distance = 32 * magnitude(apart, 7) + 8 * (self.history >> 2) + magnitude(lead - start, 7)
        symbol = self.coder.mixed(
            COLOUR_SYMBOL,
            symbol,
            COLOUR_BY_CACHES + 8 * (8 * caches + 2 * (self.history & 3) + (span == 0)),
            COLOUR_BY_DISTANCE + 8 * distance,
            0, 0, 0, excluded, RULED_OUT,
        )  # fmt: skip
        self.history = (self.history & 3) << 2 | min(symbol + 1 >> 1, 3)
        if symbol < NEW_COLOUR:
            colour = self.candidates[symbol]
        else:
            colour = self.code_followers(at, lead, line, latest, older)
        cache[west_slot], cache[west_slot + 1] = west_key, colour
        cache[north_slot], cache[north_slot + 1] = north_key, colour
        if cache[self.latest + lead] != colour:
            cache[self.latest + 256 + lead] = cache[self.latest + lead]
            cache[self.latest + lead] = colour
        return colour

    def on_the_line(self, near: int, far: int, lead: int, span: int) -> int:
        """Return the colour with this lead on the line through two whose leads differ by `span`."""
        shifts = self.canvas.shifts
        line = near & ~(255 << shifts[0]) | lead << shifts[0]
        if self.canvas.is_tinted:
            along = lead - sample_of(near, shifts[0])
            share = 65536 // abs(span) * (along if span > 0 else -along) if span else 0
            for channel in range(1, 3):
                own, other = sample_of(near, shifts[channel]), sample_of(far, shifts[channel])
                step = share * (other - own) + 32768 >> 16 if span else along
                line ^= (own ^ clamp(own + step, 0, 255)) << shifts[channel]
        return line

    def code_followers(self, at: int, lead: int, line: int, latest: int, older: int) -> int:
        pixels, above, first = self.pixels, at - self.width, self.canvas.shifts[0]
        w_rise, n_rise = (
            lead - sample_of(pixels[at - 1], first),
            lead - sample_of(pixels[above], first),
        )
        nw_rise, ne_rise = (
            lead - sample_of(pixels[above - 1], first),
            lead - sample_of(pixels[above + 1], first),
        )
        lead_miss = miss = median_edge(w_rise, n_rise, nw_rise)
        colour, latest_miss = self.canvas.filler | lead << first, 0
        for channel in range(1, self.canvas.channels):
            shift = self.canvas.shifts[channel]
            tint = self.canvas.is_tinted and channel < 3
            w, n = (
                sample_of(pixels[at - 1], shift) + tint * w_rise,
                sample_of(pixels[above], shift) + tint * n_rise,
            )
            nw = sample_of(pixels[above - 1], shift) + tint * nw_rise
            ne = sample_of(pixels[above + 1], shift) + tint * ne_rise
            predicted, on_line = median_edge(w, n, nw), sample_of(line, shift)
            if tint:
                predicted = clamp(2 * on_line + predicted + (w + n + 1 >> 1) + 2 >> 2, 0, 255)
            if channel != 2:
                miss, latest_miss = lead_miss, sample_of(older, shift) - predicted
            spread = 2 * magnitude(abs(w - n) + abs(w - nw) + abs(n - ne), 7) + (miss == 0)
            number, table = (
                folded(sample_of(pixels[at], shift) - predicted, 255),
                256 * (channel - 1),
            )
            from_latest = signed_class(sample_of(latest, shift) - predicted)
            from_line = signed_class(on_line - predicted)
            token = self.coder.mixed(
                FOLLOWER_SYMBOL,
                token_of(number) if self.coder.encoding else 0,
                FOLLOWER_BY_LINE + 16 * (table + 16 * from_line + signed_class(miss)),
                FOLLOWER_BY_SPREAD + 16 * (table + 16 * signed_class(ne - predicted) + spread),
                FOLLOWER_BY_LATEST + 16 * (table + 16 * from_latest + signed_class(latest_miss)),
                0, 0, 0, 0,
            )  # fmt: skip
            miss = unfolded(self.coder.rest_of_token(token, number, 0, 8))
            sample = predicted + miss & 255
            colour, latest_miss = colour | sample << shift, sample - sample_of(latest, shift)
        return colour
