import os
import random
import subprocess

import numpy as np
import pytest

from tests.programs import program
from tests.web.support import WEB, all_holes
from vvformat.layer.patches import Patch

FUZZ_STREAMS = int(os.environ.get("FUZZ_FILES", "3000")) // 10

PIXELS = """
const VVC = require(process.argv[1]);
process.stdout.write(VVC.allPixels(VVC.decode(require("node:fs").readFileSync(0))));
"""


def test_every_stream_decodes_to_a_picture_of_its_size_at_every_level():
    rng, pictures = random.Random(0), set()
    for _ in range(FUZZ_STREAMS):
        width, height = (rng.randint(1, rng.choice((3, 20, 90))) for _ in range(2))
        common, share = rng.choice((0, 0x80, 0xFF)), rng.choice((0, 0.5, 0.95))
        data = bytes(
            common if rng.random() < share else rng.randrange(256)
            for _ in range(rng.randrange(3000))
        )
        channels, skipped = rng.choice((1, 3)), rng.randrange(2)
        pixels = Patch((0, 0, width, height), range(1), data).decode(channels, skipped)
        assert pixels.shape == (-(-height >> skipped), -(-width >> skipped), channels)
        pictures.add(np.unique(pixels).tobytes())  # Other sizes alone do not make other pictures.
    # Sets of samples recur ever more often in a long run, so the number asked for stops growing.
    assert len(pictures) > min(FUZZ_STREAMS, 1000) / 8


@pytest.mark.parametrize("mode", ["L", "RGB"])
def test_random_streams_decode_to_the_pixels_that_the_javascript_gives(mode):
    rng = random.Random(1)
    patches = [(left, 0, 21, 19, rng.randbytes(400)) for left in range(0, 20 * 21, 21)]
    ours = np.hstack([Patch((0, 0, 21, 19), range(1), p[4]).decode(len(mode)) for p in patches])
    command = [program("node"), "-e", PIXELS, WEB / "vvc.js"]
    theirs = subprocess.check_output(command, input=all_holes((20 * 21, 19), mode, *patches))
    assert ours.tobytes() == theirs
    assert len(np.unique(ours)) > 10  # Flat patches would show little.
