"""Real git, after `vvsetup git`."""

import os
import re
import shlex
import subprocess
from pathlib import Path

import pytest
from recipes.forge_albums import album_of

import vvformat
from tests.albums import flipped, shot, shots
from tests.programs import program
from tests.support import loaded, same

pytestmark = pytest.mark.compiled

ENVIRONMENT = os.environ
ALBUM = "-test refs.vvc"
"""Git and the shell must take this name as it is."""


def git(*arguments, status=0):
    done = subprocess.run([program("git"), *arguments], capture_output=True, text=True)
    assert done.returncode == status, done.stderr
    return done.stdout + done.stderr


@pytest.fixture(autouse=True)
def _a_repository(run, monkeypatch, _in_an_empty_folder):
    monkeypatch.setattr(os, "environ", ENVIRONMENT)  # Other programs get only the real one.
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", os.devnull)
    git("init", "-b", "main")
    git("config", "user.name", "Test")
    git("config", "user.email", "test@example.invalid")
    run("vvsetup git")
    commit(shots(4))


def commit(images, remove=(), branch=None, path=ALBUM):
    if branch:
        git("checkout", "-b", branch, "main")
    vvformat.update_album(images, path, remove=remove)
    git("add", ".")
    git("commit", "-m", "Change")


def members(path=ALBUM):
    """Return which of the first shots each member is."""
    with vvformat.Album(path) as album:
        return {
            name: next(n for n in range(20) if same(each, shot(n))) for name, each in album.items()
        }


def test_diff_and_log_name_a_member_that_changed_by_one_pixel_though_all_was_packed_anew():
    changed = shot(2)
    changed.putpixel((5, 6), (1, 2, 3))
    Path("numpy.py").write_text("raise SystemExit('the repository ran its own code')")
    vvformat.write_album(dict(reversed((shots(4) | {"shots/02.png": changed}).items())), ALBUM)
    shown = git("diff")
    assert re.findall(r"shots/\S+: .* at 5,6", shown) == re.findall("shots/.*", shown) != []
    git("commit", "-am", "Change")
    assert re.findall(r"^([-+])shots/(\d+)", git("log", "-p", "-1"), re.M) == [
        ("-", "02"),
        ("+", "02"),
    ]
    git("rm", "--", ALBUM)
    assert "4 removed" in git("diff", "--cached")


def test_a_damaged_file_does_not_stop_the_diff_of_the_others():
    Path(ALBUM).write_bytes(Path(ALBUM).read_bytes()[:20])
    Path(".gitattributes").write_text(Path(".gitattributes").read_text() + "# the last line\n")
    assert "error: truncated" in (shown := git("diff"))
    assert "+# the last line" in shown


@pytest.mark.parametrize("command", ["merge", "rebase"])
def test_branches_that_changed_different_members_are_joined(command):
    commit(
        {"shots/00.png": shot(10), "b.png": shot(11), "both": shot(5)}, ["shots/03.png"], "theirs"
    )
    commit({"shots/01.png": shot(12), "a.png": shot(13), "both": shot(5)}, branch="ours")
    git(command, "theirs")
    assert members() == {
        "a.png": 13,
        "b.png": 11,
        "both": 5,
        "shots/00.png": 10,
        "shots/01.png": 12,
        "shots/02.png": 2,
    }
    assert git("status", "--porcelain") == ""


def test_a_branch_that_packed_the_album_anew_conflicts_with_nothing():
    commit({"shots/00.png": shot(10)}, branch="theirs")
    git("checkout", "main")
    vvformat.write_album(shots(4), ALBUM, coding="context")
    git("commit", "-am", "Pack anew")
    git("merge", "theirs")
    assert members() == {
        "shots/00.png": 10,
        "shots/01.png": 1,
        "shots/02.png": 2,
        "shots/03.png": 3,
    }


@pytest.mark.parametrize(("side", "kept"), [("ours", 11), ("theirs", 10)])
def test_a_conflict_names_the_member_keeps_both_and_its_advice_works(run, side, kept):
    commit({"shots/01.png": shot(10), "new": shot(12)}, branch="theirs")
    commit({"shots/01.png": shot(11)}, branch="ours")
    said = git("merge", "theirs", status=1)
    assert "shots/01.png was changed on both sides" in said
    assert (members()["shots/01.png"], members()["shots/01.theirs.png"]) == (11, 10)
    run(*shlex.split(re.search(f"to keep {side}: (.*)", said)[1]))
    git(*shlex.split(re.search("Then: git (.*)", said)[1]))
    git("commit", "--no-edit")
    assert members() == {
        "new": 12,
        "shots/00.png": 0,
        "shots/01.png": kept,
        "shots/02.png": 2,
        "shots/03.png": 3,
    }


def test_a_member_that_one_side_changed_and_the_other_removed_is_kept_in_a_conflict():
    commit({"shots/01.png": shot(10)}, branch="theirs")
    commit({}, ["shots/01.png"], "ours")
    assert "shots/01.png was changed on one side and removed" in git("merge", "theirs", status=1)
    assert members()["shots/01.png"] == 10


def test_albums_that_both_sides_made_are_joined_and_single_pictures_conflict():
    for branch, number in (("theirs", 10), ("ours", 11)):
        git("checkout", "-b", branch, "main")
        shot(number).save("one.vvc")
        commit({branch: shot(number)}, path="new.vvc")
    assert "to keep theirs: git checkout --theirs -- ./one.vvc" in git("merge", "theirs", status=1)
    assert members("new.vvc") == {"ours": 11, "theirs": 10}
    assert same(loaded(Path("one.vvc")), shot(11))


def test_setting_up_twice_adds_one_line_and_undoing_leaves_all_else(run):
    run("vvsetup git --undo")
    assert not Path(".gitattributes").exists()
    Path(".gitattributes").write_bytes(b"*.txt text")
    Path("deep").mkdir()
    os.chdir("deep")
    for _ in range(2):
        assert "merge.vvc.driver" in run("vvsetup git").out
    assert Path("../.gitattributes").read_text() == "*.txt text\n*.vvc diff=vvc merge=vvc -text\n"
    run("vvsetup git --undo")
    assert Path("../.gitattributes").read_text() == "*.txt text\n"
    assert "vvc" not in git("config", "--local", "--list")
    assert run("vvsetup git --undo").out == "there is nothing to undo\n"


def test_it_is_refused_outside_a_repository_and_through_a_link(run):
    Path(".gitattributes").unlink()
    Path(".gitattributes").symlink_to("precious")
    assert "symbolic link" in run("vvsetup git", status=1).err
    Path(".git").rename("gone")
    assert "not a git repository" in run("vvsetup git", status=1).err


def test_their_new_time_is_merged_and_a_member_that_was_damaged_before_is_no_obstacle(run):
    data = Path(ALBUM).read_bytes()
    Path(ALBUM).write_bytes(flipped(data, max((m.piece for m in album_of(data).members), key=len)))
    commit({"timed.png": shot(5)})
    git("checkout", "-b", "theirs")
    shot(5).save("timed.png")
    os.utime("timed.png", (2000, 2000))
    run("vvconvert timed.png --preserve --album", f"./{ALBUM}")
    Path("timed.png").unlink()
    git("commit", "-am", "Keep a time")
    commit({"new": shot(6)}, branch="ours")
    git("merge", "theirs")
    merged = {each.name: each.time for each in album_of(Path(ALBUM).read_bytes()).members}
    assert (tuple(merged[b"timed.png"]), len(merged)) == ((2000, 0), 6)
