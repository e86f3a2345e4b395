"""The fields before the streams of a body and a base (SPEC.md, sections 10, 12.3 and 12.4)."""

import construct as c

from vvformat.binary import Number, NumberRun

CONTEXT_DATA = c.Struct("splits" / Number, "leads" / Number, "stream" / c.GreedyBytes).compile()

BASE = c.Struct(
    "mode" / c.Byte,
    "bits" / c.Byte[2],
    "types" / Number,
    "splits" / Number,
    "leads" / Number,
    "count" / Number,
    "rest" / c.GreedyBytes,
)
BASE_FRAMES = c.Struct(
    "frames" / NumberRun(lambda this: 3 * this._.count), "stream" / c.GreedyBytes
)

BASED_BODY = c.Struct(
    "before" / Number,
    "types" / Number,
    "splits" / Number,
    "leads" / Number,
    "stream" / c.GreedyBytes,
).compile()
