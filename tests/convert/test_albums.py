"""Packing, updating and unpacking with vvconvert, and listing with vvinfo."""

import os
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from PIL import Image
from recipes import forge
from recipes.forge_albums import Album, album_of

import vvformat
from tests.albums import flipped, mask, packed, shot, shots
from tests.support import loaded, opened, photo, picture, same, saved
from vvformat.convert import finding

pytestmark = pytest.mark.compiled

PACK = "vvconvert -r in --album a.vvc -j1"


@pytest.fixture(autouse=True)
def _in_this_process(monkeypatch, request):
    """Starting workers would take most of the time."""
    if "workers" not in request.node.name:
        monkeypatch.setattr("vvformat.convert.workers.local_workers", lambda count: None)


@pytest.fixture
def folder(run):
    Path("in/shots").mkdir(parents=True)
    for name, image in shots().items():
        image.save(Path("in", name), dpi=(144, 144))
    run(PACK)


def pieces():
    album = album_of(Path("a.vvc").read_bytes())
    return album.commons, {member.name.decode(): member.piece for member in album.members}


def statuses(outcome):
    return {row["member"]: row["status"] for row in outcome.rows if row["status"] != "unchanged"}


def files_in(folder):
    return sorted(p.relative_to(folder).as_posix() for p in Path(folder).rglob("*") if p.is_file())


def test_workers_pack_the_same_bytes_and_unpack_the_same_pictures(run, folder):
    outcome = run("vvconvert -r in --album b.vvc -j2 --verify")
    assert Path("b.vvc").read_bytes() == Path("a.vvc").read_bytes()
    before = sum(path.stat().st_size for path in Path("in/shots").iterdir())
    assert f"12 added; total {before:,} -> {Path('b.vvc').stat().st_size:,} bytes" in outcome.out
    run("vvconvert b.vvc --out-dir out -j2")
    assert files_in("out") == list(shots())
    for name, image in shots().items():
        assert same(back := loaded(Path("out", name)), image)
        assert round(back.info["dpi"][0]) == 144


def test_packing_again_says_what_changed_and_leaves_the_rest_alone(run, folder):
    before, (commons, members) = Path("a.vvc").stat(), pieces()
    shot(2).save("in/shots/02.png", dpi=(144, 144), compress_level=1)  # other bytes, same picture
    assert run(PACK).out == "12 unchanged\n"
    assert Path("a.vvc").stat().st_ino == before.st_ino

    shot(40).save("in/shots/03.png", dpi=(144, 144))
    shot(4).save("in/shots/04.png", dpi=(72, 72))
    shot(41).save("in/new.png")
    Path("in/shots/05.png").unlink()
    assert "a.vvc: shots/05.png: to be removed" in run(PACK, "-n").out
    assert pieces() == (commons, members)
    wanted = {
        "new.png": "added",
        "shots/03.png": "changed",
        "shots/04.png": "changed",
        "shots/05.png": "removed",
    }
    assert statuses(run(PACK, "--json")) == wanted
    assert pieces()[0] == commons
    assert all(pieces()[1][name] == members[name] for name in members.keys() - wanted.keys())
    assert len(pieces()[1]["new.png"]) < len(commons[0]) / 5
    with vvformat.Album("a.vvc") as album:
        assert list(album) == [name for name in files_in("in") if name != "notes.txt"]
        assert all(same(album[name], loaded(Path("in", name))) for name in album)

    run(PACK, "--force")
    run("vvconvert -r in --album fresh.vvc")
    assert Path("a.vvc").read_bytes() == Path("fresh.vvc").read_bytes()


