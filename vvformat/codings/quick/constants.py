"""The numbers of the quick coding (SPEC.md, section 13). `setup.py` declares them to C too."""

# What the map says of a block.
SPLIT_BLOCK, FROM_LEFT, FROM_ABOVE, WEST_OFFSET, NORTH_OFFSET, OTHER_OFFSET = range(6)
SPELLED, SMOOTH = 6, 7
CELL_HEIGHT = 2
"""A cell, the smallest block of the map, has a side of 2 ** 2 pixels."""
NEW_OFFSET, NEW_RISE, NEW_PIXEL, NEW_COLOUR = 15, 7, 7, 5
"""The escapes of four symbols. Each lower value picks an entry of a list."""
MOST_ALIGNMENT = 5

# Why a stream is refused.
BAD_SPLIT, BAD_OFFSET = 1, 2

LEAST_STATE = 1 << 23
"""The state of rANS stays between this and 65536 times this."""
MOST_INTERVALS_A_PIXEL = 11
"""A pixel takes a flag, four symbols and three tokens with raw bits. A block takes no more."""
COST_UNIT = 16
"""The encoder counts costs in these fractions of a bit."""
HASH_FACTOR = 0x9E3779B1
LEAST_TABLE_BITS, MOST_TABLE_BITS = 10, 16
RULED_OUT, UNLIKELY = 32767, 688
"""What is taken from the log-odds of a symbol that cannot occur, and of one that seldom does."""
FIRST_ERROR, EAGER_PIXELS = 24, 4096
"""The error that smooth pixels assume at first, and how many of them all train the weights."""
MOST_TAP = 8191
OWN_TAPS = 32
"""Where the taps of a smooth pixel's own first two samples are, after those of its neighbours."""
LEAST_FLAG_CHANCE, MOST_FLAG_CHANCE = 32, 32736
"""The bounds on the chance of a flag, out of 32768."""


def _symbol(size: int, rows: int, rate: int, fresh_rows: int = 0, fresh_rate: int = 0) -> int:
    """Pack how a mixed symbol is coded into one number, which C can fold into the kernel.

    The last `fresh_rows` of its rows start from zero, so they learn at a rate of their own.
    """
    return size // 8 | rows << 2 | fresh_rows << 5 | rate << 8 | fresh_rate << 18


BLOCK_SYMBOL = _symbol(8, 3, 120)
SLICE_BLOCK_SYMBOL = _symbol(8, 4, 100, 1, 200)
SHORT_OFFSET_SYMBOL, LONG_OFFSET_SYMBOL = _symbol(8, 1, 180), _symbol(16, 1, 180)
PIXEL_SYMBOL = _symbol(8, 4, 130)
SLICE_PIXEL_SYMBOL = _symbol(8, 5, 100, 1, 200)
HIGH_SYMBOL = _symbol(16, 5, 260, 2, 330)
LOW_SYMBOL = _symbol(16, 5, 94, 3, 400)
COLOUR_SYMBOL = _symbol(8, 2, 130)
FOLLOWER_SYMBOL = _symbol(16, 3, 300)

# Where each table starts among the rows, counted in 16-bit lanes. The prior holds all of these.
BLOCK_BY_KINDS = 0
BLOCK_BY_PLACE = BLOCK_BY_KINDS + 8 * 512
BLOCK_BY_CLASSES = BLOCK_BY_PLACE + 8 * 432
RECENT_OFFSET = BLOCK_BY_CLASSES + 8 * 512
ALIGNMENT = RECENT_OFFSET + 16 * 8
RECENT_RISE = ALIGNMENT + 8 * 8
RISE_LENGTH = RECENT_RISE + 8 * 4
RUN_LENGTH = RISE_LENGTH + 16 * 4
PIXEL_BY_GUESSES = RUN_LENGTH + 16 * 16
PIXEL_BY_SHAPE = PIXEL_BY_GUESSES + 8 * 640
PIXEL_BY_SYMBOLS = PIXEL_BY_SHAPE + 8 * 1024
PIXEL_BY_MAP = PIXEL_BY_SYMBOLS + 8 * 1024
HIGH_BY_PLANE = PIXEL_BY_MAP + 8 * 2304
HIGH_BY_PAIR = HIGH_BY_PLANE + 16 * 256
HIGH_BY_SIMILAR = HIGH_BY_PAIR + 16 * 512
LOW_BY_PLANE = HIGH_BY_SIMILAR + 16 * 128
LOW_BY_SIMILAR = LOW_BY_PLANE + 16 * 384
COLOUR_BY_CACHES = LOW_BY_SIMILAR + 16 * 128
COLOUR_BY_DISTANCE = COLOUR_BY_CACHES + 8 * 512
FOLLOWER_BY_LINE = COLOUR_BY_DISTANCE + 8 * 256
FOLLOWER_BY_SPREAD = FOLLOWER_BY_LINE + 16 * 768
FOLLOWER_BY_LATEST = FOLLOWER_BY_SPREAD + 16 * 768
RESIDUAL_BY_ACTIVITY = FOLLOWER_BY_LATEST + 16 * 768
RESIDUAL_BY_CACHE = RESIDUAL_BY_ACTIVITY + 16 * 640
TAP_WEIGHTS = RESIDUAL_BY_CACHE + 16 * 64
FLAT_CHANCES = TAP_WEIGHTS + 8 * 8
PRIOR_LANES = FLAT_CHANCES + 16 * 288

# These tables start from zero. Four hashed ones follow, whose size depends on the table bits.
LOW_BY_HIGH = PRIOR_LANES
BLOCK_BY_SLICE = LOW_BY_HIGH + 16 * 16
PIXEL_BY_SLICE = BLOCK_BY_SLICE + 8 * 1024
HASHED_ROWS = PIXEL_BY_SLICE + 8 * 1024

# The encoder's own numbers, which are not part of the format.
DEAR_CELL = 30 * COST_UNIT
"""A cell that costs more than this to spell is tried as a smooth one."""
NEIGHBOURS_OFFSET_COST, RECENT_OFFSET_COST, LIKELY_COPY_COST = (n * COST_UNIT for n in (2, 7, 11))
"""A cell must cost this much for a neighbour's offset, a recent one, or a search to be worth it."""
MOST_TRIES = 48
"""The search looks at this many earlier blocks with the right hash."""
FLAT_SPAN = 60
"""The match finder tests this many blocks of a row at once for being flat.

It is a multiple of 4, so that each span starts on the grid of cells.
"""
