"""Fit a caller's array to a mode, so that it can be read as pixels."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from vvformat.modes import MODES, Mode, mode_named
from vvformat.ndarrays import Array
from vvformat.tree.sharing import Sliceable
from vvformat.tree.skeleton import strip_rows

ENCODE_ARRAY_HINT = "vvformat.encode_array keeps any array of numbers"
FOR_WHOLE_NUMBERS = [MODES[name] for name in ("I", "LA", "RGB", "RGBA")]
"""The modes for an integer array whose dtype matches no mode. One channel gets mode I, which stays
exact by default, as labels must."""


@dataclass(frozen=True)
class Fitted:
    """A view of an array in a mode's dtype. Slicing it raises TypeError if a value does not fit."""

    array: Sliceable
    mode: Mode

    @classmethod
    def of(cls, array: Sliceable, pixel_shape: tuple[int, ...], name: str | None) -> "Fitted":
        """Fit the array to the mode `name`, or else to the usual one for its dtype and channels."""
        dtype = np.dtype(array.dtype)
        modes = list(MODES.values()) if name is None else [mode_named(name)]
        modes = [mode for mode in modes if pixel_shape in (mode.pixel_shape, (mode.channels,))]
        found = [
            m for m in modes if (m.dtype.kind, m.dtype.itemsize) == (dtype.kind, dtype.itemsize)
        ]
        if name is None and found and found[0].is_deep and not _has_a_high_byte(array):
            found = []  # Such an array has always been taken as 8 bits in a wider dtype.
        if dtype.kind in "biu":
            found += [m for m in modes if not m.is_float and (name or m in FOR_WHOLE_NUMBERS)]
        if not found:
            raise TypeError(
                f"{_described(array)} "
                + (f"does not fit mode {name}" if name else "fits no mode")
                + f": use integers with 1 to 4 channels, or float32 with one; {ENCODE_ARRAY_HINT}"
            )
        return cls(array, found[0])

    @property
    def shape(self) -> tuple[int, ...]:
        return self.array.shape

    @property
    def dtype(self) -> np.dtype[Any]:
        return self.mode.dtype

    def __getitem__(self, rows: slice) -> Array:
        given = np.asarray(self.array[rows])
        if given.dtype.kind == "b" == self.dtype.kind:
            return given
        if not np.can_cast(given.dtype, self.dtype):
            least, most = (0, 1) if self.dtype.kind == "b" else range_of(self.dtype)
            for value in (int(given.min()), int(given.max())):
                if not least <= value <= most:
                    raise TypeError(
                        f"{_described(self.array)} has the value {value}, which does not fit "
                        f"mode {self.mode.name}; {ENCODE_ARRAY_HINT}"
                    )
        return given.astype(self.dtype, copy=False)


def _has_a_high_byte(array: Sliceable) -> bool:
    height, rows = array.shape[0], strip_rows(array.shape[1])
    return any(np.any(np.asarray(array[top : top + rows]) > 255) for top in range(0, height, rows))


def range_of(dtype: np.dtype[Any]) -> tuple[int, int]:
    return np.iinfo(dtype).min, np.iinfo(dtype).max


def _described(array: Sliceable) -> str:
    return f"an array of dtype {array.dtype} and shape {tuple(array.shape)}"
