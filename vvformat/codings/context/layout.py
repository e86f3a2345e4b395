"""The fields before the streams of a body and a base (SPEC.md, sections 10, 12.3 and 12.4)."""

from dataclasses import dataclass

import construct as c

from vvformat.binary import Number, NumberRun, parse_at

CONTEXT_HEAD = c.Struct("splits" / Number, "leads" / Number).compile()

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


@dataclass(frozen=True)
class ContextData:
    """What follows the counts in a body."""

    splits: int
    leads: int
    stream: bytes


def parse_data(data: bytes) -> ContextData:
    head, start = parse_at(CONTEXT_HEAD, data, 0, "the body")
    return ContextData(head.splits, head.leads, data[start:])
