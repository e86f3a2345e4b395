"""The options that a caller may give the encoder, and their validation."""

import math
import numbers
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

from vvformat.errors import whole_number
from vvformat.tree.picture import Pictures

METHODS = ("ward", "paper")
GOALS = ("lossless", "v", "quality", "psnr", "max_bytes")

Progress = Callable[[float], object]
"""A callback that is given the share of the work that is done, from 0 to 1."""


class FileSizer(Protocol):
    """Measures the file that pictures would make. The encoder knows nothing else about files."""

    rewards_prediction: bool
    """True if blocks that their neighbours predict are cheap; False if all types cost the same."""

    allows_layer: bool
    """Whether the file may have a wavelet layer. If not, the result must be a pure tree."""

    def size(self, pictures: Pictures) -> int: ...

    def fits(self, pictures: Pictures, most: int) -> bool:
        """Return whether the file has at most `most` bytes. Coding stops once it is over."""

    def smaller(self, likely: Pictures, other: Pictures) -> Pictures:
        """Return whichever pictures make the smaller file, or `other` if the sizes are equal."""


@dataclass(frozen=True, kw_only=True)
class Options:
    """The options of `vvformat.encode`, which documents them."""

    lossless: bool = False
    v: int | Sequence[int] | None = None
    quality: float | None = None
    psnr: float | None = None
    max_bytes: int | None = None
    method: str | None = None
    seed: int = 0
    progress: Progress | None = None

    def __post_init__(self) -> None:
        if self.lossless not in (None, False, True):
            raise TypeError(f"lossless must be True or False, not {self.lossless!r}")
        if len(self.goals) > 1:
            given = " and ".join(f"{name}={getattr(self, name)!r}" for name in self.goals)
            raise ValueError(f"{given} exclude each other")
        if self.v is not None:
            per_level = isinstance(self.v, Iterable) and not isinstance(self.v, str | bytes)
            for most in self.v if per_level else [self.v]:  # type: ignore[union-attr]
                whole_number("v", most, least=1)
        if self.quality is not None and not 0 <= _real("quality", self.quality) <= 100:
            raise ValueError(f"quality must be from 0 to 100, not {self.quality}")
        if self.psnr is not None and not 0 < _real("psnr", self.psnr) <= math.inf:
            raise ValueError(f"psnr must be a positive number of decibels, not {self.psnr}")
        if self.max_bytes is not None:
            whole_number("max_bytes", self.max_bytes, least=1)
        if self.method is not None and self.method not in METHODS:
            raise ValueError(f"method must be one of {', '.join(METHODS)}, not {self.method!r}")
        if self.method == "paper" and self.v is None:
            raise ValueError("method='paper' needs v")
        whole_number("seed", self.seed, least=0)
        if self.progress is not None and not callable(self.progress):
            raise TypeError(f"progress must be callable, not {self.progress!r}")

    @property
    def goals(self) -> list[str]:
        """The names of the goals that were given. The list is empty if the default is to choose."""
        lossy = [name for name in GOALS[1:] if getattr(self, name) is not None]
        return ["lossless", *lossy] if self.lossless else lossy

    @property
    def has_lossy_goal(self) -> bool:
        return self.goals not in ([], ["lossless"])

    @property
    def asks_for_exact(self) -> bool:
        return bool(self.lossless) or self.quality == 100 or self.psnr == math.inf

    def or_lossless(self) -> "Options":
        """Return these options, with `lossless` set if they have no goal."""
        return self if self.goals else replace(self, lossless=True)

    def v_by_level(self, levels: int) -> list[int]:
        assert self.v is not None
        if not isinstance(self.v, Iterable):
            return [int(self.v)] * levels
        if len(self.v) != levels:
            raise ValueError(
                f"v has {len(self.v)} numbers, but this image has {levels} levels, "
                "from the whole image down to single pixels"
            )
        return list(map(int, self.v))


def _real(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    return float(value)
