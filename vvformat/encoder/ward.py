"""Ward's merging of weighted points, in near-linear time: the start for k-means."""

import math
from collections.abc import Iterator

import numpy as np

from vvformat.ndarrays import Array

BUCKET_SIZE = 256
"""Points look for their nearest neighbour among this many. Each round deals new buckets."""

DIRECTION_SAMPLE = 48
HUB_FACTOR = 4
LEAST_MERGED_SHARE = 1 / 64
"""Merging under a threshold ends with the round that removes less than this share."""


def ward(
    points: Array,
    weights: Array,
    groups: Array,
    rng: np.random.Generator,
    *,
    most: int,
    threshold: float = 0.0,
    uses: Array | None = None,
    bucket_size: int = BUCKET_SIZE,
) -> Array:
    """The cluster of each point, after merging to `most` and on while it costs under `threshold`.

    Merging two clusters adds `wa * wb / (wa + wb) * |a - b| ** 2` to the squared error. Points
    of different groups never merge, so there must be no more groups than `most`.

    With `uses`, a merge also saves the entropy of telling those apart, and its cost is divided
    by one plus that entropy.
    """
    clusters = np.arange(len(points))
    points, weights = points - points.mean(axis=0), weights.astype(points.dtype)
    while len(points) > most or (threshold and len(points) > 1):
        count, excess = len(points), len(points) - most
        nearest, costs = _nearest(points, weights, groups, uses, rng, bucket_size)
        into = _merges(nearest, costs, weights, excess, threshold)
        gone = np.flatnonzero(into != np.arange(count))

        np.add.at(weights, into[gone], weights[gone])
        shares = weights[gone] / weights[into[gone]]
        np.add.at(points, into[gone], shares[:, None] * (points[gone] - points[into[gone]]))
        stays = np.ones(count, bool)
        stays[gone] = False
        renumbered = np.cumsum(stays) - 1
        renumbered[gone] = renumbered[into[gone]]
        clusters = renumbered[clusters]
        uses = None if uses is None else np.bincount(renumbered, uses)
        points, weights, groups = points[stays], weights[stays], groups[stays]

        if excess <= 0 and len(gone) <= LEAST_MERGED_SHARE * count:
            break
        if len(gone) == 0:  # the points of each group fell into different buckets
            bucket_size *= 2
    return clusters


def _merges(nearest: Array, costs: Array, weights: Array, excess: int, threshold: float) -> Array:
    """The point that each one joins in this round: itself, if it stays."""
    # No merge that will have to be made anyway costs less than this.
    certain = np.partition(costs, excess)[excess] if excess > 0 else -math.inf
    here = np.arange(len(costs))
    # Two points that are each other's nearest merge sooner or later, whatever else does.
    is_paired = (nearest[nearest] == here) & (costs < math.inf)
    is_lighter = np.where(weights == weights[nearest], nearest < here, weights < weights[nearest])
    joins = is_paired & is_lighter
    # So do light points that crowd round a heavy one, which they hardly move.
    is_hub = (is_paired & ~joins)[nearest]
    joins |= is_hub & (HUB_FACTOR * weights < weights[nearest]) & (costs < math.inf)

    cheapest = np.flatnonzero(joins)[np.argsort(costs[joins], kind="stable")]
    needed = min(excess, max(1, int(np.count_nonzero(costs[cheapest] <= certain))))
    gone = cheapest[: max(needed, int(np.count_nonzero(costs[cheapest] < threshold)))]
    here[gone] = nearest[gone]
    return here


def _nearest(
    points: Array,
    weights: Array,
    groups: Array,
    uses: Array | None,
    rng: np.random.Generator,
    bucket_size: int,
) -> tuple[Array, Array]:
    """For each point, the cheapest one in its bucket to merge with, and what that costs."""
    nearest, costs = np.empty(len(points), np.intp), np.empty(len(points))
    grouped = groups.min() < groups.max()
    for members in _buckets(points, groups if grouped else None, rng, bucket_size):
        near = points[members]
        near -= near[0].copy()  # small numbers keep the difference of squares accurate
        cost = near @ near.T
        squares, lightness = cost.diagonal().copy(), 1 / weights[members]
        cost *= -2
        cost += squares[:, None] + squares
        cost /= lightness[:, None] + lightness
        if uses is not None:
            apart = uses[members].astype(np.float32) + np.float32(1e-6)
            together, own = apart[:, None] + apart, apart * np.log2(apart)
            cost /= 1 + np.maximum(0, together * np.log2(together) - (own[:, None] + own))
        if grouped:
            cost[groups[members, None] != groups[members]] = math.inf
        np.fill_diagonal(cost, math.inf)
        best = cost.argmin(axis=1)
        nearest[members], costs[members] = members[best], cost[np.arange(len(best)), best]
    return nearest, costs


def _buckets(
    points: Array, groups: Array | None, rng: np.random.Generator, bucket_size: int
) -> Iterator[Array]:
    """Cut the points across their main direction, again and again, at slightly random places."""
    pending = [np.arange(len(points))]
    while pending:
        members = pending.pop()
        if len(members) <= bucket_size:
            yield members
            continue
        sample = points[members[rng.integers(len(members), size=DIRECTION_SAMPLE)]]
        sample -= sample.mean(axis=0)
        blend = sample @ sample[0]
        along = points[members] @ (blend / (np.abs(blend).max() or 1) @ sample)
        cut = int(len(members) * rng.uniform(0.35, 0.65))
        order = np.argsort(along) if groups is None else np.lexsort((along, groups[members]))
        pending += [members[order[:cut]], members[order[cut:]]]
