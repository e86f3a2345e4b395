"""The serializer `vvc` for Zarr format 3."""

import asyncio
import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from zarr.abc.codec import ArrayBytesCodec
from zarr.core.array_spec import ArraySpec
from zarr.core.buffer import Buffer, NDBuffer
from zarr.core.common import JSON, parse_named_configuration

from vvformat import codings
from vvformat.arrays.reading import drawn, slabs_in
from vvformat.arrays.writing import check_dtype, file_of_array
from vvformat.errors import VVCError
from vvformat.limits import Limits
from vvformat.ndarrays import Array

NAME = "vvc"
BY_THE_CHUNK = ("pixels", "total_pixels", "types", "blocks")
"""The limits that are raised to suit a chunk's size, so that whatever was written can be read."""


@dataclass(frozen=True, kw_only=True)
class VVCCodec(ArrayBytesCodec):
    """Serialises each chunk as a .vvc file, as `vvformat.encode_array` does."""

    is_fixed_size = False

    coding: str | None = None

    def __post_init__(self) -> None:
        codings.choose(self.coding)

    @classmethod
    def from_dict(cls, data: dict[str, JSON]) -> Self:
        given = dict(parse_named_configuration(data, NAME, require_configuration=False)[1] or {})
        coding = given.pop("coding", None)
        if given:
            raise ValueError(f"the codec {NAME!r} takes only 'coding', and not {list(given)}")
        return cls(coding=None if coding is None else codings.choose(coding).name)

    def to_dict(self) -> dict[str, JSON]:
        return {"name": NAME, "configuration": {"coding": self.coding} if self.coding else {}}

    def evolve_from_array_spec(self, array_spec: ArraySpec) -> Self:
        """Check the dtype here, because Zarr does not call `validate` inside a shard."""
        check_dtype(array_spec.dtype.to_native_dtype())
        return self

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: ArraySpec) -> int:
        raise NotImplementedError("the size of a .vvc depends on its data")

    def _encode_sync(self, chunk: NDBuffer, chunk_spec: ArraySpec) -> Buffer:
        array = _as_stated(chunk.as_numpy_array(), chunk_spec)
        return chunk_spec.prototype.buffer.from_bytes(file_of_array(array, self.coding))

    def _decode_sync(self, chunk: Buffer, chunk_spec: ArraySpec) -> NDBuffer:
        dtype, shape = chunk_spec.dtype.to_native_dtype(), tuple(chunk_spec.shape)
        room = {name: max(getattr(Limits, name), 2 * math.prod(shape)) for name in BY_THE_CHUNK}
        limits = replace(Limits(), **room)
        try:
            (part, layout), *later = slabs_in(chunk.to_bytes(), limits)
            # Release 2 left a chunk flat where a filter had flattened it.
            fits = not later and layout.shape in (shape, (math.prod(shape),))
            if not fits or layout.dtype.newbyteorder("<") != dtype.newbyteorder("<"):
                raise VVCError(
                    f"it has dtype {layout.dtype} and shape {layout.shape}, "
                    f"but the array's chunks have {dtype} and {shape}"
                )
            array = drawn(part, replace(layout, dtype=dtype), limits).reshape(shape)
        except VVCError as error:
            error.args = (f"a chunk of the codec {NAME!r} cannot be read: {error}",)
            raise
        return chunk_spec.prototype.nd_buffer.from_numpy_array(array)

    async def _encode_single(self, chunk: NDBuffer, chunk_spec: ArraySpec) -> Buffer:
        return await asyncio.to_thread(self._encode_sync, chunk, chunk_spec)

    async def _decode_single(self, chunk: Buffer, chunk_spec: ArraySpec) -> NDBuffer:
        return await asyncio.to_thread(self._decode_sync, chunk, chunk_spec)


def _as_stated(array: Array, chunk_spec: ArraySpec) -> Array:
    """Give a chunk the dtype and shape that Zarr states for it, without changing any of its bits.

    A filter may return another dtype or shape than it states: BitRound gives its floats as
    integers, and Delta flattens. Zarr's own serializer keeps only the little-endian bytes in C
    order, and reads them back as stated, so the filters rely on that.
    """
    dtype, shape = chunk_spec.dtype.to_native_dtype(), tuple(chunk_spec.shape)
    if array.nbytes != dtype.itemsize * math.prod(shape):
        raise ValueError(
            f"a filter gave the codec {NAME!r} a chunk of dtype {array.dtype} and shape "
            f"{array.shape}, which cannot be read back as {dtype} and {shape}"
        )
    if array.dtype.newbyteorder("<") != dtype.newbyteorder("<"):
        little_endian = array.astype(array.dtype.newbyteorder("<"), copy=False)
        array = little_endian.ravel().view(dtype.newbyteorder("<"))
    return np.asarray(array.reshape(shape), dtype)
