import sys

import pytest
from PIL import Image, features
from recipes import forge

from tests.support import python

SIDE, FRAMES = 256, 60

# The kernel's count includes the buffers of Pillow and its codecs, which tracemalloc cannot see.
# Unlike ru_maxrss, it does not start from the size of the parent process.
PEAKS = """
import re, sys
from pathlib import Path
from vvformat.cli import convert_files
for name in sys.argv[2:]:
    (result,) = convert_files([name], to=sys.argv[1])
    assert result.status == "converted", result
    print(1024 * int(re.search(r"VmHWM:\\s*(\\d+) kB", Path("/proc/self/status").read_text())[1]))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("to", ["png", "gif", "webp", "tiff", "pdf", "avif", "jpeg"])
def test_a_conversion_holds_few_frames_at_a_time(tmp_path, to):
    if to == "avif" and "avif" not in features.get_supported_modules():
        pytest.skip("this Pillow has no AVIF")
    # The short file pays for the imports and for the frames that an encoder looks ahead.
    for name, frames in ("short.vvc", FRAMES), ("long.vvc", 2 * FRAMES):
        header = forge.header((SIDE, SIDE), "RGB", forge.PLAIN, frames)
        (tmp_path / name).write_bytes(forge.file(header, ("B", b"\1" * 9 + b"\1\2\3")))
    short, long = map(int, python(PEAKS, to, "short.vvc", "long.vvc").split())
    # Holding the frames takes 3 bytes a pixel or more. With AVIF, the allocator alone takes 1.7.
    assert long - short < FRAMES * SIDE * SIDE * 2.4
    if to not in ("pdf", "jpeg"):
        with Image.open(f"long.{to}") as image:
            assert image.n_frames == 2 * FRAMES
