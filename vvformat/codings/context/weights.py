"""How a mixer's weights learn (SPEC.md, section 10.3). The compiled model uses `weights.h`."""

from vvformat.constants import AGE_LANE, BIAS_INPUT

MOST_WEIGHT = 24576


def train(
    weights: memoryview, base: int, error: int, a: int, b: int, c: int, d: int, older: bool
) -> None:
    """Update the four weights and the bias at index `base`. If `older`, add 1 to the set's age."""
    for place, given in enumerate((a, b, c, d, BIAS_INPUT), base):
        step = (8 * given * error >> 16) + 1 >> 1
        weights[place] = max(-MOST_WEIGHT, min(MOST_WEIGHT, weights[place] + step))
    weights[base + AGE_LANE] += older
