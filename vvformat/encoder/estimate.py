"""Guess the size of an exact file from a sample of its blocks."""

import numpy as np

from vvformat.encoder.options import FileSizer
from vvformat.metadata import NO_METADATA
from vvformat.tree.picture import Picture
from vvformat.tree.skeleton import Skeleton

SAMPLE_HEIGHT = 5
"""The tree height of the sampled blocks, which are therefore 32x32 pixels."""


def estimated_size(picture: Picture, sizer: FileSizer, blocks: int = 24) -> float:
    """Estimate the bytes of the exact file by coding a sample of `blocks` blocks.

    The sample's size is scaled by the ratio of distinct 4x4 blocks in the picture and the sample.
    """
    is_small = picture.skeleton.area <= blocks << 2 * SAMPLE_HEIGHT
    # A small picture is coded whole. The sizer caches that file, in case it is the one to write.
    if is_small and picture.metadata == NO_METADATA:
        return sizer.size([picture])
    sample = _sample(picture.skeleton, blocks)
    # A sample is no exact picture. It is coded as a tree, whose size follows its distinct blocks.
    size = sizer.size([Picture(sample, picture.mode, lossless=False)])
    return size * picture.skeleton.leaves / sample.leaves


def _sample(skeleton: Skeleton, blocks: int) -> Skeleton:
    """Return a skeleton whose frames are a few distinct blocks from all over the picture."""
    level = max(0, skeleton.depth - SAMPLE_HEIGHT)
    count, side = skeleton.counts[level], skeleton.side(level)
    roots = np.linspace(0, count - 1, min(count, blocks)).astype(np.uint32)
    size = min(side, skeleton.size[0]), min(side, skeleton.size[1])
    return Skeleton(size, roots, skeleton.children[level:], skeleton.values).by_first_use()
