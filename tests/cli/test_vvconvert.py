"""Names, flags, reports and exit statuses."""

import os
import stat
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import vvformat
from tests.support import SAMPLES, loaded, photo, picture, same, saved

H266 = b"\0\0\0\1\0\x79" + bytes(range(1, 99))


def make(*names):
    for seed, name in enumerate(names):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        picture(seed=seed).save(name)


def files():
    return sorted(path.as_posix() for path in Path().rglob("*") if path.is_file())


def test_images_go_to_vvc_and_back_with_a_report(run):
    picture().save("a.png", compress_level=0)
    photo().save("b.png")
    advice, *lines = sorted(run("vvconvert a.png b.png").out.splitlines())
    assert advice == "1 was taken for a photograph; to keep every pixel, give --lossless --force"
    before, after = (Path(name).stat().st_size for name in ("a.png", "a.vvc"))
    assert lines[0].startswith("2 converted; total ")
    assert (
        lines[1]
        == f"a.png -> a.vvc: {before:,} -> {after:,} bytes, ratio {before / after:.2f}, exact"
    )
    assert lines[2].startswith("b.png -> b.vvc: ")
    assert ", PSNR 3" in lines[2]
    run("vvconvert a.vvc --out-dir back")
    assert same(loaded("back/a.png"), picture())


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--lossless --coding plain", {"lossless": True, "coding": "plain"}),
        ("-q 40", {"quality": 40}),
        ("--psnr 31.5", {"psnr": 31.5}),
        ("--max-bytes 2000", {"max_bytes": 2000}),
        ("--v 9 --method paper --seed 3", {"v": 9, "method": "paper", "seed": 3}),
        ("--v 1,2,3,4,5,6,7,8,9", {"v": range(1, 10)}),
    ],
)
def test_flags_are_the_librarys_options(run, flags, options):
    photo().save("a.png")
    (row,) = run(f"vvconvert a.png --json --verify {flags}").rows
    assert Path("a.vvc").read_bytes() == saved(photo(), **options)
    assert (row["status"], row["exact"]) == ("converted", "lossless" in options)
    assert row["output_bytes"] == Path("a.vvc").stat().st_size


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "Missing argument"),
        ("a.png --lossless -q 5", "exclude each other"),
        ("a.png -q 101", "not 101"),
        ("a.png --v many", "'many' is not whole numbers"),
        ("a.png a.png -o x.vvc", "single input"),
        ("a.png --to nothing", "cannot write the format 'nothing'"),
        ("a.vvc -o x.png --to jpeg", "does not fit the name x.png"),
        ("a.png -o - --skip-if-larger", "leave the pipe empty"),
        ("a.png --reduce 3", "power of two"),
        ("a.png --crop 1,2,3", "four numbers"),
        ("a.png --limit speed=1", "give one of pixels"),
    ],
)
def test_bad_usage_exits_2_and_writes_nothing(run, arguments, message):
    make("a.png")
    assert message in run(f"vvconvert {arguments}", status=2).err
    assert files() == ["a.png"]


def test_help_has_examples_and_quiet_is_quiet(run):
    make("a.png")
    assert "vvconvert *.png" in run("vvconvert --help").out
    assert vvformat.__version__ in run("vvconvert --version").out
    assert run("vvconvert a.png --quiet").out == ""


def test_a_dry_run_writes_nothing(run):
    make("a.png")
    assert "a.png -> out/a.vvc: planned" in run("vvconvert -n a.png --out-dir out").out
    assert os.listdir() == ["a.png"]


def test_outputs_have_ordinary_permissions_and_can_keep_their_times(run):
    make("a.png")
    os.utime("a.png", (10**9, 10**9))
    run("vvconvert a.png --preserve")
    ours, theirs = Path("a.vvc").stat(), Path("a.png").stat()
    assert (stat.S_IMODE(ours.st_mode), ours.st_mtime) == (stat.S_IMODE(theirs.st_mode), 10**9)


def test_growth_is_flagged_and_can_be_skipped_without_failing(run):
    photo().save("a.jpg", quality=20)
    assert "would be larger" in run("vvconvert a.jpg --lossless --skip-if-larger").out
    assert files() == ["a.jpg"]
    assert "larger than the input" in run("vvconvert a.jpg --lossless").out


