import shutil
import subprocess
from pathlib import Path

import numpy as np
import png
import pytest
import tifffile
from PIL import Image
from recipes.forge_albums import album_of

import vvformat
from tests.albums import flipped, shot, shots
from tests.programs import program
from tests.support import photo, picture

pytestmark = pytest.mark.compiled


def touched(image, at=(17, 9), by=1):
    pixels = np.array(image)
    pixels[at[1], at[0]] ^= by
    return Image.fromarray(pixels)


def store(images, kind, name):
    """Write the pictures as an album, or as a folder of files with this extension."""
    if kind == "album":
        vvformat.write_album(images, name)
        return
    for member, image in images.items():
        path = Path(name, member).with_suffix(kind)
        path.parent.mkdir(parents=True, exist_ok=True)
        image.save(path, lossless=True)


def one_change(run, line, status=1):
    (row,) = run(f"vvdiff {line} --json", status=status).rows
    return row


@pytest.mark.parametrize("old", ["album", ".png", ".vvc"])
@pytest.mark.parametrize("new", ["album", ".png", ".webp"])
def test_it_names_what_was_added_removed_and_changed_in_any_mix(run, old, new):
    before = shots(5)
    after = before | {"shots/01.png": touched(shot(1)), "more/new.png": shot(9)}
    del after["shots/03.png"]
    store(before, old, "old")
    store(before, new, "same")
    store(after, new, "new")
    assert run("vvdiff old same").out == "5 the same\n"
    ends = [".png" if kind == "album" else kind for kind in (old, new)]
    assert run("vvdiff old new", status=1).out.splitlines() == [
        f"added    more/new{ends[1]}",
        f"changed  shots/01{ends[1]}: 1 pixel differs by up to 1 at 17,9",
        f"removed  shots/03{ends[0]}",
        "1 changed, 1 added, 1 removed, 3 the same",
    ]


def test_the_count_is_that_of_imagemagick(run):
    photo().save("a.png")
    Image.fromarray(np.asarray(photo()) & 0xFE).save("b.png")
    command = [program("ImageMagick"), "a.png", "b.png", "-metric", "AE", "-compare"]
    said = subprocess.run([*command, "-format", "%[distortion]", "info:"], capture_output=True)
    assert one_change(run, "a.png b.png")["pixels"] == float(said.stdout)


def test_a_tolerance_leaves_only_the_pixels_that_differ_by_more(run):
    Image.new("RGB", (40, 30)).save("a.png")
    touched(touched(touched(Image.new("RGB", (40, 30)), by=2), (5, 20), 3), (30, 2), 8).save(
        "b.png"
    )
    found = [one_change(run, f"a.png b.png -t {tolerance}") for tolerance in (0, 2, 7.5)]
    assert [(row["pixels"], row["box"], row["largest"]) for row in found] == [
        (3, [5, 2, 31, 21], 8),
        (2, [5, 2, 31, 21], 8),
        (1, [30, 2, 31, 3], 8),
    ]
    run("vvdiff a.png b.png --tolerance 8")


def test_a_change_of_metadata_is_told_from_one_of_pixels(run):
    exif = Image.Exif()
    exif[274] = 6
    shot(1).save("a.png")
    shot(1).convert("RGBA").save("b.png", dpi=(300, 300), exif=exif)
    row = one_change(run, "a.png b.png")
    assert (row["status"], row["pixels"]) == ("metadata", 0)
    assert row["metadata"] == ["mode", "dpi", "orientation"]
    run("vvdiff a.png b.png --ignore-metadata")
    shot(1).rotate(-90, expand=True).convert("RGBA").save("c.png", dpi=(300, 300))
    run("vvdiff b.png c.png")  # Both show the same.


def test_what_only_one_of_two_sizes_has_differs(run):
    Image.new("L", (10, 4)).save("a.png")
    Image.new("L", (7, 6)).save("b.png")
    row = one_change(run, "a.png b.png")
    assert (row["sizes"], row["pixels"]) == ([[10, 4], [7, 6]], 3 * 4 + 7 * 2)


def test_the_lowest_bit_of_deep_colour_counts_and_eight_bits_are_scaled(run):
    png.from_array([[257, 514, 771]], "RGB;16").save("a.png")
    png.from_array([[257, 514, 770]], "RGB;16").save("b.png")
    png.from_array([[1, 2, 3]], "RGB").save("c.png")
    run("vvconvert a.png")
    assert one_change(run, "a.vvc b.png")["largest"] == 1
    assert one_change(run, "a.vvc c.png")["status"] == "metadata"


def test_no_number_equals_no_number_and_nothing_else(run):
    tifffile.imwrite("a.tif", np.array([[np.nan, np.nan, np.inf, 1]], "f4"))
    tifffile.imwrite("b.tif", np.array([[np.nan, 0, np.inf, 1.25]], "f4"))
    row = one_change(run, "a.tif b.tif -t 0.5")
    assert (row["pixels"], row["box"], row["largest"]) == (1, [1, 0, 2, 1], None)


def test_labels_of_one_colour_differ_and_another_order_of_a_palette_does_not(run):
    for name, indices, palette in (
        ("a", [0, 1], [(0, 0, 0), (9, 9, 9), (9, 9, 9)]),
        ("b", [0, 2], [(0, 0, 0), (9, 9, 9), (9, 9, 9)]),
        ("c", [1, 0], [(9, 9, 9), (0, 0, 0)]),
    ):
        with open(f"{name}.png", "wb") as file:
            png.Writer(2, 1, palette=palette).write(file, [indices])
    assert one_change(run, "a.png b.png")["pixels"] == 1
    assert one_change(run, "a.png c.png")["metadata"] == ["palette"]


