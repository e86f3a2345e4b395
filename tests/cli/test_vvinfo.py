import os
from pathlib import Path

import numpy as np
import pytest

import vvformat
from tests.support import CODINGS, CONFORMANCE, SAMPLES, loaded, picture


@pytest.mark.parametrize("coding", CODINGS)
def test_json_has_the_header_the_types_and_every_byte(run, coding):
    picture().save("a.vvc", v=5, coding=coding, dpi=(96, 96))
    (row,) = run("vvinfo --json a.vvc").rows
    assert (row["width"], row["height"], row["mode"]) == (24, 18, "RGB")
    assert (row["coding"], row["lossless"]) == (coding, False)
    assert tuple(row["counts"]) == vvformat.read("a.vvc").counts
    assert [chunk["name"] for chunk in row["chunks"]] == ["header", "dpi", "body"]
    assert 4 + sum(chunk["bytes"] for chunk in row["chunks"]) == Path("a.vvc").stat().st_size


def test_text_lists_each_part_and_level(run):
    out = run("vvinfo", CONFORMANCE / "valid" / "parts-deflate.vvc").out
    assert "part 0: 9x20, mode L, deflate coding, exact" in out
    assert "part 1: 21x6, mode RGBA, 2 frames" in out
    assert ["0", "32", "2"] in [line.split() for line in out.splitlines()]


def test_verify_finds_what_the_checksums_cannot(run):
    bad, good = CONFORMANCE / "invalid" / "splits--high.vvc", SAMPLES / "photo-v256.vvc"
    run("vvinfo", bad)
    outcome = run("vvinfo --verify", bad, good, status=1)
    assert "splits--high.vvc: error: damaged" in outcome.err
    assert "verified" in outcome.out


def test_the_sheet_of_types_shows_the_most_used_ones(run):
    tiles = np.array([(255, 0, 0), (0, 0, 255)], np.uint8)[:, None, None].repeat(4, 1).repeat(4, 2)
    vvformat.write(vvformat.Tree.from_tiles(tiles, [[0, 1], [1, 1]]), "a.vvc")
    run("vvinfo a.vvc --types types.png")
    last_row = np.asarray(loaded("types.png"))[-60].tolist()
    assert last_row.count([0, 0, 255]) == last_row.count([255, 0, 0]) == 64
    assert last_row.index([0, 0, 255]) < last_row.index([255, 0, 0])


@pytest.mark.parametrize(
    "path", sorted(CONFORMANCE.glob("valid/mode-*-plain.vvc")), ids=lambda p: p.name
)
def test_types_of_any_mode_can_be_drawn(run, path):
    run("vvinfo --types types.png", path)
    assert len(loaded("types.png").getcolors(1 << 20)) > 20


def test_only_an_earlier_drawing_is_replaced(run):
    for name in ("a.vvc", "a.png"):
        picture().save(name)
    assert "a.png exists" in run("vvinfo a.vvc --types a.png", status=2).err
    for _ in range(2):
        run("vvinfo a.vvc --types types.png")
    assert loaded("a.png").size == picture().size


def test_no_row_wraps_at_80_columns_and_a_pipe_gets_whole_names(run):
    name = "a/long/name/" * 9 + "\u5730\u56f3.png"
    vvformat.write_album({name: picture("RGBA")}, long := "album-" * 20 + ".vvc", psnr=30)
    files = long, SAMPLES / "world.vvc", *CONFORMANCE.glob("valid/a[lr]*.vvc")
    assert name in run("vvinfo", long).out
    os.environ["COLUMNS"] = "80"
    lines = run("vvinfo --verify", *files).out.splitlines()
    assert 70 < max(len(line) + 2 * ("\u5730" in line) for line in lines) <= 80
