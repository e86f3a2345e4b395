"""Jacquin's fractal block coding in its most basic form: the paper's baseline (its section 4).

Each small block is coded as `alpha * large + beta`, where `large` is one of the blocks of twice
the side, shrunk. Applying that map again and again converges, from any start, to the picture.
"""

import numpy as np

from vvformat.ndarrays import Array

__all__ = ["decode", "encode"]

ALPHA_BITS, BETA_BITS = 4, 9
ALPHAS = np.arange(-7, 9) / 8.25
"""The sixteen values of alpha. They include 0, and lie between -1 and 1 so the map contracts."""

MIDDLE = 128
"""The grey about which contrast is scaled, so that beta is from -124 to 379 and fits 9 bits."""
LEAST_BETA = -128

PAIRS_AT_ONCE = 1 << 18
"""The number of pairs of a small and a large block that are compared in one batch."""
MOST_ITERATIONS = 64
SETTLED = 0.01
"""Decoding stops once an iteration changes every pixel by less than this many grey levels."""


def encode(pixels: Array, side: int) -> bytes:
    """Return the packed (large block, alpha, beta) of each small block, found by full search.

    `pixels` is a uint8 array whose height and width are multiples of `2 * side`. As in the paper's
    count of bytes, there is no header: the decoder is told the size and the side.
    """
    pixels = np.asarray(pixels)
    if pixels.ndim != 2 or pixels.dtype != np.uint8:
        raise TypeError(f"pixels must be a 2-D uint8 array, not {pixels.shape} of {pixels.dtype}")
    widths = _field_widths(pixels.shape[::-1], side)
    small, large = _blocks(pixels.astype(np.float32), side), _large_blocks(pixels, side)
    small_means, large_means = small.mean(axis=1), large.mean(axis=1)
    small, large = small - small_means[:, None], (large - large_means[:, None]).astype(np.float32)

    step = max(1, PAIRS_AT_ONCE // len(large))
    found = [_search(small[start : start + step], large) for start in range(0, len(small), step)]
    numbers, alphas = map(np.concatenate, zip(*found, strict=True))
    betas = np.rint(small_means - ALPHAS[alphas] * large_means[numbers]).astype(int) - LEAST_BETA
    fields = zip((numbers, alphas, betas), widths, strict=True)
    bits = [field[:, None] >> np.arange(width) & 1 for field, width in fields]
    return np.packbits(np.hstack(bits).astype(np.uint8)).tobytes()


def decode(data: bytes, size: tuple[int, int], side: int) -> Array:
    """Return the uint8 pixels of an image of `size` (width, height), iterating from flat grey."""
    widths, (width, height) = _field_widths(size, side), size
    count = width * height // side**2
    if len(data) != (expected := (count * sum(widths) + 7) // 8):
        raise ValueError(f"size {size} and side {side} take {expected} bytes, not {len(data)}")
    bits = np.unpackbits(np.frombuffer(data, np.uint8), count=count * sum(widths))
    fields = np.split(bits.reshape(count, -1), np.cumsum(widths)[:-1], axis=1)
    numbers, alphas, betas = (field @ (1 << np.arange(field.shape[1])) for field in fields)
    if numbers.max() >= count // 4:
        raise ValueError(f"the data names large block {numbers.max()} of {count // 4}")

    image = np.full((height, width), float(MIDDLE))
    for _ in range(MOST_ITERATIONS):
        small = ALPHAS[alphas, None] * _large_blocks(image, side)[numbers] + betas[:, None]
        rows = (small + LEAST_BETA).clip(0, 255).reshape(-1, width // side, side, side)
        before, image = image, rows.swapaxes(1, 2).reshape(height, width)
        if np.abs(image - before).max() < SETTLED:
            break
    return np.asarray(np.rint(image), np.uint8)


def _field_widths(size: tuple[int, ...], side: int) -> tuple[int, int, int]:
    if side < 1 or min(size) < 1 or any(length % (2 * side) for length in size):
        raise ValueError(f"the size {size} is not a multiple of twice the side {side}")
    return (size[0] * size[1] // (2 * side) ** 2 - 1).bit_length(), ALPHA_BITS, BETA_BITS


def _search(small: Array, large: Array) -> tuple[Array, Array]:
    """Return the best large block for each small one, and the index of its alpha.

    All blocks must have had their means subtracted.
    """
    products, energies = small @ large.T, np.maximum((large**2).sum(axis=1), 1e-6)
    spacing, first = float(ALPHAS[1] - ALPHAS[0]), float(ALPHAS[0])
    # The error is a parabola in alpha, so the best allowed one is nearest to the least-squares one.
    places = np.rint((products / energies - first) / spacing).clip(0, len(ALPHAS) - 1)
    alphas = places * spacing + first
    best = (alphas * (alphas * energies - 2 * products)).argmin(axis=1)
    return best, places[np.arange(len(best)), best].astype(int)


def _blocks(image: Array, side: int) -> Array:
    """Return the blocks in reading order, in the shape (blocks, side * side)."""
    rows = image.reshape(len(image) // side, side, -1, side)
    return rows.swapaxes(1, 2).reshape(-1, side * side)


def _large_blocks(image: Array, side: int) -> Array:
    halved = image.reshape(len(image) // 2, 2, -1, 2).mean(axis=(1, 3))
    return _blocks(halved - MIDDLE, side)
