"""Choose between exact and lossy when the caller gives no goal.

The choice is lossy only on positive evidence that the whole picture is a photograph. The two
mistakes are not equally bad: a photograph left exact costs bytes, but a changed label or sprite is
lost data. So any doubt means exact.
"""

from dataclasses import dataclass

from vvformat.encoder.estimate import estimated_size
from vvformat.encoder.evidence import Evidence, evidence_of
from vvformat.encoder.options import FileSizer
from vvformat.tree.picture import Picture

DEFAULT_QUALITY = 80
PHOTOGRAPH = "all of it looks like a photograph"

CHEAP_BITS_A_PIXEL, CHEAP_BYTES = 2, 4096
"""An exact file within either of these sizes is cheap, and the picture then stays exact."""
MOST_BYTES_A_LEAF = 40
"""The bytes that a distinct 4x4 block takes in a noisy colour photograph, as an upper estimate."""

LEAST_GREYS, LEAST_COLOURS, PIXELS_A_COLOUR = 64, 8000, 16
"""The number of distinct values that a grey or a colour photograph must exceed.

A small colour photograph needs only one colour for every PIXELS_A_COLOUR pixels.
"""

PHOTOGRAPH_LIMITS = (
    ("repeated", 0.02, "blocks of it repeat exactly"),
    ("ruled", 0.0, "it has ruled lines"),
    ("hard_edges", 0.000_25, "it has flat areas with hard edges"),
    ("flat", 0.4, "much of it is exactly flat"),
    ("stepped", 0.15, "its values change in steps, as labels and pixel art do"),
    ("unrelated", 0.55, "its channels do not move together, as in packed data"),
    ("noise", 0.2, "its values are not ordered like brightness"),
    ("lettered", 0.000_04, "it has thin strokes of one colour, as lettering does"),
    ("smooth", 0.999_5, "it is grey and has no sharp edge, like a map of heights"),
)
"""The tests that rule out a photograph.

Each has a field of `Evidence`, the highest value that photographs have there, and the reason to
report if it is exceeded.
"""


@dataclass(frozen=True, kw_only=True)
class Source:
    """What is known of the file that a picture came from."""

    exact_because: str | None = None
    """The reason why the picture must stay exact, if the source gives one."""
    is_lossy: bool = False
    size: int | None = None
    """The size of the file in bytes, if it is known."""


@dataclass(frozen=True)
class Verdict:
    lossy: bool
    reason: str


def verdict_on(picture: Picture, source: Source, sizer: FileSizer) -> Verdict:
    """Decide whether a picture may be lossy. The quickest tests are made first."""
    if source.exact_because:
        return Verdict(False, source.exact_because)
    if picture.mode.holds_measurements:
        return Verdict(False, f"mode {picture.mode.name} holds labels or measurements")
    if _is_cheap(picture, sizer):
        return Verdict(False, "exact is cheap")
    if source.is_lossy:
        return Verdict(True, "the source is lossy, and exact is not cheap")
    if _is_transparent(picture):
        return Verdict(False, "it has transparency, which no camera gives")
    return judged(evidence_of(picture), picture.skeleton.area)


def judged(evidence: Evidence, pixels: int) -> Verdict:
    """Decide from its statistics whether a picture of this many pixels is a photograph."""
    least = (
        LEAST_GREYS if evidence.is_grey else min(LEAST_COLOURS, max(256, pixels // PIXELS_A_COLOUR))
    )
    if evidence.colours <= least:
        return Verdict(False, "it has few colours")
    for name, most, reason in PHOTOGRAPH_LIMITS:
        if getattr(evidence, name) > most:
            return Verdict(False, reason)
    return Verdict(True, PHOTOGRAPH)


def _is_transparent(picture: Picture) -> bool:
    if picture.mode.has_alpha:
        return bool(picture.mode.unpack(picture.skeleton.values)[:, -1].min() < 255)
    return picture.metadata.transparent_value is not None


def _is_cheap(picture: Picture, sizer: FileSizer) -> bool:
    skeleton = picture.skeleton
    cheap = max(CHEAP_BYTES, CHEAP_BITS_A_PIXEL * skeleton.area / 8)
    # Codings without prediction take about twice the bytes for the same graphics.
    if not sizer.rewards_prediction:
        cheap *= 2
    return skeleton.leaves * MOST_BYTES_A_LEAF <= cheap or estimated_size(picture, sizer) <= cheap
