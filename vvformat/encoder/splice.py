"""Join the start of one picture to the rest of another, for a size or an error between theirs."""

from itertools import product

import numpy as np

from vvformat.tree.render import value_numbers
from vvformat.tree.sharing import canonical, share_numbers
from vvformat.tree.skeleton import Skeleton


def spliced(first: Skeleton, second: Skeleton, share: float) -> Skeleton:
    """Return a skeleton with this `share` of its pixels from `first`, and the rest from `second`.

    Pixels are taken in order of frames and then of quadrants. The result draws on the types of
    both, and on one new type on each level for the block that contains the seam.
    """
    width, height = first.size
    frame, wanted = divmod(min(round(share * first.area), first.area - 1), width * height)
    offsets = np.array(first.counts, np.uint32)
    seams = offsets + np.array(second.counts, np.uint32)
    ours, theirs = first.roots[frame], second.roots[frame]
    roots = np.concatenate([first.roots[:frame], seams[:1], second.roots[frame + 1 :] + offsets[0]])

    children = []
    for level, (a, b) in enumerate(zip(first.children, second.children, strict=True), 1):
        half, seam = first.side(level), b[theirs] + offsets[level]
        for row, column in product(range(1 + (height > half)), range(1 + (width > half))):
            inside = min(half, width - column * half), min(half, height - row * half)
            if wanted < inside[0] * inside[1]:
                break
            wanted -= inside[0] * inside[1]
            seam[row, column] = a[ours, row, column]
        seam[row, column] = seams[level]
        # Quadrants outside the image repeat those inside it.
        seam[:, 1] = seam[:, int(width > half)]
        seam[1] = seam[int(height > half)]
        children.append(np.concatenate([a, b + offsets[level], seam[None]]))
        ours, theirs, (width, height) = a[ours, row, column], b[theirs, row, column], inside
    values = np.concatenate([first.values, second.values, second.values[theirs, None]])
    return canonical(Skeleton(first.size, roots, tuple(children), values))


def trimmed(skeleton: Skeleton) -> Skeleton:
    """Return a skeleton of the same pixels, dropping what edge blocks hold outside the image."""
    frames = map(skeleton.frame, range(len(skeleton.roots)))
    numbers = (value_numbers(frame, (0, 0, *skeleton.size)) for frame in frames)
    return share_numbers(skeleton.size, numbers, skeleton.values)
