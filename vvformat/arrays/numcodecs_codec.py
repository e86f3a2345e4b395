"""The compressor `vvc` for numcodecs, and so for Zarr format 2."""

from typing import Any

import numpy as np
from numcodecs.abc import Codec
from numcodecs.compat import ensure_contiguous_ndarray, ensure_ndarray

from vvformat.arrays.reading import decode_array
from vvformat.arrays.writing import encode_array
from vvformat.file.array import DTYPES
from vvformat.file.writing import choose_coding


class VVC(Codec):  # type: ignore[misc]
    """Each buffer is a .vvc, as `vvformat.encode_array` makes it."""

    codec_id = "vvc"

    def __init__(self, coding: str | None = None) -> None:
        choose_coding(coding)
        self.coding = coding

    def encode(self, buf: Any) -> bytes:
        array = ensure_ndarray(buf)
        if array.dtype.newbyteorder("<") not in DTYPES:  # a compressor has to take any bytes
            array = _bytes_of(array)
        return encode_array(array, coding=self.coding)

    def decode(self, buf: Any, out: Any = None) -> Any:
        array = decode_array(_bytes_of(buf))
        if out is None:
            return array
        target = ensure_ndarray(out)
        # Plain bytes can take anything. An array that has axes must be what was encoded.
        is_other = (target.shape, target.dtype) != (array.shape, array.dtype)
        if target.nbytes != array.nbytes or (is_other and min(target.ndim, array.ndim) > 1):
            raise ValueError(
                f"the chunk has dtype {array.dtype} and shape {array.shape}, "
                f"but `out` has {target.dtype} and {target.shape}"
            )
        if is_other:
            _bytes_of(target)[:] = _bytes_of(array)
        else:
            target[...] = array
        return out


def _bytes_of(buffer: Any) -> Any:
    """A view, in the order of memory."""
    return ensure_contiguous_ndarray(buffer).view(np.uint8)
