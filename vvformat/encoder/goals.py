"""From the caller's goal, or from the default, to the pictures that meet it.

The modules that need SciPy are imported where they are used, since that takes half a second and
reading or writing an exact file should not pay it.
"""

import math
from dataclasses import replace

import numpy as np

from vvformat.encoder.options import Options, Progress, Scale
from vvformat.encoder.space import Space
from vvformat.tree.picture import Picture, Pictures
from vvformat.tree.skeleton import Skeleton

DEFAULT_QUALITY = 80
EXACT_MODES = ("1", "P", "I;16", "I", "F")
"""Their values are labels or measurements, so by default they are not touched."""

CHEAP_BITS_A_PIXEL, CHEAP_BYTES = 2, 4096
MOST_BYTES_A_LEAF = 40
"""What a distinct 4x4 block costs in a rough colour photograph."""
SAMPLE_BLOCKS, SAMPLE_HEIGHT = 24, 5


def meet_goal(exact: Pictures, options: Options, scale: Scale, progress: Progress) -> Pictures:
    if options.v is not None:
        return [_with_at_most(picture, options, progress) for picture in exact]
    if options.lossless or options.quality == 100 or options.psnr == math.inf:
        return exact
    if options.max_bytes is not None and scale.fits(exact, options.max_bytes):
        return exact
    if not options.goals:
        return [_by_default(picture, options, scale, progress) for picture in exact]
    from vvformat.encoder.rate import RateControl

    control = RateControl(exact, options, scale, progress)
    if options.psnr is not None:
        return control.for_psnr(options.psnr)
    if options.max_bytes is not None:
        return control.for_size(options.max_bytes)
    return control.for_quality(options.quality or 0)


def _with_at_most(exact: Picture, options: Options, progress: Progress) -> Picture:
    counts = exact.skeleton.counts
    v = options.v_by_level(len(counts))
    if all(count <= most for count, most in zip(counts, v, strict=True)):
        return exact
    from vvformat.encoder.top_down import with_at_most

    skeleton = with_at_most(exact.skeleton, Space(exact), v, options.method, options.seed, progress)
    return replace(exact, skeleton=skeleton, lossless=False)


def _by_default(exact: Picture, options: Options, scale: Scale, progress: Progress) -> Picture:
    if _stays_exact(exact, scale):
        return exact
    return meet_goal([exact], replace(options, quality=DEFAULT_QUALITY), scale, progress)[0]


def _stays_exact(picture: Picture, scale: Scale) -> bool:
    """Whether exact is cheap, judged by the distinct 4x4 blocks and what a sample of them costs."""
    skeleton = picture.skeleton
    cheap = max(CHEAP_BYTES, CHEAP_BITS_A_PIXEL * skeleton.area / 8)
    if not scale.rewards_prediction:  # such codings take twice the bytes for the same graphics
        cheap *= 2
    if picture.mode.name in EXACT_MODES or skeleton.leaves * MOST_BYTES_A_LEAF <= cheap:
        return True
    sample = _sample(skeleton)
    size = scale.size([Picture(sample, picture.mode)])
    return size * skeleton.leaves / sample.leaves <= cheap


def _sample(skeleton: Skeleton) -> Skeleton:
    """A few distinct blocks from all over the picture, as frames."""
    level = max(0, skeleton.depth - SAMPLE_HEIGHT)
    count, side = skeleton.counts[level], skeleton.side(level)
    roots = np.linspace(0, count - 1, min(count, SAMPLE_BLOCKS)).astype(np.uint32)
    size = min(side, skeleton.size[0]), min(side, skeleton.size[1])
    return Skeleton(size, roots, skeleton.children[level:], skeleton.values).by_first_use()
