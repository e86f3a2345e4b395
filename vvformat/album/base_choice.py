"""Which drafts go together, and which of their pictures make the best base."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from vvformat.album.drafts import Draft
from vvformat.ndarrays import Array
from vvformat.tree.skeleton import Skeleton

MOST_BASES, MOST_BASE_BYTES, MOST_BASE_FRAMES = 16, 1 << 19, 512
"""A base takes about half a second to decode at most, and all of them fit in a reader's memory."""
GROUP_BYTES, MOST_SAMPLED = 4 * MOST_BASE_BYTES, 1024
OWN_FAMILY = 16
"""This many pictures in grey, or with one palette, are not coded as colours."""

MOST_SHARE = 1 / 3
"""Of a group's pictures, so that most members stand or fall alone."""
TRAINING_SHARE, TRAINING_BYTES = 1 / 4, 1 << 15
"""Even pictures that share no blocks teach the model, up to a point."""
LEAST_GAIN = 0.25
"""What a picture must save the others, as a share of what it adds to the base."""

SPREAD = np.uint64(0x9E3779B97F4A7C15)


def groups_of(drafts: Sequence[Draft], most: int) -> list[list[Draft]]:
    """Runs of drafts that one mode can hold. Neighbours by name tend to be alike."""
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


def by_looks(drafts: Sequence[Draft]) -> list[list[Draft]]:
    """Groups of one grey mode or one palette, for drafts that did not do well as colours."""
    families = defaultdict[object, list[Draft]](list)
    for draft in drafts:
        if draft.mode.fits_rgba and draft.mode.channels == 1:
            families[draft.mode, draft.palette].append(draft)
    return [family for family in families.values() if 1 < len(family) < OWN_FAMILY]


def _runs(family: list[Draft], most_bytes: int) -> Iterator[list[Draft]]:
    ends = np.cumsum([draft.cost for draft in family])
    count = -(-int(ends[-1]) // most_bytes)
    numbers = (ends - 1) * count // ends[-1]
    for number in range(count):
        yield [family[place] for place in np.flatnonzero(numbers == number)]


def sample_of(group: list[Draft]) -> list[Draft]:
    """Those that may go into the base, and are held in memory to choose among."""
    small = [draft for draft in group if draft.cost <= MOST_BASE_BYTES]
    step = max(1, len(small) / MOST_SAMPLED, sum(draft.cost for draft in small) / (2 * GROUP_BYTES))
    return [small[int(place)] for place in np.arange(0, len(small), step)]


def choose(skeletons: Sequence[Skeleton], costs: Sequence[int]) -> list[int]:
    """The places of those to put in the base, in order."""
    cover = _Cover(skeletons, costs)
    most = max(1, int(MOST_SHARE * len(costs)))
    queue = [(-cover.gain(place), place) for place in range(len(costs))]
    heapq.heapify(queue)
    while queue and len(cover.chosen) < most:
        _, place = heapq.heappop(queue)
        gain = cover.gain(place)  # which is seldom more than it was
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
    """Estimates bytes by spreading each picture's cost evenly over its distinct 4x4 blocks."""

    def __init__(self, skeletons: Sequence[Skeleton], costs: Sequence[int]) -> None:
        hashes = [_leaf_hashes(skeleton) for skeleton in skeletons]
        lengths = [len(each) for each in hashes]
        numbers = np.unique(np.concatenate(hashes), return_inverse=True)[1]
        self._leaves = np.split(numbers, np.cumsum(lengths[:-1], dtype=int))
        # In 256ths of a byte, and whole, so that every machine chooses the same.
        self._prices = [1 + 256 * cost // n for cost, n in zip(costs, lengths, strict=True)]
        self._demand = np.bincount(numbers, np.repeat(self._prices, lengths)).astype(np.int64)
        self._frames = [len(skeleton.roots) for skeleton in skeletons]
        self.chosen: set[int] = set()
        self.bytes = self._frames_taken = 0

    def cost(self, place: int) -> int:
        return self._prices[place] * int(np.count_nonzero(self._demand[self._leaves[place]])) // 256

    def gain(self, place: int) -> float:
        """What the others would save, for each byte that it would add to the base."""
        cost = self.cost(place)
        return (int(self._demand[self._leaves[place]].sum()) // 256 - cost) / (cost + 1)

    def take(self, place: int) -> None:
        """Unless the base would be too large."""
        size, frames = self.bytes + self.cost(place), self._frames_taken + self._frames[place]
        if place not in self.chosen and size <= MOST_BASE_BYTES and frames <= MOST_BASE_FRAMES:
            self.bytes, self._frames_taken = size, frames
            self._demand[self._leaves[place]] = 0
            self.chosen.add(place)


def _leaf_hashes(skeleton: Skeleton) -> Array:
    hashes = skeleton.values.astype(np.uint64)
    for children in skeleton.children[:-3:-1]:
        quadrants, hashes = hashes[children.reshape(-1, 4).T], np.ones(len(children), np.uint64)
        for quadrant in quadrants:
            hashes = (hashes ^ hashes >> np.uint64(29)) * SPREAD + quadrant
    return hashes