@pytest.mark.parametrize("flags", ["", "--coding context"])
def test_many_new_pictures_of_another_kind_get_a_base_and_an_unused_one_goes(run, folder, flags):
    run(f"{PACK} --force {flags}")
    first = len(run("vvinfo a.vvc --json").rows[0]["base_bytes"])
    for number in range(30):
        mask(number // 3).save(f"in/{number}.png")
    run(PACK)
    both = len(run("vvinfo a.vvc --json").rows[0]["base_bytes"])
    shutil.rmtree("in/shots")
    run(PACK)
    assert len(run("vvinfo a.vvc --json --verify").rows[0]["base_bytes"]) == both - first > 0
    with vvformat.Album("a.vvc") as album:
        assert all(same(album[f"{number}.png"], mask(number // 3)) for number in range(30))


@pytest.mark.parametrize("flags", [[], ["--force"]])
def test_an_input_that_fails_keeps_its_member(run, folder, flags):
    Path("in/shots/01.png").write_bytes(b"broken")
    Path("in/shots/02.png").unlink()
    Path("in/shots/02.png").symlink_to("nowhere")
    shot(50).save("in/new.png")
    assert "01.png: error:" in run(PACK, *flags, status=1).err
    with vvformat.Album("a.vvc") as album:
        assert [same(album[f"shots/0{n}.png"], shot(n)) for n in (1, 2)] == [True, True]
        assert "new.png" in album


def test_nothing_is_removed_for_want_of_a_look_at_the_folder(run, folder, monkeypatch):
    shot(50).save("in/new.png")
    assert statuses(run("vvconvert in/new.png --album a.vvc --json")) == {"new.png": "added"}
    Path("empty").mkdir()
    assert "no picture to pack" in run("vvconvert -r empty --album a.vvc", status=1).err
    assert "removed" not in run("vvconvert -r in/shots mistyped --album a.vvc -n", status=1).out

    def scandir(path, real=os.scandir):
        if Path(path).name == "shots":
            raise PermissionError(13, "Permission denied", path)
        return real(path)

    monkeypatch.setattr(finding.os, "scandir", scandir)
    assert "in/shots: error: Permission denied" in run(PACK, status=1).err
    assert len(pieces()[1]) == 13


def test_damage_is_listed_spares_the_other_members_and_is_mended_by_packing(run, folder):
    name, piece = max(pieces()[1].items(), key=lambda item: len(item[1]))
    Path("a.vvc").write_bytes(flipped(Path("a.vvc").read_bytes(), piece))
    assert "240x160 RGB" in run("vvinfo a.vvc").out
    outcome = run("vvinfo a.vvc --verify", status=1)
    assert outcome.err == f"a.vvc: {name}: error: damaged: the checksum of its data is wrong\n"
    assert "12 members, 1 damaged" in outcome.out
    assert f"a.vvc: {name}: error: damaged" in run("vvconvert a.vvc", status=1).err
    assert files_in("a") == [each for each in shots() if each != name]
    assert statuses(run(PACK, "--json")) == {name: "changed"}
    Path("a.vvc").write_bytes(flipped(Path("a.vvc").read_bytes(), pieces()[0][0]))
    assert len(statuses(run(PACK, "--json"))) == 12
    assert "12 members, verified" in run("vvinfo a.vvc --verify").out


def test_only_an_album_is_updated_and_only_a_vvc_replaced(run, folder):
    picture().save("a.vvc")
    assert "single .vvc image, and not an album; --force" in run(PACK, status=1).err
    run(PACK, "--force")
    Path("in/notes.txt").write_text("no picture")
    assert "never replaced" in run("vvconvert -r in --album in/notes.txt --force", status=1).err
    Path("in/notes.txt").unlink()
    shutil.copy("a.vvc", "in/inner.vvc")
    assert "packed only if it is given by name" in run(PACK).out
    assert run("vvconvert -r in --album in/inner.vvc").out == "12 unchanged\n"
    assert "--album goes with none of" in run(PACK, "--out-dir", "x", status=2).err


def test_members_are_exact_and_those_from_lossy_formats_unpack_as_png(run):
    Path("in").mkdir()
    for name, options in {
        "a.jpg": {},
        "a.png": {},
        "b.webp": {},
        "c.webp": {"lossless": True},
        "d.TIF": {},
        "e.vvc": {},
    }.items():
        photo().save(f"in/{name}", **options)
    run(PACK)
    run("vvconvert a.vvc --out-dir out")
    assert files_in("out") == ["a.jpg.png", "a.png", "b.png", "c.webp", "d.TIF", "e.vvc"]
    for ours, theirs in zip(files_in("out"), files_in("in"), strict=True):
        assert same(loaded(Path("out", ours)), loaded(Path("in", theirs)))
    run("vvconvert a.vvc --out-dir picked --only b.* --only c* --to bmp")
    assert files_in("picked") == ["b.bmp", "c.bmp"]
    assert "no member matches 'z*'" in run("vvconvert a.vvc --only z*", status=1).err
    assert "pick one with --only" in run("vvconvert a.vvc -o one.png", status=1).err


def test_a_goal_makes_members_lossy_and_the_album_remembers_it(run):
    Path("in").mkdir()
    photo().save("in/photo.png")
    assert "added, PSNR 3" in run(PACK, "--psnr", 33).out
    assert run(PACK, "--psnr", 33).out == "1 unchanged\n"
    photo().rotate(180).save("in/turned.png")
    assert "turned.png -> a.vvc: added, PSNR 3" in run(PACK).out
    assert run(PACK, "--lossless").out.count("changed, exact") == 2
    photo().rotate(90).save("in/later.png")
    assert "added, exact" in run(PACK).out


def test_no_name_leaves_the_folder_or_replaces_another(run):
    Path("deep/out").mkdir(parents=True)
    Path("deep/out/link").symlink_to(Path.cwd())
    bad = ["../up.png", f"{Path.cwd()}/root.png", "a/../../x.png", "link/x.png", "..", "a//b.png"]
    twins = ["Twin.png", "twin.PNG", "\u00e9.png", "e\u0301.png"]
    good = ["plain", "\x1b[2J.png", "..dots/x.png"]
    (member,) = album_of(packed({"any": picture()})).members
    members = [replace(member, name=name.encode()) for name in (*bad, *twins, *good)]
    Path("a.vvc").write_bytes(Album([], members).file())
    outcome = run("vvconvert a.vvc --out-dir deep/out --force", status=1)
    written = [name for _, _, names in os.walk(".") for name in names]
    assert sorted(written) == ["\x1b[2J.png", "a.vvc", "plain.png", "x.png"]
    assert outcome.err.count("not a path inside the output folder") == len(bad)
    assert outcome.err.count("collides") == len(twins)
    assert "\x1b" not in outcome.out + run("vvinfo a.vvc").out
    run("vvconvert a.vvc --only ../up.png -o up.png")
    with Image.open("up.png") as image:
        assert same(image, picture())


def test_an_album_is_never_emptied_by_a_limit_or_by_inputs_that_all_fail(run, folder):
    before = Path("a.vvc").read_bytes()
    assert (
        "--limit members=N"
        in run("vvconvert in/shots/00.png --album a.vvc -f --limit members=5", status=1).err
    )
    Path("other").mkdir()
    Path("other/x.png").write_text("no picture")
    assert "left as it is" in run("vvconvert -r other --album a.vvc --force", status=1).err
    assert Path("a.vvc").read_bytes() == before
    Path("a.vvc").write_bytes(before + b"\n")
    assert "keeps nothing of it" in run(PACK, status=1).err
    assert "a.vvc: all that it held is removed: damaged" in run(PACK, "-f").out


def test_another_folder_replaces_an_album_only_by_force(run, folder):
    before = Path("a.vvc").read_bytes()
    within = "vvconvert -r in/shots --album a.vvc"
    assert "none of its 12 members is among the inputs; --force" in run(within, status=1).err
    assert Path("a.vvc").read_bytes() == before
    assert "12 added, 12 removed" in run(within, "--force").out


def test_removing_most_members_is_a_warning(run, folder):
    paths = sorted(Path("in/shots").iterdir())
    for path in paths[:6]:
        path.unlink()
    assert run(PACK, "--quiet").err == ""
    for path in paths[6:10]:
        path.unlink()
    assert "warning: the inputs lack most of the album: 4 of 6" in run(PACK, "--quiet").err


def test_adding_a_file_is_not_measured_against_the_whole_album(run, folder):
    shot(40).save("new.png")
    assert "1 added; the album has " in run("vvconvert new.png --album a.vvc").out


def test_a_member_gets_a_format_with_room_for_it_and_a_name_of_its_own(run):
    members = {"alpha.bmp": "RGBA", "deep.webp": "I;16", "ink": "CMYK", "grey.webp": "L"}
    members |= {"twin.jpg": "RGB", "twin.jpeg": "RGB"}
    Path("a.vvc").write_bytes(packed({name: picture(mode) for name, mode in members.items()}))
    assert "6 exact" in run("vvconvert a.vvc").out
    assert files_in("a") == [
        "alpha.png",
        "deep.png",
        "grey.webp",
        "ink.tiff",
        "twin.jpeg.png",
        "twin.jpg.png",
    ]


def test_an_album_whose_member_does_not_read_back_is_not_written(run, monkeypatch):
    picture().save("a.png")
    other = packed({"a.png": picture(seed=1)})
    monkeypatch.setattr(
        "vvformat.album.packing.Packer.write", lambda _, to, *a, **k: to.write(other)
    )
    said = run("vvconvert a.png --album a.vvc --verify", status=1).err
    assert "member 'a.png' does not read back as it was written" in said
    assert os.listdir() == ["a.png"]


def test_brackets_in_only_are_literal(run):
    Path("a.vvc").write_bytes(packed(dict.fromkeys(["x[1].png", "x1.png"], picture())))
    run("vvconvert a.vvc --only x[1].*")
    assert files_in("a") == ["x[1].png"]


def test_an_animated_member_gets_a_format_with_room_for_its_frames(run):
    animation = opened(saved(picture(), save_all=True, append_images=[picture(seed=1)]))
    Path("a.vvc").write_bytes(packed({"moving.bmp": animation, "still.bmp": picture()}))
    run("vvconvert a.vvc")
    assert files_in("a") == ["moving.png", "still.bmp"]


@pytest.mark.parametrize("start", [bytes([2, 8]), bytes([1, 40])])
def test_an_album_of_a_newer_release_is_not_replaced_even_by_force(run, start):
    Path("a.vvc").write_bytes(newer := forge.file(("H", start + bytes([0, 0, 0, 0, 0, 1]))))
    picture().save("a.png")
    assert "needs a newer" in run("vvconvert a.png --album a.vvc --force", status=1).err
    assert Path("a.vvc").read_bytes() == newer
