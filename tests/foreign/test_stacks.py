"""Stacks, their descriptions and their resolutions come back as tifffile and exiftool read them."""

import gc
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image

import vvformat
from tests.support import frames_in, loaded, photo
from vvformat.file import reading
from vvformat.foreign.tiff import writing
from vvformat.frames import pictures

pytestmark = pytest.mark.compiled


def noisy(shape, dtype="u2"):
    return np.random.default_rng(0).poisson(90, shape).astype(dtype)


def as_tifffile_reads(name):
    with tifffile.TiffFile(name) as file:
        page, series = file.pages[0], file.series[0]
        facts = series.kind, series.axes, series.shape, series.dtype, page.resolutionunit
        described = [each.aspage().description for each in file.pages]
        return facts, np.round(page.resolution, 6).tolist(), described, series.asarray().tolist()


STACKS = {
    "plain": ((5, 9, 11), "u2", {}),
    "axes": ((2, 5, 9, 11), "u1", {"metadata": {"axes": "TZYX", "note": "mouse 7"}}),
    "signed": ((5, 9, 11), "i2", {"resolution": (400.5, 200), "resolutionunit": "CENTIMETER"}),
    "labels": ((5, 9, 11), "u4", {"resolution": (3.25, 3.25), "resolutionunit": "MICROMETER"}),
    "doubles": ((5, 9, 11), "f8", {"bigtiff": True}),
    "planar": ((3, 9, 11), "u2", {"photometric": "rgb", "planarconfig": "separate"}),
    "colour": ((5, 9, 11, 3), "u2", {"photometric": "rgb"}),
    "ImageJ": (
        (3, 2, 9, 11),
        "f4",
        {"imagej": True, "resolution": (9.3, 9.3), "metadata": {"axes": "ZCYX", "unit": "um"}},
    ),
    "OME": (
        (2, 3, 2, 9, 11),
        "i2",
        {"ome": True, "metadata": {"axes": "TZCYX", "PhysicalSizeX": 0.2}},
    ),
    "OME in planes": (
        (2, 3, 9, 11),
        "u1",
        {"ome": True, "photometric": "rgb", "planarconfig": "separate"},
    ),
}


@pytest.mark.parametrize("kind", STACKS)
def test_a_stack_is_one_part_and_comes_back_as_it_was(run, kind):
    shape, dtype, options = STACKS[kind]
    tifffile.imwrite("a.tif", stack := noisy(shape, dtype), **options)
    assert run("vvconvert a.tif --verify --json").rows[0]["notes"] == []
    assert vvformat.count_parts("a.vvc") == 1
    planes = np.moveaxis(stack, -3, -1) if "planarconfig" in options else stack
    assert np.array_equal(np.ravel(vvformat.read("a.vvc")), planes.ravel())
    assert run("vvconvert a.vvc -o b.tif --lossless --verify --json").rows[0]["notes"] == []
    assert as_tifffile_reads("b.tif") == as_tifffile_reads("a.tif")


@pytest.mark.parametrize("options", [{"imagej": True, "metadata": {"axes": "ZCYX"}}, {}], ids=str)
def test_a_stack_under_one_directory_keeps_its_axes(run, options):
    tifffile.imwrite("a.tif", stack := noisy((5, 2, 9, 11)), truncate=True, **options)
    run("vvconvert a.tif")
    run("vvconvert a.vvc -o b.tif")
    assert np.array_equal(tifffile.imread("b.tif"), stack)


@pytest.mark.parametrize("byteorder", "<>")
def test_imagejs_labels_and_display_ranges_come_back(run, byteorder):
    facts = {"axes": "CYX", "Labels": ["DAPI", "GFP"], "Ranges": (0.0, 99.0, 5.0, 200.0)}
    tifffile.imwrite(
        "a.tif", stack := noisy((2, 9, 11)), imagej=True, metadata=facts, byteorder=byteorder
    )
    run("vvconvert a.tif")
    run("vvconvert a.vvc -o b.tif")
    with tifffile.TiffFile("a.tif") as old, tifffile.TiffFile("b.tif") as new:
        assert new.imagej_metadata == old.imagej_metadata
        assert np.array_equal(new.asarray(), stack)


def test_pages_with_tags_of_their_own_read_as_one_stack_and_keep_them(run):
    stack = noisy((4, 9, 11))
    with tifffile.TiffWriter("a.tif") as file:
        for number, plane in enumerate(stack):
            own = {"description": f"t={number}"} if number != 1 else {"resolution": (5, 5)}
            file.write(plane, metadata=None, **own)
    run("vvconvert a.tif")
    assert np.array_equal(vvformat.read("a.vvc"), stack)
    assert np.array_equal(vvformat.read("a.vvc", part=2), stack[2])
    run("vvconvert a.vvc -o b.tif")
    assert as_tifffile_reads("b.tif") == as_tifffile_reads("a.tif")


def test_only_the_first_frame_shows_the_description_in_pillow(run):
    tifffile.imwrite("a.tif", noisy((5, 9, 11)))
    run("vvconvert a.tif")
    assert ["exif" in frame.info for frame in frames_in("a.vvc")] == [True] + [False] * 4


def test_a_description_of_more_planes_than_are_written_is_left_out(run):
    tifffile.imwrite("a.tif", stack := noisy((5, 9, 11)), imagej=True, metadata={"axes": "ZYX"})
    loaded("a.tif").save("a.vvc")
    assert "does not fit these pages" in run("vvconvert a.vvc -o b.tif").err
    assert np.array_equal(tifffile.imread("b.tif"), stack[0])