def test_every_frame_is_compared(run):
    def animate(name, *frames, duration=40):
        shot(0).save(name, save_all=True, append_images=frames, duration=duration)

    animate("a.png", shot(1), shot(2))
    animate("b.vvc", shot(1), touched(shot(2)))
    animate("c.png", shot(1))
    animate("d.png", shot(1), shot(2), duration=50)
    assert "at 17,9 from frame 2" in run("vvdiff a.png b.vvc", status=1).out
    assert "changed  c.png: frames 3 to 2" in run("vvdiff a.png c.png", status=1).out
    assert one_change(run, "a.png d.png")["metadata"] == ["duration"]


def test_a_picture_is_compared_with_its_namesake_in_an_album(run):
    store({"a.png": shot(1), "b.png": shot(2)}, "album", "all.vvc")
    shot(2).save("b.png")
    assert run("vvdiff all.vvc b.png").out == "1 the same\n"


def test_albums_within_folders_are_compared_by_their_members(run):
    for folder, last in (("old", shot(2)), ("new", touched(shot(2)))):
        Path(folder).mkdir()
        Path(folder, "notes.txt").write_text(folder)
        store({"a": shot(1), "b": last}, "album", f"{folder}/refs.vvc")
    assert one_change(run, "old new")["name"] == "refs.vvc#b"


def test_what_has_the_same_bytes_is_not_decoded(run, monkeypatch):
    store(shots(), "album", "old.vvc")
    shutil.copy("old.vvc", "new.vvc")
    vvformat.update_album({"shots/04.png": shot(40)}, "new.vvc")
    decoded, real = [], vvformat.diff.sides._frames_of_parts
    monkeypatch.setattr(
        "vvformat.diff.sides._frames_of_parts", lambda *a: decoded.append(1) or real(*a)
    )
    assert (one_change(run, "old.vvc new.vvc")["name"], len(decoded)) == ("shots/04.png", 2)


def test_trouble_is_status_2_names_the_file_and_spares_the_other_pictures(run):
    store(shots(3) | {"z.png": picture("F")}, "album", "a.vvc")
    store(shots(3) | {"shots/02.png": shot(9)}, ".png", "b")
    picture("F").save("b/z.tif")
    Path("b/shots/00.png").write_bytes(Path("b/shots/00.png").read_bytes()[:999])
    data = Path("a.vvc").read_bytes()
    Path("a.vvc").write_bytes(flipped(data, album_of(data).members[-1].piece))
    outcome = run("vvdiff a.vvc b", status=2)
    assert "error: b/shots/00.png: " in outcome.err
    assert "error: a.vvc: z.png: damaged" in outcome.err
    assert "1 changed, 2 failed, 1 the same" in outcome.out
    assert "missing: error: No such file" in run("vvdiff missing b", status=2).err


def test_a_report_replaces_only_a_report(run):
    shot(1).save("a.png")
    Path("mine.html").write_text("<p>mine")
    assert "not a page of vvformat's" in run("vvdiff a.png a.png --html mine.html", status=2).err
    for _ in range(2):
        run("vvdiff a.png a.png --html new/report.html")
    assert "1 the same" in Path("new/report.html").read_text()


def test_what_a_reader_leaves_out_is_never_called_the_same(run):
    for name, value in (("a.tif", 2**40), ("b.tif", 2**40 + 1)):
        tifffile.imwrite(name, np.full((8, 10), value))
    assert "may differ in what cannot be read" in run("vvdiff a.tif b.tif", status=2).err
    run("vvdiff a.tif a.tif")


@pytest.mark.parametrize("shape", [(7,), (9, 8, 3), (2, 3, 8, 10)])
@pytest.mark.parametrize(("dtype", "value"), [(">f8", 1e15), ("f2", 3), ("i8", 2**60), ("u2", 255)])
def test_arrays_are_compared_by_their_elements(run, dtype, value, shape):
    np.save("a.npy", array := np.full(shape, value, dtype))
    Path("a.vvc").write_bytes(vvformat.encode_array(array))
    run("vvdiff a.npy a.vvc")
    array.flat[5] += 1
    Path("b.vvc").write_bytes(vvformat.encode_array(array))
    row = one_change(run, "a.vvc b.vvc --html a.html")
    assert (row["status"], row["pixels"], row["largest"]) == ("changed", 1, 1)


def test_a_tiny_scale_and_a_lone_numeric_tag_are_metadata_too(run):
    for unit, field in ((1, "aspect"), (3, "dpi")):
        for name, scale in (("a.tif", 0.001), ("b.tif", 0.002)):
            tifffile.imwrite(
                name, np.eye(8, dtype="u1"), resolution=(scale, scale), resolutionunit=unit
            )
        assert field in one_change(run, "a.tif b.tif")["metadata"]
    exif = Image.Exif()
    exif[315] = "An artist"
    shot(1).save("a.png", exif=exif)
    exif[18246] = 5
    shot(1).save("b.png", exif=exif)
    assert one_change(run, "a.png b.png")["metadata"] == ["exif"]
