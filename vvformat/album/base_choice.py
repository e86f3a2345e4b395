"""Group the drafts, and choose which pictures of each group go into its base."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from vvformat.album.drafts import Draft
from vvformat.ndarrays import Array
from vvformat.tree.skeleton import Skeleton

MOST_BASES, MOST_BASE_BYTES, MOST_BASE_FRAMES = 16, 1 << 19, 512
"""The most bases in an album, and the most estimated bytes and frames in one base.

A base then decodes in about half a second at most, and all of them fit in a reader's memory.
"""
GROUP_BYTES, MOST_SAMPLED = 4 * MOST_BASE_BYTES, 1024
"""The usual limit on a group's coded bytes, and the most drafts considered for its base."""
OWN_FAMILY = 16
"""The number of pictures in one grey mode or palette from which they get bases of their own.

Fewer than that are grouped with the colour pictures.
"""

MOST_SHARE = 1 / 3
"""The largest share of the candidate pictures that may go into a base.

Most members thus keep their content in their own piece.
"""
TRAINING_SHARE, TRAINING_BYTES = 1 / 4, 1 << 15
"""The share of the candidates, and the bytes, up to which a base is topped up with any pictures.

Even pictures that share no blocks with the others train the model's statistics.
"""
LEAST_GAIN = 0.25
"""The least that a picture must save the others, as a share of the bytes it adds to the base."""

SPREAD = np.uint64(0x9E3779B97F4A7C15)
"""The multiplier for hashing, which is 2**64 divided by the golden ratio."""


def groups_of(drafts: Sequence[Draft], most: int) -> list[list[Draft]]:
    """Split the drafts into at most `most` groups, each of which one mode can hold.

    The order is kept within a group, because pictures with neighbouring names tend to be alike.
    """
    looks = Counter((draft.mode, draft.palette) for draft in drafts)
    families = defaultdict[object, list[Draft]](list)
    for draft in drafts:
        look = draft.mode, draft.palette
        apart = not draft.mode.fits_rgba or (draft.mode.channels == 1 and looks[look] >= OWN_FAMILY)
        families[look if apart else None].append(draft)
    largest = sorted(families.values(), key=len, reverse=True)[:most]
    largest = [family for family in largest if len(family) > 1]
    total = sum(draft.cost for family in largest for draft in family)
    each = max(GROUP_BYTES, -(-total // (most - len(largest) + 1)))
    return [group for family in largest for group in _runs(family, each) if len(group) > 1]


def by_mode_and_palette(drafts: Sequence[Draft]) -> list[list[Draft]]:
    """Group the drafts that have the same grey mode or palette.

    This is a second try for drafts that gained nothing from a base in colour.
    """
    families = defaultdict[object, list[Draft]](list)
    for draft in drafts:
        if draft.mode.fits_rgba and draft.mode.channels == 1:
            families[draft.mode, draft.palette].append(draft)
    return [family for family in families.values() if 1 < len(family) < OWN_FAMILY]


def _runs(family: list[Draft], most_bytes: int) -> Iterator[list[Draft]]:
    """Split a family into consecutive runs of similar cost, each of about `most_bytes` or less."""
    ends = np.cumsum([draft.cost for draft in family])
    count = -(-int(ends[-1]) // most_bytes)
    numbers = (ends - 1) * count // ends[-1]
    for number in range(count):
        yield [family[place] for place in np.flatnonzero(numbers == number)]


def sample_of(group: list[Draft]) -> list[Draft]:
    """Return the candidates for a group's base, which are few enough to hold in memory."""
    small = [draft for draft in group if draft.cost <= MOST_BASE_BYTES]
    step = max(1, len(small) / MOST_SAMPLED, sum(draft.cost for draft in small) / (2 * GROUP_BYTES))
    return [small[int(place)] for place in np.arange(0, len(small), step)]


def choose(skeletons: Sequence[Skeleton], costs: Sequence[int]) -> list[int]:
    """Return the sorted indices of the skeletons to put in the base.

    The choice is greedy, by `_Cover.gain`. `costs` has each picture's coded size in bytes.
    """
    cover = _Cover(skeletons, costs)
    most = max(1, int(MOST_SHARE * len(costs)))
    queue = [(-cover.gain(place), place) for place in range(len(costs))]
    heapq.heapify(queue)
    while queue and len(cover.chosen) < most:
        _, place = heapq.heappop(queue)
        # A gain seldom rises as the base grows, so only the best candidate's is computed again.
        gain = cover.gain(place)
        if queue and gain < -queue[0][0]:
            heapq.heappush(queue, (-gain, place))
        elif gain < LEAST_GAIN:
            break
        else:
            cover.take(place)
    wanted = max(1, int(TRAINING_SHARE * len(costs)))
    for place in sorted(range(len(costs)), key=lambda place: place * int(SPREAD) % (1 << 64)):
        if len(cover.chosen) < wanted and cover.bytes + cover.cost(place) <= TRAINING_BYTES:
            cover.take(place)
    return sorted(cover.chosen)


class _Cover:
    """Tracks which 4x4 blocks the base has so far, and estimates what a picture would add.

    Each picture's coded bytes are taken to be spread evenly over its distinct 4x4 blocks.
    """

    def __init__(self, skeletons: Sequence[Skeleton], costs: Sequence[int]) -> None:
        hashes = [_leaf_hashes(skeleton) for skeleton in skeletons]
        lengths = [len(each) for each in hashes]
        numbers = np.unique(np.concatenate(hashes), return_inverse=True)[1]
        self._leaves = np.split(numbers, np.cumsum(lengths[:-1], dtype=int))
        # A block's price is in 256ths of a byte. It is an integer so that all machines choose
        # alike.
        self._prices = [1 + 256 * cost // n for cost, n in zip(costs, lengths, strict=True)]
        self._demand = np.bincount(numbers, np.repeat(self._prices, lengths)).astype(np.int64)
        self._frames = [len(skeleton.roots) for skeleton in skeletons]
        self.chosen: set[int] = set()
        self.bytes = self._frames_taken = 0

    def cost(self, place: int) -> int:
        """Estimate the bytes that this picture would add to the base."""
        return self._prices[place] * int(np.count_nonzero(self._demand[self._leaves[place]])) // 256

    def gain(self, place: int) -> float:
        """Estimate the bytes that the others would save for each byte this picture adds."""
        cost = self.cost(place)
        return (int(self._demand[self._leaves[place]].sum()) // 256 - cost) / (cost + 1)

    def take(self, place: int) -> None:
        """Add this picture to the base, if it fits."""
        size, frames = self.bytes + self.cost(place), self._frames_taken + self._frames[place]
        if place not in self.chosen and size <= MOST_BASE_BYTES and frames <= MOST_BASE_FRAMES:
            self.bytes, self._frames_taken = size, frames
            self._demand[self._leaves[place]] = 0
            self.chosen.add(place)


def _leaf_hashes(skeleton: Skeleton) -> Array:
    """Return a hash of the pixels of each distinct 4x4 block."""
    hashes = skeleton.values.astype(np.uint64)
    for children in skeleton.children[:-3:-1]:
        quadrants, hashes = hashes[children.reshape(-1, 4).T], np.ones(len(children), np.uint64)
        for quadrant in quadrants:
            hashes = (hashes ^ hashes >> np.uint64(29)) * SPREAD + quadrant
    return hashes
