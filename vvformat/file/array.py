"""Convert an `ArrayLayout` to the fields of its chunk and back (SPEC.md, section 5.1)."""

import math
from typing import Any, get_args

import construct as c

from vvformat.binary import Number
from vvformat.errors import VVCError
from vvformat.file.header import Header
from vvformat.metadata import ArrayLayout, Form
from vvformat.ndarrays import np

DTYPES = ("|b1", "|u1", "|i1", "<u2", "<i2", "<u4", "<i4", "<u8", "<i8", "<f2", "<f4", "<f8")
FORMS: tuple[Form, ...] = get_args(Form)
BIG_ENDIAN, FORTRAN = 1, 2
MOST_AXES, TABLE_BYTES = 64, 8

ARRAY = c.Struct(
    "dtype" / c.Byte,
    "flags" / c.Byte,
    "form" / c.Byte,
    "axes" / c.Byte,
    "shape" / c.Array(c.this.axes, Number),
    "order" / c.Bytes(c.this.axes),
    "table" / c.GreedyBytes,
)


def to_fields(layout: ArrayLayout) -> dict[str, object]:
    little = layout.dtype.newbyteorder("<")
    gaps = np.diff(np.frombuffer(layout.table, "<u8"), prepend=np.uint64(0)).astype("<u8")
    return {
        "dtype": DTYPES.index(little.str),
        "flags": BIG_ENDIAN * (layout.dtype != little) | FORTRAN * layout.fortran,
        "form": FORMS.index(layout.form),
        "axes": len(layout.shape),
        "shape": layout.shape,
        "order": bytes(layout.order),
        "table": gaps.view(np.uint8).reshape(-1, TABLE_BYTES).T.tobytes(),
    }


def from_fields(fields: Any, *, shows: bool) -> ArrayLayout:
    """Return the layout in a parsed chunk. Raise VVCError if its fields are invalid.

    `shows` is True for chunk `y`, whose frames show the array's values, and False for chunk `Y`.
    """
    known = (
        fields.dtype < len(DTYPES)
        and fields.flags <= BIG_ENDIAN | FORTRAN
        and fields.form < len(FORMS)
    )
    if not known or fields.axes > MOST_AXES or sorted(fields.order) != list(range(fields.axes)):
        raise VVCError("damaged: the array's dtype, flags, form or axes are unknown")
    dtype, form = np.dtype(DTYPES[fields.dtype]), FORMS[fields.form]
    wide_enough = form in ("values", "bits") or dtype.itemsize == TABLE_BYTES
    whole_table = bool(fields.table) == (form == "table") and len(fields.table) % TABLE_BYTES == 0
    if not (wide_enough and whole_table) or shows != (form == "values"):
        raise VVCError(f"damaged: the array's form {form!r} does not go with its other fields")
    gaps = np.frombuffer(fields.table, np.uint8).reshape(TABLE_BYTES, -1).T.copy().view("<u8")
    return ArrayLayout(
        dtype=dtype.newbyteorder(">") if fields.flags & BIG_ENDIAN else dtype,
        shape=tuple(fields.shape),
        order=tuple(fields.order),
        fortran=bool(fields.flags & FORTRAN),
        form=form,
        table=gaps.cumsum(dtype=np.uint64).astype("<u8").tobytes(),
    )


def fits(layout: ArrayLayout, header: Header) -> bool:
    """Return whether a part's mode and number of pixels are right for this array."""
    mode, halved = header.mode, layout.form == "halves"
    samples = max(1, math.prod(layout.shape) * (1 + halved))
    sound_mode = mode.is_signed if halved else not mode.is_indexed
    if mode.channels > 1:  # The channels are the fastest axis.
        last = [layout.shape[axis] for axis in layout.order[-1:]]
        sound_mode = layout.form == "values" and mode.is_rgb and last == [mode.channels]
    is_bilevel = mode.is_bilevel or layout.dtype.kind != "b"
    return sound_mode and is_bilevel and samples == header.area * mode.channels
