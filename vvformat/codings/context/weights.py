"""How a mixer's weights learn (SPEC.md, section 10.3). Compiled, `weights.h` does this."""

BIAS_INPUT, MOST_WEIGHT, AGE_LANE = 256, 24576, 5


def train(
    weights: memoryview, base: int, error: int, a: int, b: int, c: int, d: int, older: bool
) -> None:
    """Move the set at `base`: four weights, the bias, and then the count of its decisions."""
    for place, given in enumerate((a, b, c, d, BIAS_INPUT), base):
        step = (8 * given * error >> 16) + 1 >> 1
        weights[place] = max(-MOST_WEIGHT, min(MOST_WEIGHT, weights[place] + step))
    weights[base + AGE_LANE] += older
