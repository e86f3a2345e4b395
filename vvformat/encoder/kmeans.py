"""Two ways to cluster the pieces of one level: the paper's k-means, and ours."""

import warnings
from dataclasses import dataclass

import numpy as np
from scipy.cluster.vq import kmeans2, vq
from scipy.sparse import csr_array

from vvformat.encoder.ward import ward
from vvformat.ndarrays import Array

PAPER_STEPS = 20
LLOYD_STEPS = 4
MOST_LLOYD_DISTANCES = 1 << 26
"""Lloyd steps compare every piece with every centre, so beyond this Ward's clusters stand."""

DISTANCES_AT_ONCE = 1 << 21
"""`vq` builds the whole table of distances, so it is given a few rows at a time."""


@dataclass(frozen=True)
class Pieces:
    """Blocks of one level as real-valued pixels."""

    pixels: Array
    """(pieces, height, width, channels)."""
    coverage: Array
    """(pieces, height, width): how many pixels of the image each of these stands for."""
    opacity: Array
    """(pieces, height, width): the same in all pieces of a cluster, where V allows it."""

    def __len__(self) -> int:
        return len(self.pixels)

    def __getitem__(self, chosen: Array) -> "Pieces":
        return Pieces(self.pixels[chosen], self.coverage[chosen], self.opacity[chosen])

    @property
    def rows(self) -> Array:
        return self.pixels.reshape(len(self), -1)

    def merged(self, clusters: Array, *, weighted: bool = True) -> "Pieces":
        """The mean of each cluster. They must be numbered without gaps."""
        ones = np.ones(len(self), self.pixels.dtype)
        members = csr_array((ones, (clusters, np.arange(len(self)))))

        def total(array: Array) -> Array:
            summed: Array = members @ array.reshape(len(self), -1)
            return summed.reshape(-1, *array.shape[1:])

        # A pixel that is outside the image in every member still gets a harmless value.
        weights = np.maximum(self.coverage, 1e-9) if weighted else np.ones_like(self.coverage)
        mass = total(weights)
        pixels = total(self.pixels * weights[..., None])
        pixels /= mass[..., None]
        opacity = np.rint(total(self.opacity * weights) / mass).astype(np.uint8)
        return Pieces(pixels, total(self.coverage), opacity)


def cluster_as_published(pieces: Pieces, most: int, rng: np.random.Generator) -> Array:
    """The cluster of each piece, by unweighted k-means from random pieces."""
    if len(pieces) <= most:
        return np.arange(len(pieces))
    rows = pieces.rows
    if (same := _equal_rows(rows)).max() < most:
        return same
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # a cluster may go empty
        starts = rows[rng.choice(len(rows), most, replace=False)]
        centres = kmeans2(rows, starts, iter=PAPER_STEPS, minit="matrix")[0]
    return without_gaps(nearest_centres(rows, centres))


def cluster_by_weight(
    pieces: Pieces, most: int, rng: np.random.Generator, threshold: float = 0.0
) -> Array:
    """The cluster of each piece, by k-means that weights pieces by area and starts from Ward's."""
    if len(pieces) <= most and not threshold:
        return np.arange(len(pieces))
    groups = _equal_rows(pieces.opacity.reshape(len(pieces), -1))
    if groups.max() >= most:
        groups[:] = 0
    weights = pieces.coverage.mean(axis=(1, 2))
    clusters = ward(pieces.rows, weights, groups, rng, most=most, threshold=threshold)
    return lloyd(pieces, clusters, groups, LLOYD_STEPS)


def lloyd(pieces: Pieces, clusters: Array, groups: Array, steps: int) -> Array:
    """Move each piece to the nearest centre of its group, and each centre to its mean."""
    for _ in range(steps):
        if len(pieces) * (clusters.max() + 1) > MOST_LLOYD_DISTANCES:
            break
        nearest = _assign(pieces, pieces.merged(clusters))
        centre_groups = np.empty(len(pieces), groups.dtype)
        centre_groups[clusters] = groups
        nearest = np.where(centre_groups[nearest] == groups, nearest, clusters)
        if np.array_equal(nearest, clusters):
            break
        clusters = without_gaps(nearest)
    return clusters


def nearest_centres(rows: Array, centres: Array) -> Array:
    origin = centres.mean(axis=0)  # small numbers keep the difference of squares accurate
    centres = centres - origin
    step = max(1, DISTANCES_AT_ONCE // max(centres.shape))
    batches = (rows[start : start + step] - origin for start in range(0, len(rows), step))
    return np.concatenate([vq(batch, centres, check_finite=False)[0] for batch in batches])


def _assign(pieces: Pieces, centres: Pieces) -> Array:
    """The nearest centre to each piece, where only pixels inside the image count."""
    nearest = nearest_centres(pieces.rows, centres.rows)
    ragged = np.flatnonzero(pieces.coverage[:, 0, 0] != pieces.coverage[:, -1, -1])
    if len(ragged):
        edge = pieces[ragged]
        coverage = edge.coverage.reshape(len(edge), -1)
        weighted = (edge.pixels * edge.coverage[..., None]).reshape(len(edge), -1)
        squares = (centres.pixels**2).sum(axis=3).reshape(len(centres), -1)
        nearest[ragged] = (coverage @ squares.T - 2 * weighted @ centres.rows.T).argmin(axis=1)
    return nearest


def _equal_rows(rows: Array) -> Array:
    """A number for each row, the same for equal rows."""
    if rows.min() == rows.max():
        return np.zeros(len(rows), np.intp)
    rows = np.ascontiguousarray(rows)
    return without_gaps(rows.view(f"V{rows[0].nbytes}")[:, 0])


def without_gaps(labels: Array) -> Array:
    return np.unique(labels, return_inverse=True)[1]
