"""The model's fixed tables, made with integers alone (SPEC.md, section 10.2)."""

import numpy as np

# fmt: off
SQUASH_KNOTS = (
    1, 2, 4, 6, 10, 17, 27, 45, 74, 120, 194, 311, 488, 747, 1102, 1546, 2048,
    2550, 2994, 3349, 3608, 3785, 3902, 3976, 4022, 4051, 4069, 4079, 4086, 4090, 4092, 4094, 4095,
)
# fmt: on
"""4096 / (1 + exp(-x)) for x from -8 to 8 in steps of a half."""

_RISES = (np.diff(SQUASH_KNOTS)[:, None] * np.arange(128) + 64) >> 7
SQUASH = (np.array(SQUASH_KNOTS[:-1])[:, None] + _RISES).reshape(-1).astype(np.int16)
"""The logistic function: the probability in 4096ths of each log-odds in 256ths, from -2048 on."""

STRETCH = np.searchsorted(SQUASH, np.arange(4096)).astype(np.int16) - 2048
"""The inverse of `SQUASH`: the least log-odds whose probability is at least the index."""

RATES = (65536 // (2 * np.arange(32) + 3)).astype(np.int16)
"""The learning rate of a counter that has seen n decisions, in 32768ths: 1 / (n + 1.5)."""

BIT_LENGTHS = np.array([number.bit_length() for number in range(1024)], np.int32)
