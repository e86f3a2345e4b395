"""Compare .vvc with PNG, JPEG, WebP and AVIF: exact, at matched size, and across qualities."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from PIL import Image

from vvformat.study.trials import Trial, saved, try_format, try_within

EXACT: dict[str, dict[str, Any]] = {
    "VVC": {"lossless": True},
    "PNG": {"optimize": True},
    "WebP": {"lossless": True, "exact": True},
}
LOSSY: dict[str, dict[str, Any]] = {
    "JPEG": {"optimize": True},
    "WebP": {},
    "AVIF": {"subsampling": "4:4:4"},
}
CURVE_QUALITIES = (10, 30, 50, 65, 80, 90)


@dataclass
class Comparison:
    """The trials of one image. Each group takes time, so it has a method that runs it."""

    image: Image.Image
    """The original, in mode L, RGB or RGBA and without metadata."""
    groups: dict[str, list[Trial]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def add_exact(self) -> None:
        for codec, options in EXACT.items():
            self._add("exact", codec, partial(try_format, self.image, codec, "lossless", **options))

    def add_matched(self, quality: float, max_bytes: int | None) -> None:
        """Add a lossy .vvc, and each other lossy format at its best quality that is no larger."""
        if max_bytes is None:
            ours = try_format(self.image, "VVC", f"quality {quality:g}", quality=quality)
        else:
            ours = try_format(self.image, "VVC", f"max_bytes {max_bytes}", max_bytes=max_bytes)
        self.groups["matched"] = [ours]
        for codec, options in LOSSY.items():
            attempt = partial(try_within, self.image, codec, ours.bytes, **options)
            self._add("matched", codec, attempt)
        for trial in self.groups["matched"]:
            if trial.bytes > ours.bytes:
                self.notes.append(f"{trial.codec} cannot get as small as {ours.bytes:,} bytes")

    def add_curves(self) -> None:
        for codec, options in {"VVC": {}, **LOSSY}.items():
            for q in CURVE_QUALITIES:
                attempt = partial(try_format, self.image, codec, f"quality {q}", quality=q)
                self._add("curves", codec, partial(attempt, **options))

    def _add(self, group: str, codec: str, trial: Callable[[], Trial]) -> None:
        try:
            # This tests that the codec works, and loads it before anything is timed.
            saved(Image.new(self.image.mode, (8, 8)), codec)
            self.groups.setdefault(group, []).append(trial())
        except (KeyError, OSError, ValueError, RuntimeError) as error:
            reason = "this Pillow lacks it" if isinstance(error, KeyError) else str(error)
            if (note := f"{codec} is left out: {reason}") not in self.notes:
                self.notes.append(note)
