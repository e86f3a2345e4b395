"""What the reader and the writer share: the model's size, and the order of values."""

import numpy as np

from vvformat.compiled import warn_of_interpreting
from vvformat.file.context.model import (
    Candidates,
    Inventory,
    Mixer,
    PixelModel,
    RangeCoder,
    ValueModel,
    Walk,
)
from vvformat.tree.modes import Mode, Numbers
from vvformat.tree.type_table import COMPILED

LEAST_LEVELS = 3
MOST_TYPES = 1 << 29
MOST_LEADS = 1 << 26
"""With these, every index and every prediction fits 32 bits."""

LEADS_AT_ONCE = 1 << 16
"""Between batches of this many, Python sees Ctrl-C."""

SIGN_BIT = np.uint32(1 << 31)
TINTED_MODES = ("RGB", "RGBA", "CMYK")


def start(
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
    for first in range(0, len(leads), LEADS_AT_ONCE):
        values.code_leads(first, min(len(leads), first + LEADS_AT_ONCE), largest)
    return Walk(mixer, candidates, inventory, PixelModel(mixer, candidates, inventory, values))


def arranged(values: Numbers, mode: Mode) -> Numbers:
    """Put green first, since it predicts the others best, and signed numbers in their order."""
    if mode.name in TINTED_MODES:
        swapped = values & np.uint32(0xFFFF0000) | (values & 0xFF) << 8 | values >> 8 & 0xFF
        return swapped.astype(np.uint32, copy=False)
    if mode.name == "F":
        return np.where(values & SIGN_BIT, ~values, values | SIGN_BIT)
    return values ^ SIGN_BIT if mode.name == "I" else values


def restored(values: Numbers, mode: Mode) -> Numbers:
    if mode.name == "F":
        return np.where(values & SIGN_BIT, values ^ SIGN_BIT, ~values)
    return arranged(values, mode)  # the others are their own inverses
