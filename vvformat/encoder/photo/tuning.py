"""Set how a patch's quantiser step varies with the channel, the level and the local texture.

The numbers in `FOR_THE_EYE` were found by coordinate descent on SSIMULACRA2, with a little weight
on PSNR, over two dozen photographs that no benchmark uses.
"""

import math
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Tuning:
    """The encoder's settings for a patch.

    A tuple by level starts at the finest level, and its last entry also holds for all coarser ones.
    """

    planes: tuple[tuple[float, ...], ...] | None
    """The weights of red, green and blue in each plane, or None to fit them to the picture."""
    steps: tuple[tuple[float, ...], ...]
    """The factor on the patch's step, by channel and then by level."""
    diagonal: tuple[float, ...]
    """The further factor on the step of the diagonal band, by level."""
    prices: tuple[float, ...]
    """The squared error that one bit is worth, in squared steps, by channel."""
    masking: float
    """The step grows as this power of the local gradient energy, since texture hides errors."""
    strengths: tuple[float, ...]
    """The share of the masking that applies, by channel."""
    filtered: bool
    """Whether to use the restoration filter. It raises PSNR, but slows reading and barely shows."""
    states: int = 8
    """The number of states of the trellis. Only `study` uses a number other than 8."""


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
"""The price at quality 80, and the step in grey levels that goes with it."""


def step_for(price: float, *, by_eye: bool) -> float:
    """Return a patch's quantiser step in grey levels.

    `price` is the squared error per sample that one bit is worth. With `by_eye`, the curve keeps
    the fidelity at each quality at or above that of a pure tree.
    """
    if not by_eye:
        return math.sqrt(price / FOR_PSNR.prices[0])
    return float(USUAL_STEP * (price / USUAL_PRICE) ** (0.42 if price > USUAL_PRICE else 0.58))