def test_an_existing_output_is_kept_unless_forced(run):
    make("a.png", "a.vvc")
    old = Path("a.vvc").read_bytes()
    assert "skipped: the output exists" in run("vvconvert a.png").out
    assert Path("a.vvc").read_bytes() == old
    run("vvconvert a.png --force")
    assert same(loaded("a.vvc"), picture())


@pytest.mark.parametrize("arguments", ["a.vvc --to vvc", "a.png a.vvc", "a.vvc -o link.vvc"])
def test_an_input_is_never_changed(run, arguments):
    make("a.png", "a.vvc")
    os.link("a.vvc", "link.vvc")
    before = [Path(name).read_bytes() for name in files()]
    assert "inputs are never changed" in run(f"vvconvert -f {arguments}", status=1).err
    assert [Path(name).read_bytes() for name in files()] == before


@pytest.mark.parametrize("names", [("a.png", "a.jpg"), ("x/a.png", "y/a.png"), ("a.png", "A.bmp")])
def test_collisions_are_found_before_anything_is_written(run, names):
    make(*names)
    assert run("vvconvert -f --out-dir out", *names, status=1).err.count("collides") == 2
    assert not Path("out").exists()


def test_a_tree_is_mirrored_and_other_files_are_passed_over(run):
    make("in/a.PNG", "in/deep/er/a.bmp")
    Path("in/notes.txt").write_text("not an image")
    assert "-r converts" in run("vvconvert in", status=1).err
    run("vvconvert -r in --out-dir out")
    run("vvconvert -r out --out-dir back --to tiff")
    assert [name for name in files() if not name.startswith("in/")] == [
        "back/a.tiff",
        "back/deep/er/a.tiff",
        "out/a.vvc",
        "out/deep/er/a.vvc",
    ]


def test_running_again_resumes(run):
    make("in/a.png")
    run("vvconvert -r in")
    make("in/b.png")
    assert "1 converted, 1 skipped" in run("vvconvert -r in").out


def test_a_folder_in_place_never_turns_round_and_replaces_its_originals(run):
    make("in/a.vvc")
    assert "give --to FORMAT" in run("vvconvert -r in").out
    assert files() == ["in/a.vvc"]
    run("vvconvert -r in --out-dir out")
    run("vvconvert -r out --to vvc")
    assert files() == ["in/a.vvc", "out/a.png", "out/a.vvc"]


def test_a_linked_folder_is_named_and_a_resource_fork_is_passed_over(run):
    make("in/a.png", "elsewhere/b.png")
    Path("in/._a.png").write_bytes(b"\0\5\26\7")
    Path("in/album").symlink_to("../elsewhere")
    out = run("vvconvert -r in").out
    assert "in/album: skipped: links to folders are not followed" in out
    assert "1 converted, 1 skipped;" in out


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("--max-bytes 900 --to webp", 1, "--max-bytes is for writing .vvc"),
        ("--lossless --to jpeg", 1, "JPEG cannot be written lossless"),
        ("-q 10", 0, "PNG is written without regard to --quality"),
        ("-q 100 --to webp", 0, ", exact"),
        ("--to gif", 0, "GIF holds only 256 colours"),
        ("--to icns", 0, "ICNS holds the image at 1024x1024"),
    ],
)
def test_going_back_nothing_is_ignored_in_silence(run, arguments, status, message):
    photo().save("a.vvc", lossless=True)
    outcome = run(f"vvconvert a.vvc {arguments}", status=status)
    assert message in outcome.out + outcome.err


def test_a_report_that_cannot_be_written_does_not_stop_the_batch(start):
    make("a.png", "b.png", "c.png")
    closed = start("-j1", "--out-dir", "closed", *files())
    closed.stdout.close()
    assert (closed.wait(), closed.stderr.read(), len(os.listdir("closed"))) == (0, b"", 3)
    with open("/dev/full", "wb") as log:
        full = start("-j1", "--out-dir", "full", "a.png", "b.png", "c.png", stdout=log)
    assert b"cannot write the report: No space" in full.communicate()[1]
    assert (full.returncode, len(os.listdir("full"))) == (1, 3)


