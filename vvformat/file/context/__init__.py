"""The context coding: arithmetic coding along a walk of the tree (SPEC.md, section 10).

This module sets the model up and converts to and from it. The model itself is compiled:

    walk -> pixels -> values      what is decided, for blocks, pixels and new values
    candidates, inventory         the guesses, and the types met so far
    mixer -> range_coder          how likely each decision is, and its bits
"""

import warnings
from collections.abc import Callable
from functools import cache

import numpy as np

from vvformat.file.body import Body, build_body
from vvformat.file.context.candidates import Candidates
from vvformat.file.context.inventory import Inventory
from vvformat.file.context.mixer import Mixer
from vvformat.file.context.pixels import PixelModel
from vvformat.file.context.range_coder import RangeCoder
from vvformat.file.context.values import ValueModel
from vvformat.file.context.walk import StreamEndedError, Walk
from vvformat.file.layout import CONTEXT_DATA, parse
from vvformat.tree.compiled import zeros
from vvformat.tree.limits import VVCError
from vvformat.tree.modes import Mode, Numbers
from vvformat.tree.skeleton import Size, Skeleton
from vvformat.tree.type_table import COMPILED

LEAST_LEVELS = 3
MOST_TYPES = 1 << 29
MOST_LEADS = 1 << 26
"""With these, every index and every prediction fits 32 bits."""

LEADS_AT_ONCE = 1 << 16
CUT_SLACK = 32
"""Room on each level for the nonsense that is decoded just after a stream breaks off."""

SIGN_BIT = np.uint32(1 << 31)
TINTED_MODES = ("RGB", "RGBA", "CMYK")


def can_hold(skeleton: Skeleton) -> bool:
    counts = skeleton.counts
    return len(counts) >= LEAST_LEVELS and sum(counts) <= MOST_TYPES and counts[-1] <= MOST_LEADS


def encode(
    skeleton: Skeleton, mode: Mode, room: int, progress: Callable[[float], object]
) -> bytes | None:
    """The body, or None as soon as the stream needs more than `room` bytes."""
    values = _arranged(skeleton.values, mode)
    leads, ranks = np.unique(values & 255 if mode.channels > 1 else values, return_inverse=True)
    counts = skeleton.counts
    starts = np.cumsum([0, *counts], dtype=np.uint32)
    source = np.zeros((starts[-1], 4), np.uint32)
    for level, children in enumerate(skeleton.children):
        source[starts[level] : starts[level + 1]] = children.reshape(-1, 4) + starts[level + 1]
    source[starts[-2] :, 0], source[starts[-2] :, 1] = values, ranks

    stream = np.empty(room, np.uint8)
    coder, inventory = (
        RangeCoder(stream.data, True),
        Inventory([*counts[::-1]], source.reshape(-1).data),
    )
    leaves = counts[-LEAST_LEVELS]
    try:
        walk = _start(
            coder,
            inventory,
            counts,
            mode,
            leads,
            1 << 32,
            False,
            lambda: progress(inventory.met[2] / leaves),
        )
        _code_frames(walk, skeleton.depth, skeleton.size, skeleton.roots.tolist())
    except StreamEndedError:
        return None
    if not coder.finish():
        return None
    fields = {
        "splits": walk.splits,
        "leads": len(leads),
        "stream": stream[: coder.position].tobytes(),
    }
    return build_body(counts, CONTEXT_DATA.build(fields))


def decode(body: Body) -> Skeleton:
    header, counts = body.header, body.counts
    fields = parse(CONTEXT_DATA, body.data, "the body")
    if len(counts) < LEAST_LEVELS or sum(counts) > MOST_TYPES:
        raise VVCError("damaged: the context coding cannot hold a tree of this size")
    if not 1 <= fields.leads <= min(counts[-1], MOST_LEADS):
        raise VVCError(f"damaged: {fields.leads:,} leads do not fit {counts[-1]:,} values")
    body.limits.check("blocks", fields.splits)

    coder = RangeCoder(memoryview(bytearray(fields.stream)), False)
    inventory = Inventory([count + CUT_SLACK * body.cut for count in counts[::-1]], zeros(4))
    leads = np.zeros(fields.leads, np.uint32)
    walk = _start(
        coder,
        inventory,
        counts,
        header.mode,
        leads,
        fields.splits + CUT_SLACK * body.cut,
        body.cut,
        lambda: None,
    )
    roots = _code_frames(walk, len(counts) - 1, header.size, [0] * header.frames)
    if not body.cut and not (coder.finish() and walk.splits == fields.splits):
        raise VVCError("damaged: the stream and the picture do not end together")
    values, *levels = inventory.levels(roots)
    skeleton = Skeleton.from_references(header.size, levels[::-1], _restored(values, header.mode))
    if not body.cut and skeleton.counts != counts:
        raise VVCError("damaged: the stream has fewer types than the counts say")
    return skeleton


def _start(
    coder: RangeCoder,
    inventory: Inventory,
    counts: tuple[int, ...],
    mode: Mode,
    leads: Numbers,
    most_splits: int,
    cut: bool,
    on_pause: Callable[[], object],
) -> Walk:
    """Build the model, and code the list of leads."""
    _warn_if_interpreted()
    size = sum(counts).bit_length()
    mixer = Mixer(coder, min(max(size + 4, 14), 20))
    candidates = Candidates(mixer, min(max(size + 2, 12), 19))
    values = ValueModel(
        mixer, candidates, inventory, leads.data, mode.channels - 1, mode.name in TINTED_MODES
    )
    largest = 1 if mode.name == "1" else (1 << 8 * mode.dtype.itemsize) - 1
    for start in range(0, len(leads), LEADS_AT_ONCE):
        values.code_leads(start, min(len(leads), start + LEADS_AT_ONCE), largest)
    pixels = PixelModel(mixer, candidates, inventory, values)
    return Walk(mixer, candidates, inventory, pixels, most_splits, cut, on_pause)


def _code_frames(walk: Walk, depth: int, size: Size, wanted: list[int]) -> list[int]:
    roots = [0]
    for root in wanted:
        roots.append(walk.code_frame(depth, size, root, roots[-1]))
    return roots[1:]


def _arranged(values: Numbers, mode: Mode) -> Numbers:
    """Put green first, since it predicts the others best, and signed numbers in their order."""
    if mode.name in TINTED_MODES:
        return values & np.uint32(0xFFFF0000) | (values & 0xFF) << 8 | values >> 8 & 0xFF
    if mode.name == "F":
        return np.where(values & SIGN_BIT, ~values, values | SIGN_BIT)
    return values ^ SIGN_BIT if mode.name == "I" else values


def _restored(values: Numbers, mode: Mode) -> Numbers:
    if mode.name == "F":
        return np.where(values & SIGN_BIT, values ^ SIGN_BIT, ~values)
    return _arranged(values, mode)  # the others are their own inverses


@cache
def _warn_if_interpreted() -> None:
    if not COMPILED:
        warnings.warn(
            "vvformat's context coding is running interpreted, about 100 times slower, because "
            "its compiled modules are missing. Install a C compiler and reinstall vvformat; "
            "in a checkout, use `pip install -e .`",
            RuntimeWarning,
            stacklevel=2,
        )
