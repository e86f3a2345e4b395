import os
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from tests.support import SAMPLES, loaded, photo, psnr, saved


def test_each_format_is_measured_exact_and_at_matched_size(run):
    photo().save("a.png")
    (row,) = run("vvcompare a.png --json").rows
    trials = {(trial["group"], trial["codec"]): trial for trial in row["trials"]}
    ours, jpeg = trials["matched", "VVC"], trials["matched", "JPEG"]
    assert all(trials["exact", codec]["exact"] for codec in ("VVC", "PNG", "WebP"))
    assert ours["bytes"] == len(saved(photo(), quality=80))
    assert ours["psnr"] == pytest.approx(psnr(photo(), loaded(saved(photo(), quality=80))))
    assert ours["bits_per_pixel"] == 8 * ours["bytes"] / (160 * 120)
    assert 0.85 * ours["bytes"] < jpeg["bytes"] <= ours["bytes"]


def test_a_format_that_pillow_lacks_is_left_out_with_a_note(run, monkeypatch):
    photo().save("a.png")
    Image.init()
    monkeypatch.delitem(Image.SAVE, "WEBP")
    out = run("vvcompare a.png").out
    assert out.count("WebP") == out.count("note: WebP is left out: this Pillow lacks it") == 1


def test_a_plot_and_a_sheet_are_drawn_and_a_bad_file_is_reported(run):
    photo(size=(100, 100)).save("$a$.png")
    Path("bad.png").write_text("no image")
    outcome = run("vvcompare bad.png $a$.png --plot plot.png --sheet sheet.png", status=1)
    assert outcome.err.startswith("bad.png: error: ")
    assert np.all(np.asarray(loaded("plot.png")) == (0xD5, 0x5E, 0), axis=2).sum() > 200
    assert len(loaded("sheet.png").getcolors(1 << 20)) > 1000


def test_a_picture_never_replaces_an_input(run):
    photo().save("a.png")
    assert "never changed" in run("vvcompare a.png --sheet a.png", status=2).err


def test_the_papers_experiments_are_repeated(run):
    (row,) = run("vvcompare --paper --json --plot a.png --sheet b.png", SAMPLES / "text.png").rows
    groups = {trial["group"]: [] for trial in row["trials"]}
    for trial in row["trials"]:
        groups[trial["group"]].append(trial)
    assert [trial["bytes"] for trial in groups["fractal blocks"]] == [2688, 11776, 51200]
    for name in ("published recipe", "our k-means"):
        sizes = zip(groups[name], (1, 44, 256, 1216, 5120, 19456), strict=True)
        assert all(trial["bytes"] <= size + 64 for trial, size in sizes)
    jpeg, _, ours, _ = groups["text comparison"]
    assert ours["halo"] < jpeg["halo"]
    published, *proposals = groups["proposals, at the size of the published V=256"]
    assert [trial["bytes"] <= published["bytes"] for trial in proposals] == [True] * 7
    assert min(loaded("a.png").width, loaded("b.png").width) > 700


def test_no_row_wraps_at_80_columns(run):
    photo().save(name := "photo-" * 20 + ".png", save_all=True, append_images=[photo().rotate(9)])
    os.environ["COLUMNS"] = "80"
    assert 70 < max(map(len, run("vvcompare", name).out.splitlines())) <= 80
