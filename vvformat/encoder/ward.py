"""Approximate Ward's clustering of weighted points in near-linear time, to start k-means."""

import math
from collections.abc import Iterator

import numpy as np

from vvformat.ndarrays import Array

BUCKET_SIZE = 256
"""The most points in a bucket. Neighbours are sought within buckets, which change every round."""

DIRECTION_SAMPLE = 48
"""The number of points from which `_buckets` estimates the principal direction."""
HUB_FACTOR = 4
"""How many times heavier a point must be to absorb a neighbour besides its own nearest one."""
LEAST_MERGED_SHARE = 1 / 64
"""Merging under a threshold stops after a round that removes at most this share of the points."""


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
    """Return the cluster of each point.

    Points are merged until at most `most` clusters remain, and after that while a merge costs less
    than `threshold`. Merging two clusters adds `wa * wb / (wa + wb) * |a - b| ** 2` to the squared
    error. Points of different groups never merge, so there must be no more groups than `most`.

    `uses` says how often each point has to be coded. A merge then also saves the entropy of telling
    the two clusters apart, so its cost is divided by one plus that entropy.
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
        # No two points of one group shared a bucket, so the buckets must be larger.
        if len(gone) == 0:
            bucket_size *= 2
    return clusters


def _merges(nearest: Array, costs: Array, weights: Array, excess: int, threshold: float) -> Array:
    """Return the point that each point joins in this round, which is itself if it stays."""
    # At least `excess` more merges are needed, so those that cost no more than this are safe to
    # make.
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
    """Return each point's cheapest partner within its bucket, and the cost of that merge."""
    nearest, costs = np.empty(len(points), np.intp), np.empty(len(points))
    grouped = groups.min() < groups.max()
    for members in _buckets(points, groups if grouped else None, rng, bucket_size):
        near = points[members]
        # Moving the origin avoids cancellation when distances are computed from squares.
        near -= near[0].copy()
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
    """Yield the indices of the points in each bucket.

    The points are split recursively across their principal direction, at a randomised position.
    """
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
