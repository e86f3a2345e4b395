"""Convert values between a part's mode and the mode of its album's base (SPEC.md, section 12.4).

A base in RGB or RGBA also serves grey and palette pictures. Their values are *widened* to colours
for encoding, and *narrowed* again after decoding. `coded` is always the base's mode.
"""

import numpy as np

from vvformat.metadata import Metadata
from vvformat.modes import MODES, Mode
from vvformat.ndarrays import Numbers

FULL_ALPHA = 0xFF000000
GREY = 0x010101
"""Multiplying a grey level by this repeats it in red, green and blue."""


def can_narrow(coded: Mode, mode: Mode) -> bool:
    """Return whether a part in `mode` may start from a base in the mode `coded`."""
    return coded == mode or (coded.is_rgb and mode.fits_rgba)


def narrowed(values: Numbers, coded: Mode, mode: Mode, metadata: Metadata) -> Numbers:
    """Convert values from the base's mode `coded` to the part's `mode`."""
    if coded == mode:
        return values
    colours = values if coded.has_alpha else values | np.uint32(FULL_ALPHA)
    if mode.is_indexed:
        listed, firsts = np.unique(_palette(metadata), return_index=True)
        places = listed.searchsorted(colours).clip(max=len(listed) - 1)
        return np.where(listed[places] == colours, firsts[places], 0).astype(np.uint32)
    if mode.is_rgb:
        return colours if mode.has_alpha else colours & ~np.uint32(FULL_ALPHA)
    greys = (colours >> 8 & 255).astype(np.uint32)
    return greys | (colours >> 24 << 8).astype(np.uint32) if mode.has_alpha else greys


def widened(values: Numbers, coded: Mode, mode: Mode, metadata: Metadata) -> Numbers | None:
    """Convert values from `mode` to `coded`. Return None if `narrowed` would not restore them."""
    if coded == mode or not can_narrow(coded, mode):
        return values if coded == mode else None
    if mode.is_indexed:
        colours = _palette(metadata)[values]
    elif mode.is_rgb:
        colours = values if mode.has_alpha else values | np.uint32(FULL_ALPHA)
    else:
        alphas = values >> 8 << 24 if mode.has_alpha else np.uint32(FULL_ALPHA)
        colours = (values & 255) * np.uint32(GREY) | alphas
    wide = colours if coded.has_alpha else colours & ~np.uint32(FULL_ALPHA)
    return wide if np.array_equal(narrowed(wide, coded, mode, metadata), values) else None


def _palette(metadata: Metadata) -> Numbers:
    return MODES["RGBA"].pack(metadata.palette_colours())
