import os
from pathlib import Path

import pytest

from tests.support import photo, picture, saved


def test_the_summary_counts_each_kind_and_names_the_way_to_keep_pixels(run):
    photo().save("a.png")
    picture().save("b.png", compress_level=0)
    *_, total, advice = run("vvconvert a.png b.png -j1").out.splitlines()
    assert (total.endswith("; 1 exact, 1 lossy, 0 larger"), "--lossless" in advice) == (True, True)
    photo().save("d.jpg")
    assert run("vvconvert d.jpg --lossless").out.endswith("; 1 exact, 0 lossy, 1 larger\n")


@pytest.mark.parametrize("flag", ["", "--quiet"])
def test_a_warning_that_repeats_is_folded(run, flag):
    for number in range(1, 5):
        Path(f"{number}.png").write_bytes(saved(picture(), "PNG") + b"x" * number)
    first, folded = run(f"vvconvert *.png -j1 {flag}").err.splitlines()
    assert first.endswith("bytes after the end of the image are left out")
    assert folded.startswith("warning for 4 files, which --json names: bytes after the end")


@pytest.mark.parametrize("stem", ["a", "Screenshot from the login page", "地図" * 40, "x" * 200])
def test_a_files_line_fits_in_80_columns(run, stem):
    os.environ["COLUMNS"] = "80"
    photo().save(f"{stem}.jpg")
    for flags in ("--lossless", "--psnr 50 -f", ""):
        line, *_ = run(f"vvconvert {flags} --out-dir small", f"{stem}.jpg").out.splitlines()
        assert f"{stem[-8:]}.jpg" in line
        assert len(line) + line.count("地") + line.count("図") <= 80
