"""Every structure of a file, as construct parses it (SPEC.md, sections 2 to 5)."""

import construct as c

from vvformat.binary import Number

VERSION = 1

HEADER_TAG, BODY_TAG = "H", "B"
PATCHES_TAG, LAYER_TAG, INDEX_TAG, DIRECTORY_TAG = "W", "L", "I", "D"
LOSSLESS_FLAG, MORE_PARTS_FLAG = 1, 2
# The structures that every file has are compiled, since parsing them is much of the time that a
# small file takes.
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
