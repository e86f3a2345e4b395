"""V-variable coding with the generalisations of the paper's last section: tilings, alpha and beta.

With `affine`, a child is `alpha * type + beta` and not just a type, so one type serves for all
pieces that have its shape, whatever their brightness and contrast.

For each level, the data holds its count of types in two bytes, and then its fields as the digits of
one mixed-radix number. The decoder is told the side, the tiling and whether the coding is affine.
"""

import math
from bisect import bisect_right
from collections.abc import Iterator

import numpy as np

from vvformat.encoder.kmeans import Pieces, cluster_by_weight
from vvformat.ndarrays import Array
from vvformat.study.tilings import QUADRANTS, Tiling

ALPHAS = np.array([0, *(2 ** (np.arange(-5, 3) / 2)), *(-(2 ** (np.arange(-4, 3) / 2)))])
BETAS = np.arange(-64, 64) * 2.0
MIDDLE = 128
COUNT_BYTES = 2
REFINEMENTS = 4


def encode(pixels: Array, v: int, tiling: Tiling = QUADRANTS, *, affine: bool = False) -> bytes:
    """Encode a square array of greys, with at most `v` types on each level."""
    types = tiling.greys_of(pixels)[None] - float(MIDDLE)
    uses: Array = np.ones(1)
    rng, data = np.random.default_rng(0), b""
    for _ in range(tiling.depth(len(pixels))):
        pieces, weights = (
            types.reshape(len(types) * tiling.children, -1),
            uses.repeat(tiling.children),
        )
        fields: list[tuple[Array, int]] = []
        if pieces.shape[1] == 1 and (affine or len(pieces) <= v):
            types, fields = pieces[:0], [(_greys(pieces), 256)]
        elif len(pieces) <= v:
            types, uses = pieces, weights
        elif affine:
            types, uses, fields = _by_shape(pieces, weights, v, rng)
        else:
            numbers = _clusters(pieces, weights, v, rng)
            types, uses = _weighted_sums(pieces, weights, numbers), np.bincount(numbers, weights)
            types /= uses[:, None]
            fields = [(numbers, len(types)), *[(_greys(types), 256)] * (pieces.shape[1] == 1)]
        data += len(types).to_bytes(COUNT_BYTES, "little") + _packed(fields)
    return data


