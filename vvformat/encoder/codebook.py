"""The values of a lossy picture, by k-means that counts bits as well as error."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from vvformat.encoder.kmeans import Pieces, lloyd, without_gaps
from vvformat.encoder.space import ErrorSpace
from vvformat.encoder.ward import ward
from vvformat.ndarrays import Array, Numbers

CELL_SIDE = 0.7
"""In square roots of the price. Values within one cell are pooled before k-means."""

BITS_OF_A_VALUE = 300
"""What one more value costs before it is ever used, mostly in diluted statistics."""

POOL_DOUBLINGS, POOL_SHARE = 3, 0.5
"""Larger cells are pooled where that costs this share of what a merge is allowed to."""
FEW_PIECES = 2048

VALUES_A_BUCKET = 128
"""With so few coordinates, a small bucket holds a value's nearest neighbour too."""

REFINING_STEPS = 1
NEAR_CODES = 6
COMMONEST_SHARE = 1 / 200
"""Values that are more common than this count as equally cheap."""

FLAT_AREA_A_CHANGE, LEAST_FLAT_AREA = 4, 64


@dataclass(frozen=True)
class ValueCensus:
    """What k-means needs to know of each distinct value of a picture."""

    points: Array
    opacities: Array
    areas: Array
    """Its pixels, each by its weight."""
    changes: Array
    """Its pixels that differ from their left or upper neighbour. Only those cost bits."""


@dataclass(frozen=True)
class Codebook:
    values: Numbers
    own: Numbers
    """The code of each value of the exact picture."""
    near: Numbers
    """(codes, NEAR_CODES): each code and its nearest others."""
    rarity: Array
    """Sixteenths of a bit: half of the code's information, since context explains the rest."""


def find_codebook(census: ValueCensus, space: ErrorSpace, price: float, seed: int) -> Codebook:
    """Keep two values apart only where that saves more squared error than `price` for each bit."""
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
    near = np.where(near < len(points), near, itself)  # where there are too few
    near[:, :1] = itself  # two palette indices may have one colour
    return near.astype(np.uint32)


def _cells(values: Pieces, is_flat: Array, side: float) -> Array:
    """The cell of each value, on a grid. The value of a flat area has a cell to itself."""
    keys = values.opacity.reshape(-1).astype(np.int64)
    most_steps = 2 ** (56 // values.rows.shape[1])  # so that the key fits 64 bits
    for coordinates in values.rows.T:
        offsets = coordinates - coordinates.min()
        steps = (offsets / max(side, offsets.max() / most_steps)).astype(np.int64)
        keys = keys * (steps.max() + 1) + steps
    keys[is_flat] = -1 - np.flatnonzero(is_flat)
    return without_gaps(keys)


def _pools(pieces: Pieces, changes: Array, is_flat: Array, price: float) -> Array:
    """Spare Ward's merging the rare values, by pooling them in the largest cell that is cheap."""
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
