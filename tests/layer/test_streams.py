import os
import random

from vvformat.layer.patches import Patch

FUZZ_STREAMS = int(os.environ.get("FUZZ_FILES", "3000")) // 10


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
        pictures.add(pixels.tobytes())
    assert len(pictures) > FUZZ_STREAMS / 3
