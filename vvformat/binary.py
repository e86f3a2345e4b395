"""Parsing that the container and the codings share: Numbers and zlib (SPEC.md, section 2)."""

import io
import struct
import sys
import zlib
from collections.abc import Callable
from typing import IO, TYPE_CHECKING, Any

import construct as c

from vvformat.errors import VVCError
from vvformat.ndarrays import Array, np
from vvformat.rectangles import MAX_SIDE, Size

NUMBER_BYTES = 5
"""The most bytes that one Number takes."""

if TYPE_CHECKING:
    Layout = c.Construct[Any, Any]
else:
    Layout = c.Construct


class _Number(Layout):
    """The format's Number: an unsigned LEB128 integer below 2**32.

    construct's own VarInt is not used, because it reads any length, in quadratic time.
    """

    def _parse(self, stream: IO[bytes], context: Any, path: str) -> int:
        number = 0
        for place in range(NUMBER_BYTES):
            if not (read := stream.read(1)):
                raise c.StreamError("the data ends inside a number", path)
            byte = read[0]
            number |= (byte & 0x7F) << 7 * place
            if byte < 0x80 and number < 1 << 32:
                return number
        raise VVCError("damaged: a number has more than 32 bits")

    def _build(self, obj: int, stream: IO[bytes], context: Any, path: str) -> int:
        if not 0 <= obj < 1 << 32:
            raise c.IntegerError(f"{obj} is not from 0 to 2**32 - 1", path)
        stream.write(numbers(int(obj)))
        return obj


class NumberRun(Layout):
    """Parses many Numbers into an array, some hundred times as fast as `Number[count]`.

    It cannot build: use `numbers` for that.
    """

    def __init__(self, count: Callable[[Any], int]) -> None:
        super().__init__()
        self._count = count

    def _parse(self, stream: IO[bytes], context: Any, path: str) -> Array:
        count, start = self._count(context), stream.tell()
        data = np.frombuffer(stream.read(NUMBER_BYTES * count), np.uint8)
        ends = np.flatnonzero(data < 0x80)[:count]
        if len(ends) < count and len(data) < NUMBER_BYTES * count:
            raise c.StreamError("the data ends inside a number", path)
        lengths, values = np.diff(ends, prepend=-1), data[ends].astype(np.int64)
        for back in range(1, NUMBER_BYTES):
            longer = np.flatnonzero(lengths > back)
            values[longer] = values[longer] << 7 | data[ends[longer] - back] & 0x7F
        if len(ends) < count or np.any((lengths > NUMBER_BYTES) | (values >> 32 > 0)):
            raise VVCError("damaged: a number has more than 32 bits")
        stream.seek(start + int(lengths.sum()))
        return values


def numbers(*values: int) -> bytes:
    """Return the values as consecutive Numbers. This is faster than building a Struct."""
    data = bytearray()
    for rest in values:
        while rest > 0x7F:
            data.append(rest & 0x7F | 0x80)
            rest >>= 7
        data.append(rest)
    return bytes(data)


Number = _Number()


def parse(layout: Layout, data: bytes, what: str, **context: int) -> Any:
    """Parse all of `data`, or raise a VVCError that names `what`."""
    parsed, end = parse_at(layout, data, 0, what, **context)
    if end < len(data):
        raise VVCError(f"damaged: {what} is malformed: it has bytes left over")
    return parsed


def parse_at(layout: Layout, data: bytes, start: int, what: str, **context: int) -> tuple[Any, int]:
    """Parse fields from `start` on, and return them and the place where they end.

    construct leaves its fields and its stream in a reference cycle, which only the garbage
    collector frees. So the stream is closed here, and a body's bulk should not be a field.
    """
    with io.BytesIO(data) as stream:
        stream.seek(start)
        try:
            return layout.parse_stream(stream, **context), stream.tell()
        except (c.ConstructError, struct.error, UnicodeError) as error:
            raise VVCError(f"damaged: {what} is malformed") from error


def inflate(data: bytes, most: int, what: str) -> bytes:
    """Inflate a zlib stream, stopping at `most + 1` bytes so that the caller sees an excess."""
    inflater = zlib.decompressobj()
    try:
        inflated = inflater.decompress(data, min(most + 1, sys.maxsize))
    except zlib.error as error:
        raise VVCError(f"damaged: {what} does not inflate") from error
    if len(inflated) <= most and (not inflater.eof or inflater.unused_data):
        raise VVCError(f"damaged: {what} does not inflate: it is not one whole zlib stream")
    return inflated


def checked_size(width: int, height: int) -> Size:
    if not 1 <= min(width, height) <= max(width, height) <= MAX_SIDE:
        raise VVCError(f"damaged: the size {width}x{height} is impossible")
    return width, height
