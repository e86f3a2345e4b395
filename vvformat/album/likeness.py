"""How much pictures have in common, and a hierarchy that puts like ones above each other."""

from collections.abc import Sequence

import numpy as np

from vvformat.ndarrays import Array, Numbers

MIXERS = tuple(map(np.uint32, (0x9E3779B1, 0x85EBCA6B, 0xC2B2AE35, 0x27D4EB2F)))
"""Odd multipliers for hashing."""
SMALL_PICTURE = 1 << 15
SPARSE_BITS, DENSE_BITS = 4, 2
"""One feature in 2 to this power is kept, among large pictures and among small ones."""
MOST_FEATURES = 1 << 15
"""Of the features that several pictures have, this many are compared."""


def sampling_bits(areas: Sequence[int]) -> int:
    return DENSE_BITS if sum(areas) < SMALL_PICTURE * len(areas) else SPARSE_BITS


def features_of(values: Numbers, bits: int) -> Numbers:
    """Return a sample of hashes of the picture's detail, which like pictures have in common.

    Some stand for the pixels of a 4x4 block wherever it lies, and some for the edges in a block at
    one place, whatever their colours. Whether one is kept depends only on the hash.
    """
    if min(values.shape) < 5:
        return np.zeros(0, np.uint32)
    edges = (values[1:, 1:] != values[1:, :-1]) + 2 * (values[1:, 1:] != values[:-1, 1:]).view("u1")
    blocks = _block_hashes(values)
    is_corner = edges[: len(blocks), : blocks.shape[1]] == 3
    rows, columns = (side // 4 * 4 for side in edges.shape)
    cells = edges[:rows, :columns].reshape(rows // 4, 4, columns).astype(np.uint32)
    shapes = cells[:, 0] + 4 * cells[:, 1] + 16 * cells[:, 2] + 64 * cells[:, 3]
    shapes = shapes.astype(np.uint8).view(np.uint32).reshape(-1)
    places = np.flatnonzero(shapes)
    placed = _mixed(shapes[places], places.astype(np.uint32) + np.uint32(values.size), MIXERS[0])
    hashes = np.concatenate([blocks[is_corner], placed])
    return np.unique(hashes[hashes >> 32 - bits == 0])


def _block_hashes(values: Numbers) -> Numbers:
    hashes = _mixed(values[:, :-1], values[:, 1:], MIXERS[0])
    hashes = _mixed(hashes[:, :-2], hashes[:, 2:], MIXERS[1])
    hashes = _mixed(hashes[:-1], hashes[1:], MIXERS[2])
    return _mixed(hashes[:-2], hashes[2:], MIXERS[3])


def _mixed(first: Numbers, second: Numbers, mixer: np.uint32) -> Numbers:
    hashes = first * mixer
    hashes ^= hashes >> 15
    hashes += second
    hashes *= mixer
    return hashes


class SharedFeatures:
    """Knows which features each picture has, among those that occur in more than one."""

    def __init__(self, features: Sequence[Numbers]) -> None:
        distinct, counts = np.unique(np.concatenate(features), return_counts=True)
        common = distinct[counts > 1][:MOST_FEATURES]
        self._has = np.array([np.isin(common, each, assume_unique=True) for each in features])
        self._counts = [
            int(each.searchsorted(common[-1], "right")) if len(common) else 0 for each in features
        ]
        # Floats multiply quickly, and hold these sums exactly, so all machines choose alike.
        matrix = self._has.astype(np.float32)
        self.shared: Array = (matrix @ matrix.T).astype(np.int64)
        """The number of features that each two pictures share."""

    def sources_for(self, picture: int, candidates: Sequence[int], least_share: float) -> list[int]:
        """Return the places of the candidates that each add the most to what those before have."""
        missing, chosen = self._has[picture].copy(), list[int]()
        has = self._has[list(candidates)]
        while len(chosen) < len(candidates):
            gains = np.count_nonzero(has & missing, axis=1)
            if gains[best := int(gains.argmax())] <= least_share * self._counts[picture]:
                break
            chosen.append(best)
            missing &= ~has[best]
        return chosen

    def hierarchy(self) -> list[tuple[int, int | None]]:
        """Return each picture with the one above it, from the top down.

        The pictures are joined to those most like them in a spanning tree. Its centre goes on top,
        and under it go the centres of the branches, and so on. That is at most log2 levels, and of
        any two pictures that were joined, one is above the other.
        """
        links, order = self._spanning_tree(), list[tuple[int, int | None]]()
        branches: list[tuple[int, int | None]] = [(0, None)]
        for start, above in branches:
            centre = _centre_of(links, start)
            order.append((centre, above))
            for other in links[centre]:
                links[other].remove(centre)
                branches.append((other, centre))
        return order

    def _spanning_tree(self) -> list[list[int]]:
        """Return each picture's neighbours, by Prim's algorithm."""
        count, numbers = len(self.shared), np.arange(len(self.shared))
        # Neighbours by name tend to be alike, which settles ties.
        weights = count * self.shared - abs(numbers[:, None] - numbers)
        links: list[list[int]] = [[] for _ in range(count)]
        best, nearest, is_out = weights[0].copy(), np.zeros(count, int), numbers > 0
        while is_out.any():
            new = int(numbers[is_out][best[is_out].argmax()])
            links[new].append(int(nearest[new]))
            links[nearest[new]].append(new)
            is_out[new] = False
            nearest[weights[new] > best] = new
            best = np.maximum(best, weights[new])
        return links


def _centre_of(links: list[list[int]], start: int) -> int:
    """Return the node of a tree whose removal leaves no branch with more than half of its nodes."""
    walk: list[tuple[int, int]] = [(start, -1)]
    for node, before in walk:
        walk += [(other, node) for other in links[node] if other != before]
    sizes = {node: 1 for node, _ in walk}
    for node, before in reversed(walk):
        if 2 * sizes[node] > len(walk):
            return node
        sizes[before] += sizes[node]
    raise AssertionError("the start has all the nodes under it")
