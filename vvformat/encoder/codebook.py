"""The values of a lossy picture, by k-means that counts bits as well as error."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from vvformat.encoder.kmeans import Pieces, lloyd
from vvformat.encoder.space import Space
from vvformat.encoder.ward import ward
from vvformat.tree.modes import Array, Numbers

CELL_SIDE = 0.6
"""In square roots of the price. Values within one cell are pooled before k-means."""

BITS_OF_A_VALUE = 200
"""What one more value costs before it is ever used, mostly in diluted statistics."""

LLOYD_STEPS = 2
NEAR_CODES = 6
COMMONEST_SHARE = 1 / 200
"""Values that are more common than this count as equally cheap."""

FLAT_AREA_A_CHANGE, LEAST_FLAT_AREA = 4, 64


@dataclass(frozen=True)
class Census:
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


def find_codebook(census: Census, space: Space, price: float, seed: int) -> Codebook:
    """Keep two values apart only where that saves more squared error than `price` for each bit."""
    as_pixels = (slice(None), None, None)
    values = Pieces(census.points[as_pixels], census.areas[as_pixels], census.opacities[as_pixels])
    cells = _cells(census, CELL_SIDE * price**0.5)
    pieces, changes = values.merged(cells), np.bincount(cells, census.changes)
    groups = pieces.opacity.reshape(-1)
    clusters = ward(
        pieces.rows,
        pieces.coverage.reshape(-1),
        groups,
        np.random.default_rng(seed),
        most=len(pieces),
        threshold=price * BITS_OF_A_VALUE,
        uses=changes / BITS_OF_A_VALUE,
    )
    clusters = lloyd(pieces, clusters, groups, LLOYD_STEPS)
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


def _cells(census: Census, side: float) -> Array:
    """Pool values that are far closer than any two codes, except for those of flat areas."""
    keys = census.opacities.astype(np.int64)
    most_steps = 2 ** (56 // census.points.shape[1])  # so that the key fits 64 bits
    for coordinates in (census.points - census.points.min(axis=0)).T:
        steps = (coordinates / max(side, coordinates.max() / most_steps)).astype(np.int64)
        keys = keys * (steps.max() + 1) + steps
    flat = np.flatnonzero(census.areas > FLAT_AREA_A_CHANGE * census.changes + LEAST_FLAT_AREA)
    keys[flat] = -1 - flat
    return np.unique(keys, return_inverse=True)[1]
