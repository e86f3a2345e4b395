"""A skeleton to a body in the context coding."""

from collections.abc import Callable
from itertools import accumulate

import numpy as np

from vvformat.binary import numbers
from vvformat.codings.body import build_body
from vvformat.codings.context.model import (
    RangeCoder,
    StreamEndedError,
)
from vvformat.codings.context.state import (
    LEAST_LEVELS,
    MOST_LEADS,
    MOST_TYPES,
    State,
    arranged,
    bits_for,
    leads_of,
)
from vvformat.compiled import zeros
from vvformat.modes import Mode
from vvformat.ndarrays import Array, Numbers
from vvformat.tree.skeleton import Skeleton


def can_hold(skeleton: Skeleton) -> bool:
    counts = skeleton.counts
    return len(counts) >= LEAST_LEVELS and sum(counts) <= MOST_TYPES and counts[-1] <= MOST_LEADS


def encode(
    skeleton: Skeleton, mode: Mode, room: int, watch: Callable[[float, int], object]
) -> bytes | None:
    """The body, or None as soon as the stream needs more than `room` bytes."""
    values, counts = arranged(skeleton.values, mode), skeleton.counts
    leads, ranks = _ranked(leads_of(values, mode), mode)
    stream = np.empty(room, np.uint8)
    coder = RangeCoder(stream.data, True)
    state = State.new(coder, bits_for(sum(counts)), sum(counts))
    inventory = state.inventory
    inventory.make_room([*counts[::-1]], sum(counts))
    inventory.track_costs()
    inventory.set_source(source_of(skeleton, values, ranks).data, zeros(sum(counts)))
    walk = state.walk(mode, np.asarray(leads, np.uint32))
    walk.on_pause = lambda: watch(inventory.leaves() / skeleton.leaves, coder.position)
    try:
        before = 0
        for root in skeleton.roots.tolist():
            before = walk.code_frame(skeleton.depth, skeleton.size, root, before)
    except StreamEndedError:
        return None
    if not coder.finish():
        return None
    used = stream[: coder.position].tobytes()
    return build_body(counts, numbers(walk.splits, len(leads)) + used)


def _ranked(leads: Array, mode: Mode) -> tuple[Array, Array]:
    """The distinct leads in order, and the place of each lead among them."""
    if mode.dtype.itemsize > 2:
        return np.unique(leads, return_inverse=True)
    distinct = np.bincount(leads).nonzero()[0]
    return distinct, distinct.searchsorted(leads)


def source_of(skeleton: Skeleton, values: Numbers, ranks: Array) -> Numbers:
    """The encoder's types as flat rows of four, numbered on from the roots through all levels."""
    starts = [0, *accumulate(skeleton.counts)]
    source = np.zeros((starts[-1], 2, 2), np.uint32)
    for level, children in enumerate(skeleton.children):
        below = starts[level + 1]
        np.add(children, below, out=source[starts[level] : below], dtype=np.uint32)
    source[starts[-2] :, 0, 0], source[starts[-2] :, 0, 1] = values, ranks
    return source.reshape(-1)
