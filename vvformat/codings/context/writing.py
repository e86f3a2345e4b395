"""Encode a skeleton as a body in the context coding."""

from itertools import accumulate

import numpy as np

from vvformat.binary import numbers
from vvformat.codings.choice import GROWTH_ALLOWED
from vvformat.codings.coding import Watcher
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
from vvformat.codings.listing import build_listing
from vvformat.modes import Mode
from vvformat.ndarrays import Array, Numbers
from vvformat.tree.skeleton import Skeleton

MOST_BYTES_A_TYPE = 32
"""The bytes of output buffer for each type. It is far more than a type takes, and keeps the buffer
for a huge image smaller than its pixels."""


def can_hold(skeleton: Skeleton, mode: Mode) -> bool:
    counts = skeleton.counts
    return len(counts) >= LEAST_LEVELS and sum(counts) <= MOST_TYPES and counts[-1] <= MOST_LEADS


def encode(skeleton: Skeleton, mode: Mode, watch: Watcher) -> bytes | None:
    """Return the body, or None as soon as the stream is longer than the raw pixels."""
    ample = MOST_BYTES_A_TYPE * (sum(skeleton.counts) + len(skeleton.roots))
    room = min(mode.raw_bytes(skeleton.area), ample) + GROWTH_ALLOWED
    values, counts = arranged(skeleton.values, mode), skeleton.counts
    leads, ranks = _ranked(leads_of(values, mode), mode)
    stream = np.empty(room, np.uint8)
    coder = RangeCoder(stream.data, True)
    state = State.new(coder, bits_for(sum(counts)), sum(counts))
    state.prepare_encoding(
        [*counts[::-1]], source_of(skeleton, values, ranks), np.zeros(sum(counts), np.uint32)
    )
    walk = state.walk(mode, np.asarray(leads, np.uint32))
    walk.on_pause = lambda: watch(state.inventory.leaves() / skeleton.leaves, coder.position)
    try:
        before = 0
        for root in skeleton.roots.tolist():
            before = walk.code_frame(skeleton.depth, skeleton.size, root, before)
    except StreamEndedError:
        return None
    if not coder.finish():
        return None
    used = stream[: coder.position].tobytes()
    return build_listing(counts, numbers(walk.splits, len(leads)) + used)


def _ranked(leads: Array, mode: Mode) -> tuple[Array, Array]:
    """Return the distinct leads in ascending order, and the rank of each lead among them."""
    if mode.dtype.itemsize > 2:
        return np.unique(leads, return_inverse=True)
    distinct = np.bincount(leads).nonzero()[0]
    return distinct, distinct.searchsorted(leads)


def source_of(skeleton: Skeleton, values: Numbers, ranks: Array) -> Numbers:
    """Return the skeleton as one flat table with a row of four numbers for each type.

    Types are numbered consecutively through all levels, from the roots down. A row holds a type's
    children, or a value and its rank.
    """
    starts = [0, *accumulate(skeleton.counts)]
    source = np.zeros((starts[-1], 2, 2), np.uint32)
    for level, children in enumerate(skeleton.children):
        below = starts[level + 1]
        np.add(children, below, out=source[starts[level] : below], dtype=np.uint32)
    source[starts[-2] :, 0, 0], source[starts[-2] :, 0, 1] = values, ranks
    return source.reshape(-1)
