"""Changing some members of an album, in Python and with vvconvert, and saving a damaged one."""

import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from recipes.forge_albums import album_of

import vvformat
from tests.albums import either_kind, flipped, packed, shot, shots
from tests.support import photo, same

pytestmark = pytest.mark.compiled

COMPOSED, DECOMPOSED = "caf\u00e9.png", "cafe\u0301.png"


@pytest.fixture(autouse=True)
def _an_album(monkeypatch, _in_an_empty_folder):
    monkeypatch.setattr("vvformat.convert.workers.local_workers", lambda count: None)
    vvformat.write_album(shots(), "a.vvc")


def pieces(path="a.vvc"):
    return {each.name.decode(): each.piece for each in album_of(Path(path).read_bytes()).members}


def assert_holds(images, path="a.vvc"):
    with vvformat.Album(path) as album:
        assert list(album) == sorted(images)
        assert [name for name in images if not same(album[name], images[name])] == []


def without(images, *names):
    return {name: image for name, image in images.items() if name not in names}


@either_kind
def test_an_update_adds_replaces_and_removes_and_the_others_keep_their_bytes(coding):
    vvformat.write_album(shots(), "a.vvc", coding=coding)
    before, flags = pieces(), Path("a.vvc").read_bytes()[7]
    new = {"shots/03.png": shot(30), "more/new.png": shot(31)}
    vvformat.update_album(new, "a.vvc", remove=["shots/00.png"])
    assert_holds(without(shots(), "shots/00.png") | new)
    assert without(pieces(), *new) == without(before, "shots/00.png", *new)
    assert len(pieces()["shots/03.png"]) < len(packed({"alone": shot(30)})) / 5
    assert Path("a.vvc").read_bytes()[7] == flags  # An album that release 2 reads stays one.


def test_an_update_makes_an_album_that_is_not_there_and_leaves_nothing_of_what_is_removed():
    vvformat.update_album({"one": shot(1)}, "b.vvc")
    assert_holds({"one": shot(1)}, "b.vvc")
    vvformat.update_album({}, "a.vvc", remove=shots())
    assert album_of(Path("a.vvc").read_bytes()).commons == []


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"remove": ["missing"]}, KeyError, "missing"),
        ({"remove": "shots/00.png"}, TypeError, "a list of names"),
        ({"qualty": 3}, TypeError, "qualty"),
        ({"limits": vvformat.Limits(members=3)}, vvformat.VVCError, r"a\.vvc.*'members'"),
    ],
)
def test_a_wrong_update_changes_nothing(arguments, error, message):
    before = Path("a.vvc").read_bytes()
    with pytest.raises(error, match=message):
        vvformat.update_album({"new": shot(1)}, "a.vvc", **arguments)
    assert (Path("a.vvc").read_bytes(), os.listdir()) == (before, ["a.vvc"])


def test_an_update_has_the_goal_of_the_album_unless_it_names_one():
    vvformat.write_album({"first": photo()}, "a.vvc", psnr=30)
    vvformat.update_album({"second": photo()}, "a.vvc")
    vvformat.update_album({"third": photo()}, "a.vvc", lossless=True)
    with vvformat.Album("a.vvc") as album:
        assert [image.info["lossless"] for image in album.values()] == [False, False, True]


def test_keep_replaces_a_picture_in_a_subfolder_and_removes_nothing(run):
    Path("new/shots").mkdir(parents=True)
    shot(30).save("new/shots/03.png")
    assert "1 changed" in run("vvconvert -r new --album a.vvc --keep").out
    assert_holds(shots() | {"shots/03.png": shot(30)})


def test_remove_takes_patterns_and_one_that_matches_nothing_changes_nothing(run):
    assert (
        "no member matches 'z*'"
        in run("vvconvert --album a.vvc --remove * --remove z*", status=1).err
    )
    run("vvconvert --album a.vvc --remove shots/1?.png --remove shots/00.png")
    assert_holds(without(shots(10), "shots/00.png"))


def test_a_name_with_a_star_removes_only_that_member(run):
    vvformat.write_album(dict.fromkeys(["a*", "ab"], shot(0)), "a.vvc")
    run("vvconvert --album a.vvc --remove a*")
    assert list(pieces()) == ["ab"]


def test_a_renamed_member_keeps_its_bytes_and_replaces_one_that_is_in_the_way(run):
    piece = pieces()["shots/05.png"]
    run("vvconvert --album a.vvc --rename shots/05.png shots/01.png")
    assert_holds(without(shots(), "shots/05.png") | {"shots/01.png": shot(5)})
    assert pieces()["shots/01.png"] == piece
    assert (
        "only in case"
        in run("vvconvert --album a.vvc --rename shots/02.png shots/03.PNG", status=1).err
    )


def test_an_album_is_an_input_to_another(run):
    vvformat.write_album({"other.png": shot(40), "shots/00.png": shot(41)}, "b.vvc")
    run("vvconvert b.vvc --album a.vvc")
    assert_holds(shots() | {"other.png": shot(40), "shots/00.png": shot(41)})


