"""A search leaves out no file in silence."""

from pathlib import Path

import pytest

import vvformat
from tests.support import picture, saved
from vvformat.foreign.base import Plugin

PICTURES = {
    "a.HEIC": (b"\0\0\0\x18ftypheic", "extra 'heic'"),
    "b.jxl": (b"\xff\x0a", "extra 'jxl'"),
    "c.nef": (b"MM\0*", "raw file"),
    "d.png.bak": (saved(picture(), "PNG"), "PNG under another extension"),
    "e.exr": (b"v/1\x01", "colour in floats"),
}
OTHERS = {"notes.txt": b"<html>", "film.mp4": b"\0\0\0\x18ftypisom", "._x.png": b"\0\5\26\7"}


@pytest.fixture(autouse=True)
def _a_folder_and_no_plugins(_in_an_empty_folder, monkeypatch):
    monkeypatch.setattr(Plugin, "is_installed", lambda self: False)
    Path("in").mkdir()
    picture().save("in/x.png")
    for name, data in (OTHERS | {name: data for name, (data, _) in PICTURES.items()}).items():
        Path("in", name).write_bytes(data)


@pytest.mark.parametrize("flags", ["--out-dir out", "--album a.vvc"])
def test_pictures_are_named_and_other_files_are_counted_and_listed(run, flags):
    outcome = run(f"vvconvert -r in {flags}")
    warned = dict(line.split(": warning: ") for line in outcome.err.splitlines())
    assert {
        name: advice in warned.pop(f"in/{name}") for name, (_, advice) in PICTURES.items()
    } == dict.fromkeys(PICTURES, True)
    assert (warned, "3 other files were passed over" in outcome.out) == ({}, True)
    listed = {Path(row["input"]).name for row in run(f"vvconvert -r in {flags} --json").rows}
    assert listed == {"x.png", *PICTURES, *OTHERS}
    assert run(f"vvconvert -r in {flags} --lossless --verify", status=1).err.count("error") == 5


def test_files_for_the_other_direction_are_listed_unless_they_are_outputs(run):
    picture().save("in/y.vvc")
    run("vvconvert -r in")
    rows = run("vvconvert -r in --json").rows
    assert [row["input"] for row in rows if row["input"].endswith(".vvc")] == ["in/y.vvc"]


def test_a_member_stays_although_its_file_cannot_be_read_here(run):
    vvformat.write_album({"a.HEIC": picture(), "x.png": picture()}, "a.vvc")
    run("vvconvert -r in --album a.vvc")
    assert vvformat.count_parts("a.vvc") == 2
