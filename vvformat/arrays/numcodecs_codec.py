"""The compressor `vvc` for numcodecs, and so for Zarr format 2."""

from typing import Any

import numpy as np
from numcodecs.abc import Codec
from numcodecs.compat import ensure_contiguous_ndarray, ensure_ndarray

from vvformat import codings
from vvformat.arrays.reading import decode_array, slabs_in
from vvformat.arrays.writing import file_of_array
from vvformat.errors import LimitError
from vvformat.file.array import DTYPES
from vvformat.limits import Limits


class VVC(Codec):  # type: ignore[misc]
    """Compresses each buffer into a .vvc file, as `vvformat.encode_array` does."""

    codec_id = "vvc"

    def __init__(self, coding: str | None = None) -> None:
        codings.choose(coding)
        self.coding = coding

    def encode(self, buf: Any) -> bytes:
        array = ensure_ndarray(buf)
        # A compressor must accept any buffer, so other dtypes are coded as plain bytes.
        if array.dtype.newbyteorder("<") not in DTYPES:
            array = _bytes_of(array)
        data = file_of_array(array, self.coding)
        try:
            for part, _ in slabs_in(data, Limits()):
                part.check_drawing(Limits())
        except LimitError as error:
            raise ValueError(f"this chunk could not be read again: {error.excess}") from error
        return data

    def decode(self, buf: Any, out: Any = None) -> Any:
        array = decode_array(_bytes_of(buf))
        if out is None:
            return array
        target = ensure_ndarray(out)
        is_other = (target.shape, target.dtype) != (array.shape, array.dtype)
        # Plain bytes can be anything, and a flat buffer can take any shape.
        is_bytes = any((each.ndim, each.dtype) == (1, np.uint8) for each in (target, array))
        fits = is_bytes or (target.dtype == array.dtype and target.ndim == 1)
        if target.nbytes != array.nbytes or (is_other and not fits):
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
    """Return a flat view of the buffer's bytes, in the order they have in memory."""
    return ensure_contiguous_ndarray(buffer).view(np.uint8)