def test_preserve_keeps_each_files_time_through_an_album_and_an_update(run):
    times = {"one.png": 1_000_000_000_123_456_700, "two.png": 1_500_000_000_000_000_000}
    for number, (name, time) in enumerate(times.items()):
        shot(number).save(name)
        os.utime(name, ns=(time, time))
        run(f"vvconvert {name} --album b.vvc --preserve")
    run("vvconvert b.vvc --album c.vvc")
    run("vvconvert c.vvc --out-dir out --preserve")
    assert {path.name: path.stat().st_mtime_ns for path in Path("out").iterdir()} == times


def test_names_that_differ_only_in_unicode_form_are_one(run):
    vvformat.write_album({COMPOSED: shot(1)}, "a.vvc")
    shot(2).save(DECOMPOSED)
    run(f"vvconvert {DECOMPOSED} --album a.vvc")
    assert_holds({COMPOSED: shot(2)})
    vvformat.update_album({DECOMPOSED: shot(3)}, "a.vvc")
    with vvformat.Album("a.vvc") as album:
        assert (list(album), same(album[DECOMPOSED], shot(3))) == ([COMPOSED], True)
    with pytest.raises(ValueError, match="one name in two Unicode forms"):
        packed({COMPOSED: shot(1), DECOMPOSED: shot(2)})


def test_names_that_differ_only_in_case_are_objected_to_when_packing(run):
    Path("in/shots").mkdir(parents=True)
    shot(1).save("in/shots/00.PNG")
    assert "only in case" in run("vvconvert -r in --album a.vvc --keep", status=1).err
    assert_holds(shots())
    with pytest.warns(UserWarning, match="only in case"):
        packed({"a": shot(1), "A": shot(2)})


@pytest.mark.parametrize("start", [0, 9, 30, 60])
def test_salvage_saves_what_is_whole_of_an_album_whose_start_is_damaged(run, start):
    data = Path("a.vvc").read_bytes()
    name, piece = max(pieces().items(), key=lambda item: len(item[1]))
    data = flipped(data, piece)
    Path("a.vvc").write_bytes(data[:start] + np.random.default_rng(0).bytes(8) + data[start + 8 :])
    shutil.copy("a.vvc", "kept")
    assert "--salvage" in run("vvconvert a.vvc --out-dir out", status=1).err or start == 0
    assert name in run("vvconvert a.vvc --salvage --album saved.vvc", status=1).err
    assert_holds(without(shots(), name), "saved.vvc")
    assert Path("a.vvc").read_bytes() == Path("kept").read_bytes()


def test_a_damaged_copy_of_the_index_is_reported_and_loses_nothing(run):
    Path("a.vvc").write_bytes(Path("a.vvc").read_bytes()[:-9])
    assert "the copy of its index is damaged" in run("vvinfo a.vvc --verify", status=1).err
    assert_holds(shots())


def test_a_goal_for_some_members_is_not_the_albums_and_the_albums_spares_exact_ones(run):
    Path("in").mkdir()
    for number in range(2):
        photo().rotate(90 * number).save(f"in/{number}.png")
    run("vvconvert -r in --album b.vvc -q 80")
    photo().rotate(180).save("in/low.png")
    run("vvconvert in/low.png --album b.vvc -q 20")
    run("vvconvert in/1.png --album b.vvc --lossless")
    Path("in/low.png").unlink()
    assert run("vvconvert -r in --album b.vvc --keep").out == "2 unchanged\n"
    run("vvconvert b.vvc --album copy.vvc")
    assert '"quality":80' in run("vvinfo copy.vvc").out
    run("vvdiff b.vvc copy.vvc")


@pytest.mark.parametrize(
    "flags",
    [
        "--rename shots/00.png d.png --rename shots/01.png d.png",
        "--rename shots/00.png d.png --rename shots/01.png D.png",
        "d.png --rename shots/00.png d.png",
    ],
)
def test_a_renaming_that_would_lose_a_picture_is_refused(run, flags):
    shot(20).save("d.png")
    run(f"vvconvert --album a.vvc {flags}", status=1)
    assert_holds(shots())


def test_an_album_among_its_own_inputs_keeps_its_members_even_if_it_is_damaged(run):
    Path("in").mkdir()
    shot(20).save("in/new.png")
    run("vvconvert a.vvc -r in --album a.vvc")
    assert_holds(shots() | {"new.png": shot(20)})
    damaged = bytearray(Path("a.vvc").read_bytes())
    damaged[30] ^= 1
    Path("a.vvc").write_bytes(damaged)
    for inputs in ("a.vvc in/new.png --salvage", ""):
        assert "another --album" in run(f"vvconvert {inputs} --album a.vvc --force", status=1).err
    assert Path("a.vvc").read_bytes() == damaged


def test_force_alone_packs_afresh_and_force_keeps_the_times(run):
    vvformat.write_album(shots(), "a.vvc", coding="context")
    shot(20).save("new.png")
    os.utime("new.png", (1000, 1000))
    run("vvconvert new.png --album a.vvc --preserve")
    run("vvconvert --album a.vvc --force")
    assert {each["coding"] for each in run("vvinfo a.vvc --json").rows[0]["members"]} == {"quick"}
    assert_holds(shots() | {"new.png": shot(20)})
    os.utime("new.png", (2000, 2000))
    run("vvconvert new.png --album a.vvc --force")
    run("vvconvert a.vvc --only new.png -o back.png --preserve")
    assert Path("back.png").stat().st_mtime == 1000
