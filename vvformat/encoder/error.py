"""Measure how far a lossy picture is from the exact one."""

import math

import numpy as np

from vvformat.encoder.space import ErrorSpace
from vvformat.tree.holes import draw
from vvformat.tree.picture import Pictures
from vvformat.tree.render import value_numbers
from vvformat.tree.skeleton import strips


def psnr_between(exact: Pictures, lossy: Pictures) -> float:
    """Return the PSNR in decibels over all samples of all frames, including alpha.

    Palette indices are compared by their colours.
    """
    error = samples = 0.0
    for ours, theirs in zip(exact, lossy, strict=True):
        if ours.skeleton is theirs.skeleton:
            samples += ours.skeleton.area * ours.mode.channels
            continue
        if theirs.layer is not None:
            for frame, box in strips(ours.skeleton):
                apart = np.subtract(
                    draw(ours, frame, box), draw(theirs, frame, box), dtype=np.int16
                ).ravel()
                error += float(np.einsum("i,i->", apart, apart, dtype=np.int64)) / 255**2
                samples += apart.size
            continue
        space = ErrorSpace(ours)
        points = [space.points(picture.skeleton.values) / space.peak for picture in (ours, theirs)]
        for frame, box in strips(ours.skeleton):
            apart = points[0].take(value_numbers(ours.skeleton.frame(frame), box), axis=0)
            apart -= points[1].take(value_numbers(theirs.skeleton.frame(frame), box), axis=0)
            error += float(np.einsum("ijk,ijk->", apart, apart))
            samples += apart.size
    return 10 * math.log10(samples / error) if error else math.inf
