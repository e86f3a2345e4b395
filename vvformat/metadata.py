"""Everything about a picture that is not its values."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Literal

from vvformat.ndarrays import Array, np

PALETTE_SIZE = 256

Form = Literal["values", "bits", "table", "halves"]
"""How pixels encode an array's elements (SPEC.md, section 5.1).

Only with "values" does each pixel equal its element, so that the frames show the array.
"""
ONLY_AN_ARRAY = "its pixels only stand for the elements of an array: use vvformat.decode_array"


@dataclass(frozen=True)
class Palette:
    """The colours that the values of mode P stand for."""

    channels: int
    """3 for RGB, 4 for RGBA."""

    colours: bytes


@dataclass(frozen=True, kw_only=True)
class ArrayLayout:
    """How the frames make an array (SPEC.md, section 5.1)."""

    dtype: np.dtype[Any]
    shape: tuple[int, ...]
    order: tuple[int, ...]
    """The array's axes in the order in which the pixels run through them, the slowest first."""
    fortran: bool
    """Whether the array was in Fortran order in memory, with its first axis the fastest."""
    form: Form
    table: bytes = b""
    """The lookup table of the form "table", with 8 little-endian bytes for each element."""

    @property
    def is_turned(self) -> bool:
        """Whether the pixels run through the axes in another order than the array's own."""
        long = [axis for axis in self.order if self.shape[axis] > 1]
        return long != sorted(long)


@dataclass(frozen=True, kw_only=True)
class Metadata:
    """One field for each metadata chunk of SPEC.md, section 5. None means absent."""

    palette: Palette | None = None
    palette_alphas: bytes | None = None
    transparent_value: int | None = None
    icc_profile: bytes | None = None
    exif: bytes | None = None
    """The EXIF block from its TIFF header on, without JPEG's `Exif` prefix."""
    exif_only_on_first: bool | None = None
    """True if the later frames have no EXIF, like the pages of a stack after its description."""
    xmp: bytes | None = None
    iptc: bytes | None = None
    geotiff: bytes | None = None
    """A TIFF header and one directory, which holds the GeoTIFF tags."""
    comment: bytes | None = None
    text: tuple[tuple[str, str], ...] | None = None
    dpi: tuple[float, ...] | None = None
    dpi_unit: int | None = None
    """TIFF's number for the unit in which the resolution was given, if that was not the inch."""
    aspect: tuple[float, ...] | None = None
    """A resolution without a unit: the pixels across and down in some length."""
    sample_type: str | None = None
    """NumPy's name for the samples of the source, such as "<i2", if the mode has wider ones."""
    gamma: float | None = None
    chromaticity: tuple[float, ...] | None = None
    srgb: int | None = None
    cicp: bytes | None = None
    mdcv: bytes | None = None
    clli: bytes | None = None
    sbit: bytes | None = None
    durations: tuple[int, ...] | None = None
    """How long each frame is shown, in microseconds."""
    loop: int | None = None
    """How many times the animation plays. 0 means for ever, and None means once."""
    array: ArrayLayout | None = None

    def of_frame(self, frame: int) -> Metadata:
        """Return the metadata that one frame of the part has by itself."""
        if not self.exif_only_on_first:
            return self
        return replace(self, exif=None if frame else self.exif, exif_only_on_first=None)

    @property
    def look(self) -> tuple[object, ...]:
        """The fields that decide which colour and alpha a pixel's value stands for."""
        return self.palette, self.palette_alphas, self.transparent_value

    def palette_colours(self) -> Array:
        """Return the RGBA colour of every index, as (256, 4). Without a palette they are greys."""
        colours = np.zeros((PALETTE_SIZE, 4), np.uint8)
        colours[:, 3] = 255
        if self.palette is None:
            colours[:, :3] = np.arange(PALETTE_SIZE)[:, None]
        else:
            listed = np.frombuffer(self.palette.colours, np.uint8)
            listed = listed.reshape(-1, self.palette.channels)
            colours[: len(listed), : self.palette.channels] = listed
        if self.palette_alphas is not None:
            colours[: len(self.palette_alphas), 3] = list(self.palette_alphas)
        if self.transparent_value is not None:
            colours[self.transparent_value, 3] = 0
        return colours


NO_METADATA = Metadata()
