"""Animations as GIF, APNG and WebP store them: rectangular patches drawn on a canvas in turn."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from itertools import pairwise

import numpy as np

from vvformat.ndarrays import Array
from vvformat.rectangles import Box, Size, area_of


class Disposal(Enum):
    """What happens to a patch's box on the canvas before the next patch is drawn."""

    KEEP = auto()
    CLEAR = auto()
    RESTORE = auto()


@dataclass(frozen=True)
class Placement:
    """Where and how one patch is drawn on the canvas."""

    box: Box
    blends: bool
    """Whether what lies under the patch may show through it."""
    disposal: Disposal
    ground: tuple[int, ...] | int = 0
    """The transparent pixel value that the box is cleared to."""


def shows_ground(size: Size, placements: Sequence[Placement]) -> bool:
    """Return whether any frame may show empty canvas, in which case the frames need alpha."""

    def hides(placement: Placement, box: Box) -> bool:
        left, top, right, bottom = placement.box
        covers = left <= box[0] and top <= box[1] and right >= box[2] and bottom >= box[3]
        return covers and not placement.blends

    first = placements[0]
    return not hides(first, (0, 0, *size)) or any(
        not hides(after, before.box)
        for before, after in pairwise(placements)
        if before.disposal is Disposal.CLEAR
        or (before is first and before.disposal is Disposal.RESTORE)
    )


def composed(size: Size, patches: Iterable[tuple[Placement, Array]]) -> Iterator[Array]:
    """Yield the whole canvas after each patch is drawn.

    A patch that blends must have alpha as its last channel.
    """
    canvas = None
    for placement, patch in patches:
        if canvas is None:
            canvas = np.full((size[1], size[0], *patch.shape[2:]), placement.ground, patch.dtype)
        place = canvas[area_of(placement.box)]
        under = place.copy()
        patch = patch[: len(place), : place.shape[1]]  # The patch may reach past the canvas.
        place[...] = _over(under, patch) if placement.blends else patch
        yield canvas.copy()
        if placement.disposal is not Disposal.KEEP:
            place[...] = under if placement.disposal is Disposal.RESTORE else placement.ground


def changed_box(before: Array | None, after: Array, step: int = 1) -> Box:
    """Return a box around all pixels that differ, or the whole frame if `before` is None.

    The box is never empty, and its left and top are multiples of `step`.
    """
    if before is None:
        return 0, 0, after.shape[1], len(after)
    differs = (before != after).reshape(len(after), -1)
    rows = np.flatnonzero(differs.any(axis=1))
    columns = np.flatnonzero(differs.any(axis=0)) // after[0, 0].size
    if not len(rows):
        return 0, 0, 1, 1
    left, top = int(columns[0]) // step * step, int(rows[0]) // step * step
    return left, top, int(columns[-1]) + 1, int(rows[-1]) + 1


def _over(under: Array, patch: Array) -> Array:
    """Composite `patch` over `under` (Porter-Duff "over"). Neither is premultiplied."""
    alpha, peak = patch[..., -1], int(np.iinfo(patch.dtype).max)
    result = np.where(alpha[..., None] == 0, under, patch)
    partly = (alpha > 0) & (alpha < peak)
    near, far = patch[partly].astype(np.int64), under[partly].astype(np.int64)
    near_share, far_share = peak * near[:, -1:], far[:, -1:] * (peak - near[:, -1:])
    total = near_share + far_share
    mixed = (near * near_share + far * far_share + total // 2) // total
    mixed[:, -1:] = (total + peak // 2) // peak
    result[partly] = mixed
    return result
