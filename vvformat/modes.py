"""The kinds of value, and how a pixel's samples pack into one 32-bit value (SPEC.md, section 4)."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vvformat.ndarrays import Array, Numbers


@dataclass(frozen=True)
class Mode:
    """A Pillow mode that the format stores."""

    name: str
    number: int
    channels: int
    dtype: np.dtype[Any]

    @cached_property
    def value_bytes(self) -> int:
        return self.channels * self.dtype.itemsize

    @cached_property
    def has_alpha(self) -> bool:
        """Whether the last channel is alpha."""
        return self.name in ("LA", "RGBA")

    @cached_property
    def pixel_shape(self) -> tuple[int, ...]:
        return (self.channels,) if self.channels > 1 else ()

    def pack(self, pixels: Array) -> Numbers:
        """One value for each pixel, its first sample in the lowest bits."""
        if self.name == "1":  # Pillow's boolean arrays hold 255 for true
            return np.minimum(np.asarray(pixels, bool).view(np.uint8), 1, dtype=np.uint32)
        samples = np.ascontiguousarray(pixels, self.dtype)
        shape = samples.shape[: samples.ndim - len(self.pixel_shape)]
        return self.from_bytes(samples.reshape(-1).view(np.uint8)).reshape(shape)

    def colours_of(self, pixels: Array) -> Numbers:
        """The values of (rows, columns, channels) pixels, with 0 for alpha."""
        values = self.pack(pixels).reshape(pixels.shape[:2])
        return values & np.uint32((1 << 8 * (self.channels - 1)) - 1) if self.has_alpha else values

    def unpack(self, values: Numbers) -> Array:
        """The pixels of these values: the inverse of `pack`."""
        return self.to_bytes(values).view(self.dtype).reshape(values.shape + self.pixel_shape)

    def from_bytes(self, data: NDArray[np.uint8]) -> Numbers:
        """The values in a run of little-endian numbers, `value_bytes` long each."""
        if self.value_bytes != 3:
            return data.view(f"<u{self.value_bytes}").astype(np.uint32, copy=False)
        # Overlapping four-byte reads are several times as fast as three shifts.
        padded = np.concatenate([data, data[:1]])
        overlapping: Numbers = np.ndarray(len(data) // 3, "<u4", padded, strides=3)
        return overlapping & np.uint32(0xFFFFFF)

    def to_bytes(self, values: Numbers) -> NDArray[np.uint8]:
        """The bytes of each value, lowest first, as (values, value_bytes)."""
        quads = np.ascontiguousarray(values, "<u4").reshape(-1, 1).view(np.uint8)
        return np.ascontiguousarray(quads[:, : self.value_bytes])


_ALL = (
    Mode("1", 0, 1, np.dtype("?")),
    Mode("L", 1, 1, np.dtype("u1")),
    Mode("LA", 2, 2, np.dtype("u1")),
    Mode("P", 3, 1, np.dtype("u1")),
    Mode("RGB", 4, 3, np.dtype("u1")),
    Mode("RGBA", 5, 4, np.dtype("u1")),
    Mode("CMYK", 6, 4, np.dtype("u1")),
    Mode("I;16", 7, 1, np.dtype("<u2")),
    Mode("I", 8, 1, np.dtype("<i4")),
    Mode("F", 9, 1, np.dtype("<f4")),
    Mode("YCbCr", 10, 3, np.dtype("u1")),
    Mode("LAB", 11, 3, np.dtype("u1")),
)
MODES = {mode.name: mode for mode in _ALL}


def mode_named(name: str) -> Mode:
    if name not in MODES:
        raise ValueError(f"mode must be one of {', '.join(MODES)}, not {name!r}")
    return MODES[name]
