import tracemalloc

import pytest
from PIL import Image, features
from recipes import forge

from vvformat.cli import convert_files

SIDE, FRAMES = 256, 60


@pytest.mark.parametrize("to", ["png", "gif", "webp", "tiff", "pdf", "avif", "jpeg"])
def test_a_conversion_holds_few_frames_at_a_time(tmp_path, to):
    if to == "avif" and "avif" not in features.get_supported_modules():
        pytest.skip("this Pillow has no AVIF")
    for frames in (2, FRAMES):  # the first run imports what the format needs
        header = forge.header((SIDE, SIDE), "RGB", forge.PLAIN, frames)
        (tmp_path / "a.vvc").write_bytes(forge.file(header, ("B", b"\1" * 9 + b"\1\2\3")))
        tracemalloc.start()
        (result,) = convert_files([tmp_path / "a.vvc"], to=to, force=True)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert result.status == "converted"
    assert peak < FRAMES * SIDE * SIDE * 3 / 2
    if to not in ("pdf", "jpeg"):
        with Image.open(result.output) as image:
            assert image.n_frames == FRAMES
