"""Whole numbers that several compiled modules share.

C can fold a constant into a loop only if it sees the number, so `setup.py` writes a `constants.pxd`
from this file. A compiled module cimports a name in its .pxd, and imports it when interpreted.
"""

U32 = 0xFFFFFFFF
"""Masks a number as C's unsigned 32 bits would."""
LEAF_HEIGHT = 2
"""A leaf is a block of 4x4 pixels, which has this many levels below it."""

# The context coding's mixer (SPEC.md, section 10.3).
AGE_LANE = 5
"""The place in a set of weights that counts the set's decisions."""
BIAS_INPUT = 256

# The wavelet layer (SPEC.md, section 11).
MARGIN = 2
"""Every plane has this many extra rows and columns on each side, which spares loops the edges."""
SEGMENT = 16
"""A quiet run of this many indices can be skipped with one decision."""
BINS = 16
"""The counters that each context has for the size of an index."""
MOST_EXPONENT = 383
