"""The kinds of value, and how a pixel's samples pack into one 32-bit value (SPEC.md, section 4)."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import Any

from vvformat.errors import UPGRADE, VVCError
from vvformat.ndarrays import Array, Numbers, np


class Model(Enum):
    """What a pixel's samples, other than alpha, stand for."""

    GREY = auto()
    INDEX = auto()
    RGB = auto()
    CMYK = auto()
    YCBCR = auto()
    LAB = auto()


PROFILE_SPACES = {Model.GREY: b"GRAY", Model.CMYK: b"CMYK", Model.LAB: b"Lab "}
RGB_SPACE = b"RGB "
"""An ICC header's name for RGB, which is the space of every model not in `PROFILE_SPACES`."""


@dataclass(frozen=True, eq=False)
class Mode:
    """A mode that the format stores. Test its properties rather than its name.

    All but the deep ones are Pillow's, and have its names.
    """

    name: str
    number: int
    model: Model
    channels: int
    sample: str
    """NumPy's letter for the kind of a sample, and then its length in bytes."""
    raw_mode: str
    """The Pillow raw mode that describes how vvformat lays out a pixel's bytes, if any does."""

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle by name, so that each mode stays one object and can be compared by identity."""
        return mode_named, (self.name,)

    # What the samples are.

    @cached_property
    def dtype(self) -> np.dtype[Any]:
        return np.dtype(f"<{self.sample}")

    @cached_property
    def bits(self) -> int:
        """The number of bits in one sample."""
        return 1 if self.sample[0] == "b" else 8 * int(self.sample[1])

    @cached_property
    def is_bilevel(self) -> bool:
        return self.bits == 1

    @cached_property
    def is_wide(self) -> bool:
        """Whether a sample has more than 8 bits."""
        return self.bits > 8

    @cached_property
    def is_deep(self) -> bool:
        """Whether a pixel has several samples of 16 bits. Neither a tree nor Pillow holds those."""
        return self.is_wide and self.channels > 1

    @cached_property
    def shown(self) -> Mode:
        """The mode in which Pillow shows it, which for a deep one is that of its high bytes."""
        return mode_of(self.channels, 8) if self.is_deep else self

    @cached_property
    def is_signed(self) -> bool:
        """Whether the samples are integers with a sign."""
        return self.sample[0] == "i"

    @cached_property
    def is_float(self) -> bool:
        return self.sample[0] == "f"

    @cached_property
    def peak(self) -> int | None:
        """The sample value of full intensity, or None if the values have no natural range."""
        return None if self.is_signed or self.is_float else (1 << self.bits) - 1

    # What the samples mean.

    @cached_property
    def is_indexed(self) -> bool:
        return self.model is Model.INDEX

    @cached_property
    def is_grey(self) -> bool:
        return self.model is Model.GREY

    @cached_property
    def is_rgb(self) -> bool:
        return self.model is Model.RGB

    @cached_property
    def has_alpha(self) -> bool:
        """Whether the last channel is alpha."""
        return (self.is_grey or self.is_rgb) and self.channels % 2 == 0

    @cached_property
    def colours(self) -> int:
        """The number of channels other than alpha."""
        return self.channels - self.has_alpha

    @cached_property
    def has_plain_colours(self) -> bool:
        """Whether it is grey or RGB of 8 bits, with or without alpha. A layer needs that."""
        return self.bits == 8 and (self.is_grey or self.is_rgb)

    @cached_property
    def fits_rgba(self) -> bool:
        """Whether each value is one colour of 8-bit RGBA, directly or through a palette."""
        return self.has_plain_colours or self.is_indexed

    @cached_property
    def channels_move_together(self) -> bool:
        """Whether a change of brightness shows in each colour channel, so that one predicts all."""
        return self.model in (Model.RGB, Model.CMYK)

    @cached_property
    def can_be_averaged(self) -> bool:
        """Whether the mean of two values is a value that lies between them."""
        return not (self.is_bilevel or self.is_indexed)

    @cached_property
    def holds_measurements(self) -> bool:
        """Whether its pictures are as a rule labels or measurements, and so never photographs."""
        return self.is_wide or not self.can_be_averaged

    @cached_property
    def can_have_key(self) -> bool:
        """Whether one of its values can be marked as transparent."""
        is_shown_as_it_is = self.is_grey or self.is_rgb or self.is_indexed
        return is_shown_as_it_is and not (self.has_alpha or self.is_float)

    def fits_profile(self, profile: bytes) -> bool:
        """Return False for an ICC profile that says that it is for another kind of pixel."""
        space = profile[16:20]
        is_known = space in (*PROFILE_SPACES.values(), RGB_SPACE)
        return not is_known or space == PROFILE_SPACES.get(self.model, RGB_SPACE)

    # How the samples are stored.

    @cached_property
    def value_bytes(self) -> int:
        return self.channels * int(self.sample[1])

    @cached_property
    def is_pillows_layout(self) -> bool:
        """Whether Pillow can use these bytes without a copy. It pads most pixels to 4 bytes."""
        return self.sample[0] == "u" and self.channels in (1, 4)

    def raw_bytes(self, pixels: int) -> int:
        """Return the bytes that so many pixels take without any coding."""
        return (pixels * self.channels * self.bits + 7) // 8

    @cached_property
    def pixel_shape(self) -> tuple[int, ...]:
        return (self.channels,) if self.channels > 1 else ()

    def pack(self, pixels: Array) -> Numbers:
        """Return one 32-bit value for each pixel, with its first sample in the lowest bits."""
        if self.is_bilevel:  # Pillow's boolean arrays hold 255 for true.
            return np.minimum(np.asarray(pixels, bool).view(np.uint8), 1, dtype=np.uint32)
        samples = np.ascontiguousarray(pixels, self.dtype)
        shape = samples.shape[: samples.ndim - len(self.pixel_shape)]
        return self.from_bytes(samples.reshape(-1).view(np.uint8)).reshape(shape)

    def colours_of(self, pixels: Array) -> Numbers:
        """Return the values of (rows, columns, channels) pixels, with any alpha set to 0."""
        values = self.pack(pixels).reshape(pixels.shape[:2])
        return values & np.uint32((1 << 8 * (self.channels - 1)) - 1) if self.has_alpha else values

    def unpack(self, values: Numbers) -> Array:
        """Return the pixels of these values. This is the inverse of `pack`."""
        return self.to_bytes(values).view(self.dtype).reshape(values.shape + self.pixel_shape)

    def pixel_of(self, value: int) -> Array:
        """Return the pixel of one value, which in a deep mode may have more than 32 bits."""
        data = value.to_bytes(self.value_bytes, "little")
        return np.frombuffer(data, self.dtype).reshape(self.pixel_shape)

    def value_of(self, pixel: Array) -> int:
        return int.from_bytes(pixel.astype(self.dtype).tobytes(), "little")

    def from_bytes(self, data: Array) -> Numbers:
        """Return the values in a run of little-endian numbers of `value_bytes` bytes each."""
        if self.value_bytes != 3:
            return data.view(f"<u{self.value_bytes}").astype(np.uint32, copy=False)
        # Overlapping four-byte reads are several times as fast as three shifts.
        padded = np.concatenate([data, data[:1]])
        overlapping: Numbers = np.ndarray(len(data) // 3, "<u4", padded, strides=3)
        return overlapping & np.uint32(0xFFFFFF)

    def to_bytes(self, values: Numbers) -> Array:
        """Return the bytes of each value, lowest first, as (values, value_bytes)."""
        quads = np.ascontiguousarray(values, "<u4").reshape(-1, 1).view(np.uint8)
        return np.ascontiguousarray(quads[:, : self.value_bytes])


_ALL = (
    Mode("1", 0, Model.GREY, 1, "b1", "1;8"),
    Mode("L", 1, Model.GREY, 1, "u1", "L"),
    Mode("LA", 2, Model.GREY, 2, "u1", "LA"),
    Mode("P", 3, Model.INDEX, 1, "u1", "P"),
    Mode("RGB", 4, Model.RGB, 3, "u1", "RGB"),
    Mode("RGBA", 5, Model.RGB, 4, "u1", "RGBA"),
    Mode("CMYK", 6, Model.CMYK, 4, "u1", "CMYK"),
    Mode("I;16", 7, Model.GREY, 1, "u2", "I;16"),
    Mode("I", 8, Model.GREY, 1, "i4", "I;32S"),
    Mode("F", 9, Model.GREY, 1, "f4", "F;32F"),
    Mode("YCbCr", 10, Model.YCBCR, 3, "u1", "YCbCr"),
    Mode("LAB", 11, Model.LAB, 3, "u1", "LAB"),
    Mode("LA;16", 13, Model.GREY, 2, "u2", ""),
    Mode("RGB;16", 14, Model.RGB, 3, "u2", ""),
    Mode("RGBA;16", 15, Model.RGB, 4, "u2", ""),
)
"""Number 12 is never used: released conformance files have it as the mode that no reader knows."""
MODES = {mode.name: mode for mode in _ALL}
_BY_NUMBER = {mode.number: mode for mode in _ALL}
_BY_BITS = {8: ("L", "LA", "RGB", "RGBA"), 16: ("I;16", "LA;16", "RGB;16", "RGBA;16")}


def mode_of(channels: int, bits: int) -> Mode:
    """Return the mode of grey or RGB, with alpha if `channels` is even, of 8 or 16 bits."""
    return MODES[_BY_BITS[bits][channels - 1]]


def mode_named(name: str) -> Mode:
    if name not in MODES:
        raise ValueError(f"mode must be one of {', '.join(MODES)}, not {name!r}")
    return MODES[name]


def mode_numbered(number: int) -> Mode:
    """Return the mode that a file names."""
    if number not in _BY_NUMBER:
        raise VVCError(f"mode {number} is unknown: {UPGRADE}")
    return _BY_NUMBER[number]
