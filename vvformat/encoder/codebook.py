"""Choose the values of a lossy picture, by a k-means that counts bits as well as error."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from vvformat.encoder.kmeans import Pieces, lloyd, without_gaps
from vvformat.encoder.space import ErrorSpace
from vvformat.encoder.ward import ward
from vvformat.ndarrays import Array, Numbers

CELL_SIDE = 0.7
"""The spacing of the grid on which values are pooled first, in square roots of the price."""

BITS_OF_A_VALUE = 300
"""The fixed cost in bits of one more value, which comes mostly from diluting the statistics."""

POOL_DOUBLINGS, POOL_SHARE = 3, 0.5
"""How often `_pools` doubles the grid's spacing, and the share of a merge's budget it may use."""
FEW_PIECES = 2048
"""With no more distinct points than this, `_pools` pools nothing."""

VALUES_A_BUCKET = 128
"""The bucket size for `ward`. In so few dimensions, a small one holds the nearest neighbour."""

REFINING_STEPS = 1
NEAR_CODES = 6
"""The number of codes that the block chooser tries around a pixel's own, including that one."""
COMMONEST_SHARE = 1 / 200
"""The share of all uses above which values count as equally cheap."""

FLAT_AREA_A_CHANGE, LEAST_FLAT_AREA = 4, 64
"""A value forms flat areas if its area is over the first times its changes, plus the second."""


@dataclass(frozen=True)
class ValueCensus:
    """The statistics that k-means needs. Each array has a row for each distinct value."""

    points: Array
    opacities: Array
    areas: Array
    """The number of pixels that have the value, each weighted by how much its error would show."""
    changes: Array
    """The number of its pixels that differ from their left or upper neighbour, and so cost bits."""


@dataclass(frozen=True)
class Codebook:
    """The values that a lossy picture may use. A *code* is an index into `values`."""

    values: Numbers
    own: Numbers
    """The code assigned to each value of the exact picture."""
    near: Numbers
    """Each code followed by the codes nearest to it, in the shape (codes, NEAR_CODES)."""
    rarity: Array
    """Each code's cost in sixteenths of a bit: half its information, as context gives the rest."""


def find_codebook(census: ValueCensus, space: ErrorSpace, price: float, seed: int) -> Codebook:
    """Cluster a picture's values into a codebook.

    Two values stay apart only if that saves more squared error than `price` for each bit it costs.
    """
    as_pixels = (slice(None), None, None)
    values = Pieces(census.points[as_pixels], census.areas[as_pixels], census.opacities[as_pixels])
    is_flat = census.areas > FLAT_AREA_A_CHANGE * census.changes + LEAST_FLAT_AREA
    cells = _cells(values, is_flat, CELL_SIDE * price**0.5)
    pieces, changes = values.merged(cells), np.bincount(cells, census.changes)
    pools = _pools(pieces, changes, np.bincount(cells, is_flat) > 0, price)
    pooled, groups = pieces.merged(pools), pieces.opacity.reshape(-1)
    clusters = ward(
        pooled.rows,
        pooled.coverage.reshape(-1),
        pooled.opacity.reshape(-1),
        np.random.default_rng(seed),
        most=len(pooled),
        bucket_size=VALUES_A_BUCKET,
        threshold=price * BITS_OF_A_VALUE,
        uses=np.bincount(pools, changes) / BITS_OF_A_VALUE,
    )[pools]
    clusters = lloyd(pieces, clusters, groups, REFINING_STEPS)
    centres = pieces.merged(clusters)

    snapped = space.snap(centres.rows, centres.opacity.reshape(-1))
    distinct, codes = np.unique(snapped, return_inverse=True)
    own = codes.astype(np.uint32)[clusters]
    uses = np.bincount(own, changes) + 1
    uses = np.minimum(uses, COMMONEST_SHARE * uses.sum())
    rarity = 8 * np.log2(uses.sum() / uses)
    return Codebook(distinct, own[cells], _nearest_codes(space.points(distinct)), rarity)


def _nearest_codes(points: Array) -> Numbers:
    itself = np.arange(len(points))[:, None]
    near = np.asarray(KDTree(points).query(points, NEAR_CODES)[1])
    # With fewer than NEAR_CODES codes, KDTree pads its answer with an index that is out of range.
    near = np.where(near < len(points), near, itself)
    # Two palette indices may have the same colour, so KDTree might not list the code itself first.
    near[:, :1] = itself
    return near.astype(np.uint32)


def _cells(values: Pieces, is_flat: Array, side: float) -> Array:
    """Return the grid cell of each value. A value that forms flat areas gets a cell to itself."""
    keys = values.opacity.reshape(-1).astype(np.int64)
    # The steps along each axis are limited so that the key fits in 64 bits.
    most_steps = 2 ** (56 // values.rows.shape[1])
    for coordinates in values.rows.T:
        offsets = coordinates - coordinates.min()
        steps = (offsets / max(side, offsets.max() / most_steps)).astype(np.int64)
        keys = keys * (steps.max() + 1) + steps
    keys[is_flat] = -1 - np.flatnonzero(is_flat)
    return without_gaps(keys)


def _pools(pieces: Pieces, changes: Array, is_flat: Array, price: float) -> Array:
    """Return a pool number for each piece, so that `ward` has fewer rare values to merge.

    Each piece is pooled with the others in the largest grid cell where that adds little error.
    """
    pools = np.arange(len(pieces))
    if len(pieces) <= FEW_PIECES:
        return pools
    for doublings in range(1, POOL_DOUBLINGS + 1):
        cells = _cells(pieces, is_flat, CELL_SIDE * price**0.5 * 2**doublings)
        apart = pieces.rows - pieces.merged(cells).rows[cells]
        errors = np.bincount(cells, pieces.coverage.reshape(-1) * (apart**2).sum(axis=1))
        is_cheap = errors < POOL_SHARE * price * (BITS_OF_A_VALUE + np.bincount(cells, changes))
        pools = np.where(is_cheap[cells], doublings * len(pieces) + cells, pools)
    return without_gaps(pools)
