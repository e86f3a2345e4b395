"""Guess the size of an exact file from a sample of its blocks."""

import numpy as np

from vvformat.encoder.options import FileSizer
from vvformat.metadata import NO_METADATA
from vvformat.tree.picture import Picture
from vvformat.tree.skeleton import Skeleton

SAMPLE_HEIGHT = 5


def estimated_size(picture: Picture, sizer: FileSizer, blocks: int = 24) -> float:
    """In bytes, by the distinct 4x4 blocks and what some of them cost."""
    is_small = picture.skeleton.area <= blocks << 2 * SAMPLE_HEIGHT
    if is_small and picture.metadata == NO_METADATA:  # then the file is at hand, if it is wanted
        return sizer.size([picture])
    sample = _sample(picture.skeleton, blocks)
    return sizer.size([Picture(sample, picture.mode)]) * picture.skeleton.leaves / sample.leaves


def _sample(skeleton: Skeleton, blocks: int) -> Skeleton:
    """A few distinct blocks from all over the picture, as frames."""
    level = max(0, skeleton.depth - SAMPLE_HEIGHT)
    count, side = skeleton.counts[level], skeleton.side(level)
    roots = np.linspace(0, count - 1, min(count, blocks)).astype(np.uint32)
    size = min(side, skeleton.size[0]), min(side, skeleton.size[1])
    return Skeleton(size, roots, skeleton.children[level:], skeleton.values).by_first_use()