def test_read_warns_that_it_gives_only_the_first_of_parts_that_differ():
    photo().save("a.vvc", append_images=[photo("L")], save_all=True, lossless=True)
    vvformat.write_album({"a": photo(), "b": photo()}, "album.vvc")
    for name in ("a.vvc", "album.vvc"):
        with pytest.warns(UserWarning, match="the first of .*2 parts"):
            assert vvformat.read(name).shape == (120, 160, 3)
        assert vvformat.read(name, part=0).shape == (120, 160, 3)


@pytest.mark.parametrize("dtype", ["u1", "u2"])
def test_a_long_stack_goes_through_in_slabs_that_are_not_held(run, monkeypatch, dtype):
    monkeypatch.setattr(pictures, "SLAB_SAMPLES", 3000)
    monkeypatch.setattr(pictures, "SLAB_TYPES", 1000)
    monkeypatch.setattr(reading, "MOST_HELD_BYTES", 0)
    monkeypatch.setattr(writing, "MOST_CLASSIC_BYTES", 0)
    tifffile.imwrite("a.tif", stack := noisy((5, 2, 30, 40), dtype))
    run("vvconvert a.tif --verify")
    assert vvformat.count_parts("a.vvc") == 4
    tree = vvformat.read("a.vvc")
    assert np.array_equal(tree[::-1], stack.reshape(10, 30, 40)[::-1])
    run("vvconvert a.vvc -o b.tif --verify")
    with tifffile.TiffFile("b.tif") as file:
        assert file.is_bigtiff
        assert np.array_equal(file.asarray(), stack)
    monkeypatch.setattr(pictures, "SLAB_SAMPLES", 1 << 20)
    assert "matches" in run("vvconvert a.tif --verify --json").rows[0]["reason"]
    Path("a.vvc").write_bytes(Path("b.tif").read_bytes())
    with pytest.raises(vvformat.VVCError, match=r"a\.vvc': the file has changed"):
        tree[0]


@pytest.mark.parametrize("coding", ["quick", "context", "deflate"])
def test_bodies_that_are_not_held_do_not_wait_for_the_garbage_collector(monkeypatch, coding):
    monkeypatch.setattr(reading, "MOST_HELD_BYTES", 0)
    pages = [Image.fromarray(noisy((300, 300 + n))) for n in range(20)]
    pages[0].save("a.vvc", append_images=pages[1:], save_all=True, lossless=True, coding=coding)
    gc.disable()
    tracemalloc.start()
    try:
        parts = reading.read_file("a.vvc", vvformat.Limits())
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
        gc.enable()
    assert len(parts) == len(pages)
    assert peak < Path("a.vvc").stat().st_size / 2


def test_an_exact_tiff_or_fits_stays_exact_though_it_looks_like_a_photograph(run):
    image = photo("L", (300, 240))
    image.save("a.tif")
    image.save("b.tif", compression="jpeg")
    image.save("c.png")
    cards = ("SIMPLE  = T", "BITPIX  = 8", "NAXIS   = 2", "NAXIS1  = 300", "NAXIS2  = 240", "END")
    header = "".join(card.ljust(80) for card in cards).ljust(2880).encode()
    Path("d.fits").write_bytes(header + image.tobytes())
    rows = run("vvconvert a.tif b.tif c.png d.fits -j1 --json").rows
    assert [row["exact"] for row in sorted(rows, key=lambda row: row["input"])] == [
        True,
        False,
        False,
        True,
    ]
    with Image.open("a.tif") as opened:
        assert vvformat.encode(opened).lossless


UNITLESS = {
    "png": ("PNG:PixelsPerUnitX", "PNG:PixelsPerUnitY", "PNG:PixelUnits", 0),
    "jpg": ("JFIF:XResolution", "JFIF:YResolution", "JFIF:ResolutionUnit", 0),
    "tif": ("EXIF:XResolution", "EXIF:YResolution", "EXIF:ResolutionUnit", 1),
    "webp": ("EXIF:XResolution", "EXIF:YResolution", "EXIF:ResolutionUnit", 1),
}


@pytest.mark.parametrize("extension", UNITLESS)
def test_a_resolution_without_a_unit_survives(run, exiftool, extension):
    tifffile.imwrite(
        "a.tif", np.asarray(photo()), resolution=(12, 8), resolutionunit="NONE", metadata=None
    )
    run("vvconvert a.tif")
    assert run(f"vvconvert a.vvc -o b.{extension} --json").rows[0]["notes"] == []
    *tags, unit = UNITLESS[extension]
    assert [exiftool(f"b.{extension}")[tag] for tag in tags] == [12, 8, unit]
    run(f"vvconvert b.{extension}")
    assert loaded("b.vvc").info["aspect"] == (12, 8)
    run("vvconvert b.vvc -o c.tif --reduce 2")
    assert as_tifffile_reads("c.tif")[1] == [6, 4]


def test_a_gif_keeps_the_shape_of_its_pixels_and_a_bmp_says_that_it_cannot(run, exiftool):
    photo("P").save("a.vvc", aspect=(10, 20))
    run("vvconvert a.vvc -o a.gif")
    assert exiftool("a.gif")["GIF:PixelAspectRatio"] == 2
    assert "does not keep: aspect" in run("vvconvert a.vvc -o a.bmp").err