def test_wildcards_expand_but_brackets_and_existing_names_do_not(run):
    make("[x]/a.png", "x/b.png", "c?.png", "cd.png")
    assert "nothing*.png: error" in run("vvconvert [x]/*.png c?.png nothing*.png", status=1).err
    assert [name for name in files() if name.endswith(".vvc")] == ["[x]/a.vvc", "c?.vvc"]


@pytest.mark.parametrize(
    ("content", "reason"),
    [(b"", "not an image"), (b"text", "not an image"), (saved(photo(), "PNG")[:999], "truncated")],
    ids=["empty", "text", "cut"],
)
def test_one_bad_file_does_not_stop_the_rest(run, content, reason):
    make("a.png", "c.png")
    Path("b.png").write_bytes(content)
    (line,) = run("vvconvert a.png b.png c.png", status=1).err.splitlines()
    assert line.startswith("b.png: error: ")
    assert reason in line
    assert files() == ["a.png", "a.vvc", "b.png", "c.png", "c.vvc"]


def test_h266_video_is_named_and_never_replaced(run):
    make("clip.png")
    Path("clip.vvc").write_bytes(H266)
    for arguments in ("clip.vvc --out-dir out", "clip.png --force"):
        assert "H.266" in run(f"vvconvert {arguments}", status=1).err
    assert Path("clip.vvc").read_bytes() == H266


@pytest.mark.parametrize(
    "locale", [{}, {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONIOENCODING": "ascii"}]
)
def test_any_name_converts_and_prints_as_text(start, locale):
    stems = ["Ωμέγα", "地図", "100%d %s", "-dash", "[red]x", "\x1b[2Jclear\n", os.fsdecode(b"\xff")]
    make(*(f"{stem}.png" for stem in stems))
    process = start("--", *files(), env=os.environ | locale)
    out, err = process.communicate()
    assert (process.returncode, err, b"\x1b" in out) == (0, b"", False)
    assert len(out.splitlines()) == len(stems) + 1
    assert all(Path(f"{stem}.vvc").exists() for stem in stems)


def test_pipes_go_both_ways(start):
    vvc, report = start("-", stdin=-1).communicate(saved(picture(), "PNG"))
    bmp, _ = start("-", "--to", "bmp", stdin=-1).communicate(vvc)
    assert (loaded(vvc).format, loaded(bmp).format, files()) == ("VVC", "BMP", [])
    assert same(loaded(bmp), picture())
    assert report.startswith(b"- -> -: ")


def test_crop_and_reduce_work_far_over_the_pixel_limit(run):
    world = SAMPLES / "world.vvc"
    assert "over the limit" in run("vvconvert -o all.png", world, status=1).err
    run("vvconvert --crop 9000,100,9800,703 --reduce 4 -o part.png", world)
    assert np.array_equal(
        loaded("part.png"), vvformat.read(world).render((9000, 100, 9800, 703), 4)
    )
    assert "outside the image" in run("vvconvert --crop 0,0,9,40000 -o x.png", world, status=1).err


def test_labels_are_not_averaged(run):
    Image.fromarray(np.array([[0, 200] * 4] * 4, np.uint8)).save("mask.vvc")
    run("vvconvert mask.vvc --reduce 2 --labels")
    assert set(loaded("mask.png").tobytes()) <= {0, 200}


def test_a_limit_can_be_changed(run):
    make("a.vvc", "b.png")
    for name in ("a.vvc", "b.png"):
        assert "give --limit pixels=N" in run("vvconvert --limit pixels=100", name, status=1).err


@pytest.mark.parametrize("command", ["vvconvert -o a.png --reduce 64", "vvinfo"])
def test_the_preset_for_uploads_can_be_chosen_and_adjusted(run, command):
    world = SAMPLES / "world.vvc"
    assert "--limit frame_pixels=N" in run(f"{command} --limit uploads", world, status=1).err
    run(f"{command} --limit frame_pixels={2**30} --limit uploads --limit work={10**6}", world)
