"""Each path of the quick coding's C kernel gives the bits of its Python twin."""

import platform
import random
import subprocess
from array import array
from functools import cache

import pytest

from tests.programs import program
from tests.support import ROOT
from vvformat.codings.quick import constants, kernel

SYMBOLS = [value for name, value in vars(constants).items() if name.endswith("_SYMBOL")]
STARTS, WEIGHTS = 896, 960
"""The lanes hold log-odds, then four rows of starts, and then the weights of taps."""
NATIVE = {"x86_64": "SSE2", "aarch64": "NEON", "arm64": "NEON"}.get(platform.machine(), "plain")


def packed(interval):
    return interval.start | interval.size << 16 | interval.symbol << 32


def random_call(rng, lanes, taps, pixels):
    """Return the driver's numbers for a call, and what the Python kernel makes of it."""
    slot = rng.choice((-1, 0, 32767, rng.randrange(32768), rng.randrange(32768)))
    kind, channel = rng.choice((0, 0, 0, 1, 1, 2, 2, 3, 4, 6, 7)), rng.randrange(4)
    if rng.random() < 0.002:
        numbers = 100, rng.randrange(60), rng.choice((1, 2, 4, 5, 40, 100))
        return (5, *numbers), kernel.copy_pixels(pixels, *numbers)
    if rng.random() < 0.002:
        numbers = rng.randrange(40), rng.randrange(128, 200), rng.randrange(56), rng.choice((0, 7))
        return (8, *numbers), kernel.narrow_words(
            pixels.cast("B"), numbers[0], pixels, *numbers[1:]
        )
    if kind == 0:
        coding, rows = rng.choice(SYMBOLS), rng.sample(range(0, STARTS, 16), 5)
        ruled_out = rng.getrandbits(16) & rng.getrandbits(16), rng.choice((0, 688, 32767))
        numbers = coding, *rows, *ruled_out, slot, rng.randrange(8 * (coding & 3))
        return (0, *numbers), packed(kernel.mixed_interval(lanes, *numbers))
    if kind == 1:
        numbers = STARTS + 16 * channel, slot, rng.choice((0, 15, rng.randrange(16)))
        return (1, *numbers), packed(kernel.cumulative_interval(lanes, *numbers))
    if kind == 2:
        place, is_tinted = (rng.randrange(64, 256), rng.randrange(4, 30)), 0 < channel < 3
        sample = 8 * rng.randrange(4), 255, rng.randrange(256), 0, is_tinted
        if channel == 0 and rng.random() < 0.3:
            sample = 0, 65535, rng.randrange(65536), rng.randrange(13), False
        result = kernel.gather_taps(taps, channel, pixels, *place, *sample)
        return (2, channel, *place, *sample), result
    if kind == 3:
        return (3, channel, WEIGHTS), kernel.weigh_taps(taps, channel, lanes, WEIGHTS)
    if kind == 4:
        push = rng.randint(-8191, 8191) << rng.randrange(18)
        return (4, channel, WEIGHTS, push), kernel.train_weights(
            taps, channel, lanes, WEIGHTS, push
        )
    if kind == 6:
        numbers = 100 + channel, rng.choice((1, 4, 9)), rng.choice((1, 2, 40))
        return (6, *numbers), kernel.repeats(pixels, *numbers)
    place = constants.OWN_TAPS + channel % 2
    taps[place] = rng.randint(-8160, 8160)
    return (7, place, taps[place]), None


@cache
def script(spread):
    """Return a driver's input and its right output, for log-odds of up to this size."""
    rng = random.Random(spread)
    lanes = array("h", [rng.randint(-spread, spread) for _ in range(1024)])
    lanes[STARTS:WEIGHTS] = array("h", [2048 * (lane % 16) for lane in range(64)])
    taps, pixels = array("h", bytes(80)), array("I", rng.randbytes(1024))
    given, results = lanes.tobytes() + pixels.tobytes(), []
    for _ in range(6000):
        numbers, result = random_call(rng, *map(memoryview, (lanes, taps, pixels)))
        given += array("i", [*numbers, *[0] * 13][:13]).tobytes()
        results.append(int(result or 0))
    return given, [*results, *lanes, *taps, *pixels]


@pytest.mark.parametrize(
    ("path", "compiler", "flags", "emulator"),
    [
        (NATIVE, "cc", [], None),
        ("plain", "cc", ["-DVV_PORTABLE"], None),
        ("NEON", "arm-gcc", ["-static"], "qemu"),
    ],
)
def test_a_path_agrees_with_the_python_kernel(path, compiler, flags, emulator, tmp_path):
    source, driver = ROOT / "tests" / "codings" / "kernel_driver.c", tmp_path / "driver"
    run = [program(emulator), driver] if emulator else [driver]
    subprocess.run([program(compiler), "-O2", *flags, "-I", ROOT, source, "-o", driver], check=True)
    for spread in (0, 2000, 32767):
        given, right = script(spread)
        said, *numbers = subprocess.check_output(run, input=given).split()
        assert said.decode() == path
        assert list(map(int, numbers)) == right
