"""The paper's algorithm: cluster a level's pieces, quarter the representatives, and repeat."""

from collections.abc import Callable, Sequence
from itertools import islice

import numpy as np

from vvformat.encoder.kmeans import Pieces, cluster_as_published, cluster_by_weight
from vvformat.encoder.options import Progress
from vvformat.encoder.space import ErrorSpace
from vvformat.ndarrays import Array, Numbers
from vvformat.tree.render import blit
from vvformat.tree.sharing import canonical
from vvformat.tree.skeleton import Skeleton

SINGLE_PRECISION_AREA = 1 << 22
"""From this many pixels on, 8-bit images are clustered in float32, for half the memory."""

Cluster = Callable[[int, Pieces], Array]
"""A function that takes a level's number and its pieces, and returns each piece's cluster."""


def with_at_most(
    exact: Skeleton,
    space: ErrorSpace,
    v: Sequence[int],
    method: str | None,
    seed: int,
    progress: Progress,
) -> Skeleton:
    """Return the V-variable approximation that has at most `v[level]` types on each level."""
    rng, paper = np.random.default_rng(seed), method == "paper"
    clusters = cluster_as_published if paper else cluster_by_weight
    # The paper counts every piece of its first level, equal or not, so it starts from the root.
    first = 0 if paper else int(np.argmax(np.array(exact.counts) > v))

    def cluster(level: int, pieces: Pieces) -> Array:
        return clusters(pieces, v[level], rng)

    return _descend(exact, space, first, cluster, progress, weighted=not paper)


def with_merges_under(
    exact: Skeleton, space: ErrorSpace, thresholds: Sequence[float], seed: int, progress: Progress
) -> Skeleton:
    """Return an approximation that merges types wherever that adds little squared error.

    `thresholds[k]` is the error that one merge may add among blocks of side `2 ** k`. Larger blocks
    are not clustered.
    """
    rng = np.random.default_rng(seed)

    def cluster(level: int, pieces: Pieces) -> Array:
        return cluster_by_weight(pieces, len(pieces), rng, thresholds[exact.depth - level])

    first = max(0, exact.depth + 1 - len(thresholds))
    return _descend(exact, space, first, cluster, progress, weighted=True)


def _descend(
    exact: Skeleton,
    space: ErrorSpace,
    first: int,
    cluster: Cluster,
    progress: Progress,
    *,
    weighted: bool,
) -> Skeleton:
    """Keep the levels above `first` as they are, and cluster the others in turn."""
    references = exact.references()[: first + 1]
    pieces = _pieces_of(exact, space, first)
    for level in range(first, exact.depth + 1):
        clusters = cluster(level, pieces)
        references[level] = clusters.astype(np.uint32)[references[level]]
        pieces = pieces.merged(clusters, weighted=weighted)
        if level < exact.depth:
            children, pieces = _quarter(pieces, exact.side(level + 1))
            references.append(children.reshape(-1))
        progress((level + 1 - first) / (exact.depth + 1 - first))
    values = space.snap(pieces.rows.astype(np.float64), pieces.opacity.reshape(-1))
    return canonical(Skeleton.from_references(exact.size, references, values))


def _pieces_of(exact: Skeleton, space: ErrorSpace, level: int) -> Pieces:
    """Return a piece for each type of a level, cropped if the image is smaller than a block."""
    width, height = exact.size
    values = np.arange(exact.counts[level], dtype=np.uint32)[:, None, None]
    for below, children in enumerate(exact.children[level:], level + 1):
        side = exact.side(below)
        values = blit(values, children)[:, : -(-height // side), : -(-width // side)]

    needs_double = space.mode.is_wide or exact.area < SINGLE_PRECISION_AREA
    dtype = np.float64 if needs_double else np.float32
    coverage = np.zeros(values.shape, dtype)
    for (columns, rows), uses in next(islice(exact.usage(), level, None)).items():
        coverage[:, :rows, :columns] += uses[:, None, None]
    pixels = space.points(exact.values).astype(dtype).take(values, axis=0)
    return Pieces(pixels, coverage, space.opacities(exact.values).take(values))


def _quarter(pieces: Pieces, half: int) -> tuple[Numbers, Pieces]:
    """Cut each piece into quarters, and keep those that touch the image.

    Return the index of each quarter, in the shape (pieces, 2, 2), and the quarters that were kept.
    """
    pixels = _quarters(pieces.pixels, half, fill=True)
    opacity = _quarters(pieces.opacity, half, fill=True)
    coverage = _quarters(pieces.coverage, half, fill=False)
    inside = coverage[:, :, :, 0, 0] > 0
    numbers = np.zeros((len(pieces), 2, 2), np.intp) - 1
    numbers[:, : inside.shape[1], : inside.shape[2]][inside] = np.arange(inside.sum())
    # A quarter outside the image repeats its neighbour, as in an exact tree.
    numbers[:, :, 1] = np.where(numbers[:, :, 1] < 0, numbers[:, :, 0], numbers[:, :, 1])
    numbers[:, 1] = np.where(numbers[:, 1] < 0, numbers[:, 0], numbers[:, 1])
    return numbers.astype(np.uint32), Pieces(pixels[inside], coverage[inside], opacity[inside])


def _quarters(array: Array, half: int, *, fill: bool) -> Array:
    """Cut (n, height, width, ...) into quarters of shape (n, rows, columns, tall, wide, ...).

    The array is padded to fit: by repeating its edges with `fill`, and otherwise with zeros.
    """
    n, height, width, *rest = array.shape
    rows, columns = -(-height // half), -(-width // half)
    tall, wide = min(height, half), min(width, half)
    padding = [(0, 0)] * array.ndim
    padding[1:3] = (0, rows * tall - height), (0, columns * wide - width)
    if np.any(padding):
        array = np.pad(array, padding, "edge") if fill else np.pad(array, padding)
    return array.reshape(n, rows, tall, columns, wide, *rest).swapaxes(2, 3)
