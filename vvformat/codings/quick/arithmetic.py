"""Small functions on samples that all of the quick coding's models use (SPEC.md, section 13.3)."""

from vvformat.codings.quick.constants import HASH_FACTOR
from vvformat.codings.quick.kernel import bit_length, byte_pointer
from vvformat.constants import U32

TOKEN_TABLE = memoryview(bytearray([0, 1, 2, 3, 4, 5, 6, 7, 9, 11, 15, 19, 27, 43, 75, 139]))
TOKEN_STARTS = byte_pointer(TOKEN_TABLE)
"""The least folded residual of each token. The last token is the escape."""
WIDTH_TABLE = memoryview(bytearray([0, 0, 0, 0, 0, 0, 0, 1, 1, 2, 2, 3, 4, 5, 6, 0]))
TOKEN_BITS = byte_pointer(WIDTH_TABLE)
"""The raw bits that follow each token."""


def new_words(count: int) -> memoryview:
    return memoryview(bytearray(4 * count)).cast("I")


def new_bytes(count: int) -> memoryview:
    return memoryview(bytearray(count))


def hashed(key: int, pixel: int) -> int:
    """Return a key that depends on one more pixel. Its high bits are the best mixed."""
    return (key + pixel) * HASH_FACTOR & U32


def sample_of(pixel: int, shift: int) -> int:
    return pixel >> shift & 255


def clamp(number: int, least: int, most: int) -> int:
    return max(least, min(most, number))


def median_edge(west: int, north: int, north_west: int) -> int:
    """Predict a sample as JPEG-LS does."""
    return clamp(west + north - north_west, min(west, north), max(west, north))


def magnitude(number: int, most: int) -> int:
    """Return the bit length of a number's absolute value, up to `most`."""
    return min(bit_length(abs(number)), most)


def signed_class(number: int) -> int:
    """Return 7 for zero, and less or more for negative or positive numbers on a scale of bits."""
    steps = min(bit_length(abs(number) - (number != 0)) + (number != 0), 7)
    return 7 - steps if number < 0 else 7 + steps


def folded(residual: int, mask: int) -> int:
    """Number the residuals modulo `mask + 1` in the order 0, -1, 1, -2, 2 and so on."""
    residual &= mask
    return 2 * (mask - residual) + 1 if 2 * residual > mask else 2 * residual


def unfolded(number: int) -> int:
    return number >> 1 ^ -(number & 1)


def token_of(number: int) -> int:
    token = min(number, 7)
    while token < 15 and TOKEN_STARTS[token + 1] <= number:
        token += 1
    return token
