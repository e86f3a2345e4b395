"""Cluster the blocks of one level, by the paper's k-means or by our weighted one."""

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
"""The largest product of pieces and centres for which Lloyd steps refine Ward's clusters."""

DISTANCES_AT_ONCE = 1 << 21
"""The most distances in one call of `vq`, which holds all of them in memory."""


@dataclass(frozen=True)
class Pieces:
    """Blocks of one level as real-valued pixels."""

    pixels: Array
    """The samples, in the shape (pieces, height, width, channels)."""
    coverage: Array
    """How many of the image's pixels each pixel stands for, as (pieces, height, width)."""
    opacity: Array
    """The opacity class of each pixel, in the shape (pieces, height, width).

    Pieces that differ in it are kept in different clusters, if V is large enough for that.
    """

    def __len__(self) -> int:
        return len(self.pixels)

    def __getitem__(self, chosen: Array) -> "Pieces":
        return Pieces(self.pixels[chosen], self.coverage[chosen], self.opacity[chosen])

    @property
    def rows(self) -> Array:
        return self.pixels.reshape(len(self), -1)

    def merged(self, clusters: Array, *, weighted: bool = True) -> "Pieces":
        """Return the mean piece of each cluster. The clusters must be numbered without gaps."""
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
    """Return each piece's cluster, by unweighted k-means that starts from random pieces."""
    if len(pieces) <= most:
        return np.arange(len(pieces))
    rows = pieces.rows
    if (same := _equal_rows(rows)).max() < most:
        return same
    # SciPy warns when a cluster becomes empty, which does no harm here.
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        starts = rows[rng.choice(len(rows), most, replace=False)]
        centres = kmeans2(rows, starts, iter=PAPER_STEPS, minit="matrix")[0]
    return without_gaps(nearest_centres(rows, centres))


def cluster_by_weight(
    pieces: Pieces, most: int, rng: np.random.Generator, threshold: float = 0.0
) -> Array:
    """Return each piece's cluster, by area-weighted k-means that starts from Ward's clusters."""
    if len(pieces) <= most and not threshold:
        return np.arange(len(pieces))
    groups = _equal_rows(pieces.opacity.reshape(len(pieces), -1))
    if groups.max() >= most:
        groups[:] = 0
    weights = pieces.coverage.mean(axis=(1, 2))
    clusters = ward(pieces.rows, weights, groups, rng, most=most, threshold=threshold)
    return lloyd(pieces, clusters, groups, LLOYD_STEPS)


def lloyd(pieces: Pieces, clusters: Array, groups: Array, steps: int) -> Array:
    """Refine the clusters by up to `steps` Lloyd iterations, and return each piece's cluster.

    A piece moves to its nearest centre only if that centre belongs to the same group.
    """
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
    # Centring the data avoids cancellation when distances are computed from squares.
    origin = centres.mean(axis=0)
    centres = centres - origin
    step = max(1, DISTANCES_AT_ONCE // max(centres.shape))
    batches = (rows[start : start + step] - origin for start in range(0, len(rows), step))
    return np.concatenate([vq(batch, centres, check_finite=False)[0] for batch in batches])


def _assign(pieces: Pieces, centres: Pieces) -> Array:
    """Return the nearest centre to each piece, counting only the pixels inside the image."""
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
    """Return a label for each row, such that equal rows have equal labels."""
    if rows.min() == rows.max():
        return np.zeros(len(rows), np.intp)
    rows = np.ascontiguousarray(rows)
    return without_gaps(rows.view(f"V{rows[0].nbytes}")[:, 0])


def without_gaps(labels: Array) -> Array:
    """Renumber the labels as 0, 1, 2 and so on, keeping their order."""
    return np.unique(labels, return_inverse=True)[1]
