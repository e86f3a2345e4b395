"""The structures of an album, as construct parses them (SPEC.md, section 12)."""

import construct as c

from vvformat.binary import Number, NumberRun

COLUMNS = (
    *("length", "flags", "mode", "coding", "width", "height", "frames"),
    *("later", "base", "shared", "origin"),
)

ALBUM_HEADER = c.Struct(
    "version" / c.Byte,
    "flags" / c.Byte,
    "spare" / c.Const(bytes(3)),
    "members" / Number,
    "commons" / Number,
    "pages" / Number,
)

PAGE_START = c.Struct("count" / Number, "rest" / c.GreedyBytes)
PAGE = c.Struct(
    "lengths" / NumberRun(lambda this: this._.commons),
    "columns" / NumberRun(lambda this: len(COLUMNS) * this._.count),
    "numbers"
    / NumberRun(
        lambda this: int(this.columns.reshape(len(COLUMNS), -1)[COLUMNS.index("shared")].sum())
    ),
    "names" / c.GreedyBytes,
)
