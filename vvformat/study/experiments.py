"""Repeat the paper's experiments on any image."""

from dataclasses import replace
from functools import partial

import numpy as np
from PIL import Image, ImageOps
from scipy.ndimage import binary_dilation, binary_erosion

from vvformat.study import block_coding, generalised, hybrid, tilings
from vvformat.study.trials import Trial, run_trial, try_format, try_within

SIZE = (512, 512)
VS = (1, 4, 16, 64, 256, 1024)
BLOCK_SIDES = (16, 8, 4)

PUBLISHED, OURS, FRACTAL = "published recipe", "our k-means", "fractal blocks"
METHODS = (PUBLISHED, OURS, FRACTAL)
TEXT = "text comparison"
PROPOSALS = "proposals, at the size of the published V=256"

WIDENINGS = {
    "quadrants": (tilings.QUADRANTS, False),
    "alpha and beta": (tilings.QUADRANTS, True),
    "3x3": (tilings.NINTHS, False),
    "halves by turns": (tilings.HALVES, False),
    "right triangles": (tilings.TRIANGLES, False),
}
"""The generalisations to try: a tiling, and whether each child has its own alpha and beta."""


def as_in_the_paper(image: Image.Image) -> Image.Image:
    """Return the middle of the image as 512x512 greys.

    It is scaled only if it is too small, so that text stays sharp where possible.
    """
    paper = Image.new("RGBA", image.size, "white")
    grey = Image.alpha_composite(paper, image.convert("RGBA")).convert("L")
    if min(grey.size) < SIZE[0]:
        return ImageOps.fit(grey, SIZE)
    left, top = (grey.width - SIZE[0]) // 2, (grey.height - SIZE[1]) // 2
    return grey.crop((left, top, left + SIZE[0], top + SIZE[1]))


def repeat_experiments(image: Image.Image) -> dict[str, list[Trial]]:
    """Return the trials by group, for an image from `as_in_the_paper`.

    The sizes for the published recipe and for our k-means are those of whole .vvc files.
    """
    groups = {
        name: [_try_v(image, name, v, method) for v in VS]
        for name, method in ((PUBLISHED, "paper"), (OURS, "ward"))
    }
    groups[FRACTAL] = [_try_blocks(image, side) for side in BLOCK_SIDES]
    # The paper compares V=1024 with a JPEG of about its size, and with the smallest blocks.
    published = groups[PUBLISHED][-1]
    jpeg = try_within(image, "JPEG", published.bytes, optimize=True)
    groups[TEXT] = [jpeg, published, groups[OURS][-1], groups[FRACTAL][-1]]
    published = groups[PUBLISHED][VS.index(256)]
    groups[PROPOSALS] = [
        published,
        *(_try_widened(image, name, published.bytes) for name in WIDENINGS),
        *(_try_layer(image, published.bytes, trellis=trellis) for trellis in (False, True)),
    ]
    return groups


def halo(original: Image.Image, trial: Trial) -> float | None:
    """Return the standard deviation of the error on blank paper within 4 pixels of ink.

    Return None if the image has no such paper, as in a photograph.
    """
    pixels = np.asarray(original)
    blank = pixels == np.bincount(pixels.reshape(-1)).argmax()
    around = binary_erosion(blank) & binary_dilation(~blank, iterations=4)
    return float(trial.pixels[around].std()) if blank.mean() > 0.25 and around.any() else None


def _try_v(image: Image.Image, name: str, v: int, method: str) -> Trial:
    return replace(
        try_format(image, "VVC", f"V={v}", v=v, method=method, coding="plain"), codec=name
    )


def _try_blocks(image: Image.Image, side: int) -> Trial:
    write = partial(block_coding.encode, np.asarray(image), side)
    read = partial(block_coding.decode, size=image.size, side=side)
    return run_trial(image, FRACTAL, f"{side}x{side}", write, read)


def _try_widened(image: Image.Image, name: str, budget: int) -> Trial:
    tiling, affine = WIDENINGS[name]
    v = generalised.most_v_within(budget, image.width, tiling, affine=affine)
    write = partial(generalised.encode, np.asarray(image), v, tiling, affine=affine)
    read = partial(generalised.decode, side=image.width, tiling=tiling, affine=affine)
    return run_trial(image, name, f"V={v}", write, read)


def _try_layer(image: Image.Image, budget: int, *, trellis: bool) -> Trial:
    write = partial(hybrid.encode, np.asarray(image), budget, trellis=trellis)
    read = partial(hybrid.decode, size=image.size, trellis=trellis)
    return run_trial(image, "wavelet hybrid", "trellis" if trellis else "no trellis", write, read)
