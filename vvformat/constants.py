"""Whole numbers that several compiled modules share.

C can fold a constant into a loop only if it sees the number, so `setup.py` writes a `constants.pxd`
from this file. A compiled module cimports a name in its .pxd, and imports it when interpreted.
"""

U32 = 0xFFFFFFFF
"""The mask that makes a Python int wrap around like an unsigned 32-bit integer in C."""
LEAF_HEIGHT = 2
"""A leaf is a block of 4x4 pixels, which has this many levels below it."""

# The context coding's mixer (SPEC.md, section 10.3).
AGE_LANE = 5
"""The index, within a weight set, of the count of decisions that the set has coded."""
BIAS_INPUT = 256
"""The constant input that the bias weight multiplies."""

# The wavelet layer (SPEC.md, section 11).
MARGIN = 2
"""The extra rows and columns on each side of a plane, so that loops need no cases for the edges."""
SEGMENT = 16
"""The number of indices in a segment. One decision can skip a segment that is all zeros."""
BINS = 16
"""The number of counters that each context has for coding the magnitude of an index."""
MOST_EXPONENT = 383
"""The largest exponent of a quantiser step (SPEC.md, section 11.2)."""
