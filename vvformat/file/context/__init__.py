"""The context coding: arithmetic coding along a walk of the tree (SPEC.md, section 10).

This module sets the model up and converts to and from it. The model itself is compiled:

    walk -> pixels -> values      what is decided, for blocks, pixels and new values
    candidates, inventory         the guesses, and the types met so far
    mixer -> range_coder          how likely each decision is, and its bits
"""

from collections.abc import Callable

import numpy as np

from vvformat.compiled import warn_of_interpreting, zeros
from vvformat.file.body import Body, build_body
from vvformat.file.context.candidates import Candidates
from vvformat.file.context.inventory import Inventory
from vvformat.file.context.mixer import Mixer
from vvformat.file.context.pixels import PixelModel
from vvformat.file.context.range_coder import RangeCoder
from vvformat.file.context.values import ValueModel
from vvformat.file.context.walk import StreamEndedError, Walk
from vvformat.file.layout import CONTEXT_DATA, parse
from vvformat.tree.limits import VVCError
from vvformat.tree.modes import Array, Mode, Numbers
from vvformat.tree.skeleton import Size, Skeleton
from vvformat.tree.type_table import COMPILED

LEAF_HEIGHT = 2
LEAST_LEVELS = LEAF_HEIGHT + 1
MOST_TYPES = 1 << 29
MOST_LEADS = 1 << 26
"""With these, every index and every prediction fits 32 bits."""

LEADS_AT_ONCE = 1 << 16
"""Between batches of this many, Python sees Ctrl-C."""

CUT_SLACK = 32
"""Room on each level for the nonsense that is decoded just after a stream breaks off."""

SIGN_BIT = np.uint32(1 << 31)
TINTED_MODES = ("RGB", "RGBA", "CMYK")


def can_hold(skeleton: Skeleton) -> bool:
    counts = skeleton.counts
    return len(counts) >= LEAST_LEVELS and sum(counts) <= MOST_TYPES and counts[-1] <= MOST_LEADS


def encode(
    skeleton: Skeleton, mode: Mode, room: int, watch: Callable[[float, int], object]
) -> bytes | None:
    """The body, or None as soon as the stream needs more than `room` bytes."""
    values, counts = _arranged(skeleton.values, mode), skeleton.counts
    leads, ranks = np.unique(values & 255 if mode.channels > 1 else values, return_inverse=True)
    stream = np.empty(room, np.uint8)
    coder = RangeCoder(stream.data, True)
    inventory = Inventory([*counts[::-1]], _source(skeleton, values, ranks).data)
    walk = _start(coder, inventory, counts, mode, np.asarray(leads, np.uint32))
    walk.on_pause = lambda: watch(inventory.met[LEAF_HEIGHT] / skeleton.leaves, coder.position)
    try:
        _code_frames(walk, skeleton.depth, skeleton.size, skeleton.roots.tolist())
    except StreamEndedError:
        return None
    if not coder.finish():
        return None
    used = stream[: coder.position].tobytes()
    data = CONTEXT_DATA.build({"splits": walk.splits, "leads": len(leads), "stream": used})
    return build_body(counts, data)


def decode(body: Body) -> Skeleton:
    header, counts = body.header, body.counts
    fields = parse(CONTEXT_DATA, body.data, "the body")
    if len(counts) < LEAST_LEVELS or sum(counts) > MOST_TYPES:
        raise VVCError("damaged: the context coding cannot hold a tree of this size")
    if not 1 <= fields.leads <= min(counts[-1], MOST_LEADS):
        raise VVCError(f"damaged: {fields.leads:,} leads do not fit {counts[-1]:,} values")

    slack = CUT_SLACK * body.cut
    coder = RangeCoder(memoryview(bytearray(fields.stream)), False)
    inventory = Inventory([count + slack for count in counts[::-1]], zeros(4))
    walk = _start(coder, inventory, counts, header.mode, np.zeros(fields.leads, np.uint32))
    walk.most_splits, walk.cut = fields.splits + slack, body.cut
    walk.on_pause = lambda: None  # it is in running Python code that Ctrl-C is seen
    roots = _code_frames(walk, len(counts) - 1, header.size, [0] * header.frames)
    if not body.cut and not (coder.finish() and walk.splits == fields.splits):
        raise VVCError("damaged: the stream and the picture do not end together")
    values, *levels = inventory.levels(roots)
    skeleton = Skeleton.from_references(header.size, levels[::-1], _restored(values, header.mode))
    if not body.cut and skeleton.counts != counts:
        raise VVCError("damaged: the stream has fewer types than the counts say")
    return skeleton


def _source(skeleton: Skeleton, values: Numbers, ranks: Array) -> Numbers:
    """The encoder's types as flat rows of four, numbered on from the roots through all levels."""
    starts = np.cumsum([0, *skeleton.counts], dtype=np.uint32)
    source = np.zeros((starts[-1], 4), np.uint32)
    for level, children in enumerate(skeleton.children):
        source[starts[level] : starts[level + 1]] = children.reshape(-1, 4) + starts[level + 1]
    source[starts[-2] :, 0], source[starts[-2] :, 1] = values, ranks
    return source.reshape(-1)


def _start(
    coder: RangeCoder, inventory: Inventory, counts: tuple[int, ...], mode: Mode, leads: Numbers
) -> Walk:
    """Build the model, and code the list of leads."""
    if not COMPILED:
        warn_of_interpreting()
    size = sum(counts).bit_length()
    mixer = Mixer(coder, min(max(size + 4, 14), 20))
    candidates = Candidates(mixer, min(max(size + 2, 12), 19))
    followers, colour = mode.channels - 1, mode.name in TINTED_MODES
    values = ValueModel(mixer, candidates, inventory, leads.data, followers, colour)
    largest = 1 if mode.name == "1" else (1 << 8 * mode.dtype.itemsize) - 1
    for start in range(0, len(leads), LEADS_AT_ONCE):
        values.code_leads(start, min(len(leads), start + LEADS_AT_ONCE), largest)
    return Walk(mixer, candidates, inventory, PixelModel(mixer, candidates, inventory, values))


def _code_frames(walk: Walk, depth: int, size: Size, wanted: list[int]) -> list[int]:
    roots = [0]
    for root in wanted:
        roots.append(walk.code_frame(depth, size, root, roots[-1]))
    return roots[1:]


def _arranged(values: Numbers, mode: Mode) -> Numbers:
    """Put green first, since it predicts the others best, and signed numbers in their order."""
    if mode.name in TINTED_MODES:
        swapped = values & np.uint32(0xFFFF0000) | (values & 0xFF) << 8 | values >> 8 & 0xFF
        return swapped.astype(np.uint32, copy=False)
    if mode.name == "F":
        return np.where(values & SIGN_BIT, ~values, values | SIGN_BIT)
    return values ^ SIGN_BIT if mode.name == "I" else values


def _restored(values: Numbers, mode: Mode) -> Numbers:
    if mode.name == "F":
        return np.where(values & SIGN_BIT, values ^ SIGN_BIT, ~values)
    return _arranged(values, mode)  # the others are their own inverses
