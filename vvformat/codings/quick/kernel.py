"""The quick coding's work on rows of lanes (SPEC.md, sections 13.3 and 13.8).

Compiled, `kernel.h` does the same in vector registers, and this file is not used. Neither checks an
index: the modules that call them keep every index in range by construction.

To find an interval, a decoder gives the `slot` that it has read, and an encoder gives -1 and the
symbol.
"""

from bisect import bisect_right
from itertools import accumulate
from typing import NamedTuple

from vvformat.codings.quick.constants import MOST_TAP, OWN_TAPS

CERTAIN, WHOLE = 32752, 32768
"""Probabilities add up to the first. Each symbol gets 1 more, and the last gets what is left."""
OWN_WEIGHTS = 56
"""Where the weights of a pixel's own samples start, after those of its neighbours."""


class Interval(NamedTuple):
    """The slots that stand for a symbol."""

    start: int
    size: int
    symbol: int


def mixed_interval(
    lanes: memoryview, coding: int, a: int, b: int, c: int, d: int, e: int,
    excluded: int, penalty: int, slot: int, symbol: int,
) -> Interval:  # fmt: skip
    """Add up rows of log-odds, find the symbol's interval by their softmax, and train the rows.

    `coding` is one of the packed numbers of `constants.py`, and says how many of the rows `a` to
    `e` count. Each symbol whose bit is set in `excluded` loses `penalty`.
    """
    size, count, fresh = 8 * (coding & 3), coding >> 2 & 7, coding >> 5 & 7
    rows, odds = (a, b, c, d, e)[:count], [0] * size
    for row in rows:
        odds = [_clamped(odds[lane] + lanes[row + lane]) for lane in range(size)]
    odds = [_clamped(each - penalty * (excluded >> lane & 1)) for lane, each in enumerate(odds)]
    most, top = max(odds), 128 * (13 - size // 8) - 1
    exponents = [(max(each - most, -8192) >> 2) + top for each in odds]
    weights = [(128 + (each & 127)) << 5 >> 12 - (each >> 7) for each in exponents]
    factor = (CERTAIN << 16) // sum(weights)
    before = accumulate(weights[:-1], initial=0)
    starts = [(each * factor >> 16) + lane for lane, each in enumerate(before)]
    interval = _interval(starts, slot, symbol)
    for number, row in enumerate(rows):
        rate = coding >> 8 & 1023 if number < count - fresh else coding >> 18
        for lane, weight in enumerate(weights):
            error = CERTAIN * (lane == interval.symbol) - (weight * factor >> 16)
            lanes[row + lane] = _clamped(lanes[row + lane] + (error * rate + 32768 >> 16))
    return interval


def cumulative_interval(lanes: memoryview, row: int, slot: int, symbol: int) -> Interval:
    """Find the interval in one row of 16 starts, and move those in favour of the symbol."""
    interval = _interval(lanes[row : row + 16].tolist(), slot, symbol)
    for lane in range(16):
        lanes[row + lane] += CERTAIN * (lane > interval.symbol) + lane - lanes[row + lane] >> 7
    return interval


def _interval(starts: list[int], slot: int, symbol: int) -> Interval:
    if slot >= 0:
        symbol = bisect_right(starts, slot) - 1
    return Interval(starts[symbol], [*starts, WHOLE][symbol + 1] - starts[symbol], symbol)


def gather_taps(
    taps: memoryview, channel: int, pixels: memoryview, at: int, width: int,
    shift: int, mask: int, base: int, scale: int, is_tinted: bool,
) -> None:  # fmt: skip
    """Store how far eight neighbours' samples are above `base`.

    The taps of a tinted channel are taken relative to those of the lead.
    """
    above, higher = at - width, at - 2 * width
    places = above - 2, above - 1, above, above + 1, at - 2, at - 1, higher, higher + 1
    for lane, place in enumerate(places):
        tap = max(-MOST_TAP, min(MOST_TAP, 16 * ((pixels[place] >> shift & mask) - base) >> scale))
        taps[8 * channel + lane] = tap - taps[lane] * is_tinted


def weigh_taps(taps: memoryview, channel: int, lanes: memoryview, weights: int) -> int:
    """Return the weighted sum of the taps that predict a channel, in eighths."""
    total = 8192
    for first, row in _rows_of(channel, weights):
        total += sum(taps[first + lane] * lanes[row + lane] for lane in range(8))
    for source in range(channel % 3):
        total += taps[OWN_TAPS + source] * lanes[weights + OWN_WEIGHTS + 2 * channel + source]
    return ((total + (1 << 31)) % (1 << 32) - (1 << 31)) >> 14


def train_weights(
    taps: memoryview, channel: int, lanes: memoryview, weights: int, push: int
) -> None:
    """Move a channel's weights along their taps, by less where those have more energy."""
    for first, row in _rows_of(channel, weights):
        energy = sum(tap * tap for tap in taps[first : first + 8])
        step = _clamped(push >> ((energy >> 8) + 64).bit_length())
        pairs = [(first + lane, row + lane) for lane in range(8)]
        if (source := first // 8) < channel:
            pairs.append((OWN_TAPS + source, weights + OWN_WEIGHTS + 2 * channel + source))
        for tap, weight in pairs:
            lanes[weight] = _clamped(lanes[weight] + (taps[tap] * step + 65536 >> 17))


def _rows_of(channel: int, weights: int) -> list[tuple[int, int]]:
    """Return where each eight taps of a channel start, and where their weights do.

    Each of the first three channels weighs those before it too. The fourth weighs only itself.
    """
    first_row = weights + 4 * channel * (channel + 1)
    sources = [3] if channel == 3 else range(channel + 1)
    return [(8 * source, first_row + 8 * place) for place, source in enumerate(sources)]


def _clamped(number: int) -> int:
    return max(-32768, min(32767, number))


def fill_words(words: memoryview, at: int, count: int, word: int) -> None:
    for place in range(at, at + count):
        words[place] = word


def fill_bytes(data: memoryview, at: int, count: int, byte: int) -> None:
    data[at : at + count] = bytes([byte]) * count


def copy_pixels(pixels: memoryview, at: int, count: int, offset: int) -> None:
    """Copy forwards, so that a source that overlaps its target repeats."""
    for place in range(at, at + count, offset):
        length = min(offset, at + count - place)
        pixels[place : place + length] = pixels[place - offset : place - offset + length]


def narrow_words(
    data: memoryview, to: int, words: memoryview, at: int, count: int, shift: int
) -> None:
    """Store the low byte of each `word >> shift`."""
    data[to : to + count] = bytes(word >> shift & 255 for word in words[at : at + count])


def repeats(pixels: memoryview, at: int, count: int, offset: int) -> bool:
    """Return whether these pixels equal those that lie `offset` before them."""
    return pixels[at : at + count] == pixels[at - offset : at - offset + count]


def pair_at(data: memoryview, at: int) -> int:
    """Return the little-endian number in two bytes."""
    return data[at] | data[at + 1] << 8


def bit_length(number: int) -> int:
    return number.bit_length()


# Compiled, these four give a C pointer to the start of a buffer, which the caller must keep alive.


def word_pointer(words: memoryview) -> memoryview:
    return words


def long_pointer(longs: memoryview) -> memoryview:
    return longs


def lane_pointer(lanes: memoryview) -> memoryview:
    return lanes


def byte_pointer(data: memoryview) -> memoryview:
    return data
