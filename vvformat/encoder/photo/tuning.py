"""How a patch's steps are shared out among its channels, levels and places.

The numbers for the eye were found by coordinate descent on SSIMULACRA2, with a little weight on
PSNR, over two dozen photographs that no benchmark uses.
"""

import math
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Tuning:
    """Whatever goes by level starts at the finest, and its last number goes on."""

    planes: tuple[tuple[float, ...], ...] | None
    """What each plane takes of red, green and blue. None fits that to the picture."""
    steps: tuple[tuple[float, ...], ...]
    """By channel and level, against the patch's step."""
    diagonal: tuple[float, ...]
    """By level, how much coarser the band that is high in both directions is."""
    prices: tuple[float, ...]
    """By channel, the squared steps that a bit is worth."""
    masking: float
    """The power of a place's energy by which its step grows, since texture hides errors."""
    strengths: tuple[float, ...]
    """By channel, the share of that which applies."""
    filtered: bool
    """The filter lowers the squared error, but the eye gains nothing for its time in reading."""
    states: int = 8
    """Of the trellis. Only `study` has another number."""


FOR_PSNR = Tuning(
    planes=None,
    steps=((1.0, 1.0, 0.95, 0.9),) * 3,
    diagonal=(1.0,),
    prices=(0.21,) * 3,
    masking=0.0,
    strengths=(0.0,) * 3,
    filtered=True,
)

FOR_THE_EYE = Tuning(
    planes=((0.32, 0.6, 0.08), (0.5, -0.5, 0.0), (-0.1, -0.4, 0.5)),
    steps=(
        (1.36, 1.0, 0.64, 0.42, 0.35, 0.31),
        (3.4, 1.8, 1.2, 0.95, 0.7, 0.5, 0.4),
        (3.4, 1.8, 1.35, 0.85, 0.62, 0.4, 0.3),
    ),
    diagonal=(1.25, 1.25, 1.0),
    prices=(0.16, 0.18, 0.18),
    masking=0.21,
    strengths=(1.0, 0.25, 0.25),
    filtered=False,
)

USUAL_PRICE, USUAL_STEP = 9, 6.9
"""At quality 80."""


def step_for(price: float, *, by_eye: bool) -> float:
    """In greys. `price` is the squared error of a sample that a bit is worth.

    For the eye, this keeps a quality's fidelity at or above that of a pure tree.
    """
    if not by_eye:
        return math.sqrt(price / FOR_PSNR.prices[0])
    return float(USUAL_STEP * (price / USUAL_PRICE) ** (0.42 if price > USUAL_PRICE else 0.58))
