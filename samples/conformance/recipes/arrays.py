"""Files that hold an array, built byte by byte from SPEC.md alone."""

import struct
import zlib
from collections.abc import Iterator, Sequence
from typing import Any

from recipes import invalid, valid
from recipes.forge import STORED, Chunk, file, header, numbers

BOOL, INT8, INT16, UINT32, UINT64, INT64, FLOAT16, FLOAT64 = 0, 2, 4, 5, 7, 8, 9, 11


def chunk(
    dtype: int,
    form: int,
    shape: Sequence[int],
    order: Sequence[int] = (),
    flags: int = 0,
    table: bytes = b"",
) -> Chunk:
    fields = bytes([dtype, flags, form, len(shape)]) + numbers(*shape)
    fields += bytes(order or range(len(shape))) + table
    return ("Y", zlib.compress(fields)) if form else ("y", fields)


def _planes(*gaps: int) -> bytes:
    return bytes(gap >> 8 * plane & 255 for plane in range(8) for gap in gaps)


# Each entry has the array's chunk; the picture's mode, size, frames and pixels; and the dtype and
# the elements that a reader must get from them.
ARRAYS: dict[str, tuple[Chunk, str, tuple[int, int], int, bytes, str, Any]] = {
    "turned": (
        chunk(INT16, 0, (2, 1, 3), (2, 1, 0), flags=3),
        *("L", (2, 1), 3, bytes([1, 2, 3, 4, 5, 200])),
        *(">i2", [[[1, 3, 5]], [[2, 4, 200]]]),
    ),
    "signed": (chunk(INT64, 0, (2,)), "I", (1, 2), 1, struct.pack("<2i", -2, 7), "<i8", [-2, 7]),
    "bits": (chunk(UINT32, 1, ()), "I", (1, 1), 1, struct.pack("<i", -1), "<u4", 2**32 - 1),
    "low-bits": (chunk(INT8, 1, (1,)), "I;16", (1, 1), 1, b"\xfe\x01", "i1", [-2]),
    "half-floats": (chunk(FLOAT16, 1, (1,)), "I;16", (1, 1), 1, b"\0\xbe", "<f2", [-1.5]),
    "table": (
        chunk(UINT64, 2, (2, 2), table=_planes(2**63, 2**63 + 5, 2**40)),
        *("L", (4, 1), 1, bytes([1, 0, 2, 9])),
        *("<u8", [[5, 2**63], [2**40 + 5, 2**40 + 5]]),
    ),
    "halves": (chunk(FLOAT64, 3, (1,)), "I", (1, 1), 2, struct.pack("<d", 0.1), "<f8", [0.1]),
    "empty": (chunk(BOOL, 1, (2, 0)), "1", (1, 1), 1, b"\1", "?", [[], []]),
}


def valid_cases() -> Iterator[valid.Case]:
    for name, (array, mode, size, frames, pixels, _, _) in ARRAYS.items():
        yield (
            f"array-{name}",
            file(header(size, mode, STORED, frames), array, ("B", pixels)),
            pixels,
        )


def invalid_cases() -> Iterator[invalid.Case]:
    good, table = chunk(INT8, 0, (2,)), _planes(1)
    for rule, name, reason, mode, *chunks in (
        ("array", "dtype", "the dtype is unknown", "L", chunk(12, 0, (2,))),
        ("array", "flags", "a flag is unknown", "L", chunk(INT8, 0, (2,), flags=4)),
        ("array", "form", "the form is unknown", "L", chunk(INT64, 4, (2,))),
        ("array", "skippable", "chunk y has form 1", "L", ("y", bytes([INT8, 0, 1, 1, 2, 0]))),
        ("array", "required", "chunk Y has form 0", "L", ("Y", zlib.compress(good[1]))),
        ("array", "narrow", "a table is for 8 bits", "L", chunk(INT8, 2, (2,), table=table)),
        ("array", "axes", "there are 65 axes", "L", chunk(INT8, 0, (2, *[1] * 64))),
        ("array", "order", "an axis occurs twice", "L", chunk(INT8, 0, (2, 1), (1, 1))),
        ("array", "no-table", "form 2 has no table", "L", chunk(INT64, 2, (2,))),
        ("array", "odd-table", "a table has 7 bytes", "L", chunk(INT64, 2, (2,), table=table[1:])),
        ("array", "table", "form 0 has a table", "L", chunk(INT64, 0, (2,), table=table)),
        ("malformed", "array", "the order is missing", "L", ("y", good[1][:-1])),
        ("misfit", "array-size", "3 elements have 2 pixels", "L", chunk(INT8, 0, (3,))),
        ("misfit", "array-mode", "an array is in mode P", "P", good),
        ("misfit", "array-bool", "bools are in mode L", "L", chunk(BOOL, 0, (2,))),
        ("misfit", "array-halves", "halves are in mode L", "L", chunk(INT64, 3, (1,))),
        ("repeated", "array", "a part has y and Y", "L", good, chunk(INT8, 1, (2,))),
    ):
        yield rule, name, reason, file(header((2, 1), mode, STORED), *chunks, ("B", b"\0\1"))