def decode(data: bytes, side: int, tiling: Tiling = QUADRANTS, *, affine: bool = False) -> Array:
    levels, children, at, depth = [], tiling.children, 0, tiling.depth(side)
    for level in range(depth):
        count = int.from_bytes(data[at : at + COUNT_BYTES], "little")
        layout = _layout(children, count, last=level == depth - 1, affine=affine)
        start, at = at + COUNT_BYTES, at + COUNT_BYTES + _bytes_for(layout)
        levels.append(list(_unpacked(data[start:at], layout)))
        children = count * tiling.children
    if at != len(data):
        raise ValueError(f"these counts take {at} bytes, not {len(data)}")
    *numbers, greys = levels.pop()
    pieces = (greys[numbers[0]] if numbers else greys)[:, None] - float(MIDDLE)
    for fields in reversed(levels):
        pieces = pieces.reshape(len(pieces) // tiling.children, -1)
        if fields:
            pieces = pieces[fields[0]]
        if len(fields) > 1:
            pieces = ALPHAS[fields[1], None] * pieces + BETAS[fields[2], None]
    return tiling.picture_of(pieces.reshape(-1) + MIDDLE, side)


def most_v_within(
    budget: int, side: int, tiling: Tiling = QUADRANTS, *, affine: bool = False
) -> int:
    """Return the largest V whose data is sure to fit in `budget` bytes, or 1 if there is none."""

    def size(v: int) -> int:
        total, count, depth = 0, 1, tiling.depth(side)
        for level in range(1, depth + 1):
            children, last = count * tiling.children, level == depth
            count = (
                0 if last and (affine or children <= v) else min(children, v, 256 if last else v)
            )
            total += COUNT_BYTES + _bytes_for(_layout(children, count, last=last, affine=affine))
        return total

    return max(1, bisect_right(range(1, 1 << 13), budget, key=size))


def _layout(children: int, count: int, *, last: bool, affine: bool) -> list[tuple[int, int]]:
    """Return the number of digits and the radix of each of a level's fields."""
    if last:
        return [(children, count), (count, 256)] if count else [(children, 256)]
    if count == children:
        return []
    return [(children, base) for base in (count, len(ALPHAS), len(BETAS))[: 3 if affine else 1]]


def _by_shape(
    pieces: Array, weights: Array, v: int, rng: np.random.Generator
) -> tuple[Array, Array, list[tuple[Array, int]]]:
    """Cluster the pieces by gain-shape k-means.

    Return the types, their weights, and the fields that hold each piece's type, alpha and beta.
    """
    betas = abs(pieces.mean(axis=1)[:, None] - BETAS).argmin(axis=1)
    pieces = pieces - pieces.mean(axis=1, keepdims=True)
    lengths = np.linalg.norm(pieces, axis=1) + 1e-9
    # Signs are normalised against a ramp, so that a shape and its negative start in one cluster.
    ramp = np.linspace(-1, 1, pieces.shape[1])
    gains = np.where(pieces @ ramp < 0, -lengths, lengths)
    numbers = _clusters(pieces / gains[:, None], weights * lengths**2 + 1e-9, v, rng)
    for _ in range(REFINEMENTS):
        shapes = _weighted_sums(pieces, weights * gains, numbers)
        shapes /= np.linalg.norm(shapes, axis=1, keepdims=True) + 1e-30
        products = pieces @ shapes.T
        best = abs(products).argmax(axis=1)
        gains = products[np.arange(len(best)), best]
        used, numbers = np.unique(best, return_inverse=True)
    energies = np.bincount(numbers, weights * gains**2) + 1e-9
    scales = np.sqrt((np.bincount(numbers, weights * gains**4) + 1e-9) / energies)
    alphas = abs((gains / scales[numbers])[:, None] - ALPHAS).argmin(axis=1)
    uses = np.bincount(numbers, weights * ALPHAS[alphas] ** 2) + 1e-9
    fields = [(numbers, len(used)), (alphas, len(ALPHAS)), (betas, len(BETAS))]
    return shapes[used] * scales[:, None], uses, fields


def _clusters(pieces: Array, weights: Array, v: int, rng: np.random.Generator) -> Array:
    coverage = np.broadcast_to(weights[:, None, None], (len(pieces), 1, pieces.shape[1]))
    wrapped = Pieces(pieces[:, None, :, None], coverage.copy(), np.zeros(coverage.shape, np.uint8))
    most = min(v, 256) if pieces.shape[1] == 1 else v
    return np.unique(cluster_by_weight(wrapped, most, rng), return_inverse=True)[1]


def _weighted_sums(pieces: Array, weights: Array, numbers: Array) -> Array:
    sums = np.zeros((numbers.max() + 1, pieces.shape[1]))
    np.add.at(sums, numbers, pieces * weights[:, None])
    return sums


def _greys(pieces: Array) -> Array:
    return np.asarray(np.rint(pieces[:, 0] + MIDDLE).clip(0, 255), int)


def _bytes_for(layout: list[tuple[int, int]]) -> int:
    return ((math.prod(base**length for length, base in layout) - 1).bit_length() + 7) // 8


def _packed(fields: list[tuple[Array, int]]) -> bytes:
    number = 0
    for digits, base in reversed(fields):
        for digit in reversed(digits.tolist()):
            number = number * base + digit
    return number.to_bytes(_bytes_for([(len(digits), base) for digits, base in fields]), "little")


def _unpacked(data: bytes, layout: list[tuple[int, int]]) -> Iterator[Array]:
    number = int.from_bytes(data, "little")
    for length, base in layout:
        digits = np.empty(length, int)
        for place in range(length):
            number, digits[place] = divmod(number, base)
        yield digits
