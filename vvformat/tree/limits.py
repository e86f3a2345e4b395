"""What a reader is willing to spend on a file, and the error for a file that it refuses."""

import numbers
from dataclasses import dataclass, fields

UNITS = {
    "metadata": "bytes of metadata",
    "total_pixels": "pixels in all frames",
    "layer": "pixels of wavelet layers",
}


class VVCError(OSError):
    """A file is damaged, newer than this reader, or over a limit. The message says which."""


class LimitError(VVCError):
    """Has its parts apart too, so that a command can word the remedy as a flag."""

    limit: str
    excess: str


@dataclass(frozen=True, kw_only=True)
class Limits:
    """Bounds on what a file may ask for. Each is checked before the memory or time is spent."""

    pixels: int = 178_956_970
    """Pixels in one rendering. The default is the size at which Pillow refuses an image."""

    total_pixels: int = 1 << 30
    """Pixels in all frames, for `vvconvert`, which draws all at once: 500 frames of full HD."""

    frames: int = 65_536
    """Frames in a file: 18 minutes at 60 frames a second."""

    types: int = 1 << 26
    """Types on all levels of a file. An exact 100-megapixel photograph has under 50 million."""

    blocks: int = 1 << 25
    """Blocks that a file may spell out: 400 million unshared pixels, or 250 dense scanned pages."""

    metadata: int = 1 << 26
    """Bytes of metadata in a file, once inflated. Pillow allows a PNG the same 64 MiB of text."""

    layer: int = 1 << 29
    """Pixels in the wavelet layers of a file: 240 frames of full HD, all photographs."""

    def __post_init__(self) -> None:
        for field in fields(self):
            whole_number(f"Limits.{field.name}", getattr(self, field.name), least=0)

    def check(self, name: str, needed: int) -> None:
        """Refuse when `needed` is over the limit called `name`."""
        limit = getattr(self, name)
        if needed > limit:
            excess = f"{needed:,} {UNITS.get(name, name)} are over the limit of {limit:,}"
            error = LimitError(f"{excess}; to allow that, raise the limit called {name!r}")
            error.limit, error.excess = name, excess
            raise error


def whole_number(name: str, value: object, least: int | None = None) -> int:
    """The argument called `name` as an int, or the error that a wrong call deserves."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be a whole number, not {value!r}")
    if least is not None and int(value) < least:
        raise ValueError(f"{name} must be at least {least}, not {value}")
    return int(value)
