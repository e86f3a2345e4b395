"""The structures of an album, as construct parses them (SPEC.md, section 12)."""

import construct as c

from vvformat.binary import Number, NumberRun

COLUMNS = (
    *("length", "flags", "mode", "coding", "width", "height", "frames"),
    *("later", "base", "shared", "origin"),
    *("seconds", "nanoseconds"),
)
PLAIN_COLUMNS = 11
"""An album without a directory has only this many of the columns."""
COPY_LENGTH = c.Int32ul
"""It ends an album with a directory, and gives the bytes of the copy of the index before it."""
GOAL_PREFIX = b"goal\0"
"""The last common starts with this if it holds the album's goal."""

ALBUM_HEADER = c.Struct(
    "version" / c.Byte,
    "flags" / c.Byte,
    "spare" / c.Const(bytes(3)),
    "members" / Number,
    "commons" / Number,
    "pages" / Number,
)

DIRECTORY = c.Struct(
    "commons" / NumberRun(lambda this: 2 * this._.commons),
    "pages" / NumberRun(lambda this: 2 * this._.pages),
    "hashes" / c.Bytes(lambda this: 2 * this._.members * (this._.pages > 1)),
)

PAGE_START = c.Struct("count" / Number, "rest" / c.GreedyBytes)
PAGE = c.Struct(
    "lengths" / NumberRun(lambda this: this._.commons),
    "columns" / NumberRun(lambda this: this._.width * this._.count),
    "numbers"
    / NumberRun(
        lambda this: int(this.columns.reshape(this._.width, -1)[COLUMNS.index("shared")].sum())
    ),
    "names" / c.GreedyBytes,
)
