"""Every structure of a file, as construct parses it (SPEC.md, sections 2 to 5)."""

import io
import struct
from collections.abc import Callable
from typing import IO, TYPE_CHECKING, Any

import construct as c
import numpy as np

from vvformat.tree.limits import VVCError
from vvformat.tree.modes import Array

VERSION = 1

HEADER_TAG, BODY_TAG = "H", "B"
PATCHES_TAG, LAYER_TAG, INDEX_TAG = "W", "L", "I"
LOSSLESS_FLAG, MORE_PARTS_FLAG = 1, 2
NUMBER_BYTES = 5

if TYPE_CHECKING:
    Layout = c.Construct[Any, Any]
else:
    Layout = c.Construct


class _Number(Layout):
    """LEB128 below 2**32. construct's own VarInt would read any length, in quadratic time."""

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
    """Many Numbers as an array, some hundred times as fast as `Number[count]`. It only parses."""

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
    """A run of Numbers. Chunk heads and counts are written with this, as a Struct is slow."""
    data = bytearray()
    for rest in values:
        while rest > 0x7F:
            data.append(rest & 0x7F | 0x80)
            rest >>= 7
        data.append(rest)
    return bytes(data)


Number = _Number()

# Those that every file has are compiled, since parsing them is much of a small file's time.
CHUNK_HEAD = c.Struct("tag" / c.Byte, "length" / Number).compile()
CHECKSUM = c.Int32ul

HEADER = c.Struct(
    "version" / c.Byte,
    "flags" / c.Byte,
    "mode" / c.Byte,
    "coding" / c.Byte,
    "levels" / c.Byte,
    "width" / Number,
    "height" / Number,
    "frames" / Number,
).compile()

BODY = c.Struct("counts" / c.Array(c.this._.levels, Number), "data" / c.GreedyBytes).compile()

CONTEXT_DATA = c.Struct("splits" / Number, "leads" / Number, "stream" / c.GreedyBytes).compile()

PATCHES = c.Struct("hole" / c.Bytes(c.this._.colours), "count" / Number, "patches" / c.GreedyBytes)
PATCH = c.Struct(
    "corner" / Number[2],
    "size" / Number[2],
    "first_frame" / Number,
    "frames" / Number,
    "length" / Number,
)

PALETTE = c.Struct("channels" / c.OneOf(c.Byte, [3, 4]), "colours" / c.GreedyBytes)
DURATIONS = c.Array(c.this.frames, Number)
TEXT = c.GreedyString("utf8")


def parse(layout: Layout, data: bytes, what: str, **context: int) -> Any:
    """Parse all of `data`, or raise a VVCError that names `what`."""
    stream = io.BytesIO(data)
    try:
        parsed = layout.parse_stream(stream, **context)
    except (c.ConstructError, struct.error, UnicodeError) as error:
        raise VVCError(f"damaged: {what} is malformed") from error
    if stream.read(1):
        raise VVCError(f"damaged: {what} is malformed: it has bytes left over")
    return parsed
