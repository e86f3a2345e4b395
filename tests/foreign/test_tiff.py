"""TIFF in both directions, with tifffile as the judge."""

from itertools import product
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image

from tests.support import loaded, picture, saved

SHAPE = (21, 37)
LAYOUTS = [{"rowsperstrip": 8}, {"tile": (16, 32)}, {"bigtiff": True}]
CODECS = [(None, None), ("packbits", None), ("lzw", None), ("lzw", True), ("zlib", True)]


def samples(dtype, *shape):
    """Of the whole range that .vvc has a mode for."""
    rng, dtype = np.random.default_rng(0), np.dtype(dtype)
    if dtype.kind == "f":
        return rng.normal(0, 99, shape).astype("f2" if dtype.itemsize == 2 else "f4").astype(dtype)
    if dtype.kind == "b":
        return rng.random(shape) < 0.5
    least, most = max(np.iinfo(dtype).min, -(2**31)), min(np.iinfo(dtype).max, 2**31 - 1)
    return rng.integers(least, most, shape, endpoint=True).astype(dtype)


def variants():
    for order, (compression, predictor), layout in product("<>", CODECS, LAYOUTS):
        yield {"byteorder": order, "compression": compression, "predictor": predictor, **layout}


@pytest.mark.parametrize("dtype", "? u1 i1 u2 i2 u4 i4 u8 i8 f2 f4 f8".split())  # noqa: SIM905
def test_grey_of_every_type_is_exact_in_every_layout(converted, dtype):
    values = samples(dtype, *SHAPE)
    for options in variants():
        if options["predictor"] and dtype in ("?", "u8", "i8"):
            continue  # tifffile writes none
        tifffile.imwrite("a.tif", values, photometric="minisblack", **options)
        result, (frame,) = converted("a.tif")
        assert (result.exact, result.notes) == (True, ()), options
        assert np.array_equal(frame, values), options
    result, _ = converted("a.vvc", to="tiff")
    assert (result.exact, result.notes) == (True, ())
    assert np.array_equal(tifffile.imread("a.tiff"), values)


@pytest.mark.parametrize("planar", [False, True])
@pytest.mark.parametrize(
    ("photometric", "extra", "mode"),
    [
        ("minisblack", ["unassalpha"], "LA"),
        ("rgb", [], "RGB"),
        ("rgb", ["unassalpha"], "RGBA"),
        ("separated", [], "CMYK"),
    ],
)
def test_colour_is_exact_in_every_layout(converted, photometric, extra, mode, planar):
    values = samples("u1", *SHAPE, len(mode))
    stored = np.moveaxis(values, 2, 0) if planar else values
    kind = {"photometric": photometric, "planarconfig": 1 + planar, "extrasamples": extra}
    for options in variants():
        tifffile.imwrite("a.tif", stored, **kind, **options)
        result, (frame,) = converted("a.tif")
        assert (result.exact, result.notes, frame.mode) == (True, (), mode), options
        assert np.array_equal(frame, values), options
    assert converted("a.vvc", to="tiff")[0].exact
    with tifffile.TiffFile("a.tiff") as back:
        assert np.array_equal(back.asarray(), stored)
        assert back.pages[0].photometric.name.lower() == photometric


@pytest.mark.parametrize("bits", [2, 4, 8, 16])
def test_min_is_white_shows_as_it_did(converted, bits):
    values = samples("u2", *SHAPE) >> 16 - bits
    values = values.astype("u1" if bits <= 8 else "u2")
    tifffile.imwrite("a.tif", values, photometric="miniswhite", bitspersample=bits)
    result, (frame,) = converted("a.tif")
    white = np.iinfo(values.dtype).max
    assert np.array_equal(frame, white - values * (white // (2**bits - 1)))
    assert result.exact


def test_12_bits_keep_their_values(converted):
    values = samples("u2", *SHAPE) >> 4
    tifffile.imwrite("a.tif", values, bitspersample=12)
    result, (frame,) = converted("a.tif")
    assert np.array_equal(frame, values)
    assert "look darker" in result.notes[0]


def test_a_palette_and_lab_come_back(converted):
    colours = samples("u1", 3, 256) * np.uint16(257)
    tifffile.imwrite("p.tif", samples("u1", *SHAPE), colormap=colours)
    tifffile.imwrite("lab.tif", samples("u1", *SHAPE, 3), photometric="cielab")
    for name in ("p", "lab"):
        assert converted(f"{name}.tif")[0].exact
        assert converted(f"{name}.vvc", to="tiff")[0].exact
        assert np.array_equal(tifffile.imread(f"{name}.tiff"), tifffile.imread(f"{name}.tif"))
    with tifffile.TiffFile("p.tiff") as back:
        assert np.array_equal(back.pages[0].colormap, colours)
    assert loaded("lab.vvc").getpixel((0, 0))[1] == samples("u1", *SHAPE, 3)[0, 0, 1] ^ 128


@pytest.mark.parametrize("layout", LAYOUTS[1:])
@pytest.mark.parametrize("shape", [SHAPE, (*SHAPE, 3)])
def test_jpeg_in_tiff_is_what_libjpeg_gives(converted, shape, layout):
    y, x = np.indices(SHAPE)
    values = np.dstack([5 * x, 9 * y, x + y])[..., : len(shape) * 2 - 3].reshape(shape)
    tifffile.imwrite("a.tif", values.astype("u1"), compression="jpeg", **layout)
    _, (frame,) = converted("a.tif")
    assert abs(np.asarray(frame, int) - tifffile.imread("a.tif")).max() <= 1


@pytest.mark.parametrize("compression", ["group3", "group4", "tiff_ccitt"])
def test_a_fax_is_exact(converted, compression):
    picture("1").save("a.tif", compression=compression)
    _, (frame,) = converted("a.tif")
    assert np.array_equal(frame, picture("1"))


@pytest.mark.parametrize(
    ("values", "options", "note"),
    [
        (np.full(SHAPE, 4e9, "u4"), {}, "as negative"),
        (np.full(SHAPE, 0.1), {}, "rounded to floats"),
        (np.full(SHAPE, 2**40 + 1), {}, "rounded to floats"),
        (samples("f4", *SHAPE), {"photometric": "miniswhite"}, "now shows as black"),
        (samples("u1", *SHAPE, 4), {"photometric": "rgb", "extrasamples": [0]}, "only 3 of each"),
        (samples("u1", *SHAPE, 4), {"photometric": "rgb", "extrasamples": [1]}, "premultiplied"),
        (samples("u1", *SHAPE), {"colormap": samples("u2", 3, 256)}, "palette's colours"),
    ],
)
def test_a_page_that_has_to_change_is_not_called_exact(converted, values, options, note):
    with tifffile.TiffWriter("a.tif") as tiff:
        tiff.write(np.zeros((5, 5), np.uint8))
        tiff.write(values, **options)
    result, frames = converted("a.tif")
    assert (result.exact, [frame.info["lossless"] for frame in frames]) == (False, [True, False])
    assert note in result.notes[0]


@pytest.mark.parametrize(("dtype", "photometric"), [("u2", "minisblack"), ("f4", "rgb")])
def test_bands_that_make_no_picture_become_frames(converted, dtype, photometric):
    values = samples(dtype, *SHAPE, 3)
    tifffile.imwrite("a.tif", values, photometric=photometric, planarconfig="contig")
    result, frames = converted("a.tif")
    assert np.array_equal(np.dstack(frames), values)
    assert "each becomes a frame" in result.notes[0]


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"imagej": True},
        {"imagej": True, "truncate": True},
        {"truncate": True},
        {"volumetric": True, "rowsperstrip": 8, "compression": "lzw"},
        {"volumetric": True, "tile": (2, 16, 16)},
    ],
)
def test_a_stack_keeps_its_planes_there_and_back(converted, options):
    stack = samples("u2", 5, *SHAPE)
    tifffile.imwrite("a.tif", stack, photometric="minisblack", **options)
    result, frames = converted("a.tif")
    assert (result.exact, result.notes) == (True, ())
    assert np.array_equal(frames, stack)
    converted("a.vvc", to="tiff")
    assert np.array_equal(tifffile.imread("a.tiff"), stack)


@pytest.mark.parametrize("order", "<>")
def test_geotiff_comes_back(converted, run, order):
    tags = [
        (33550, "d", 3, (30.0, 30.0, 0.0)),
        (33922, "d", 6, (0.0, 0.0, 0.0, 440720.0, 3751320.0, 0.0)),
        (34735, "H", 8, (1, 1, 0, 1, 3072, 0, 1, 26711)),
        (42113, "s", 0, "-9999"),
    ]
    tifffile.imwrite("a.tif", samples("i2", *SHAPE), extratags=tags, byteorder=order)
    assert converted("a.tif")[0].notes == converted("a.vvc", to="tiff")[0].notes == ()
    with tifffile.TiffFile("a.tiff") as back:
        assert [back.pages[0].tags[tag[0]].value for tag in tags] == [tag[3] for tag in tags]
    assert "PNG does not keep: geotiff" in run("vvconvert a.vvc --to png").err
    with Image.open("a.tif") as image:
        assert "geotiff" in loaded(saved(image)).info


def test_unknown_tags_subifds_and_trailing_bytes_are_named(converted):
    with tifffile.TiffWriter("a.tif") as tiff:
        tiff.write(samples("u1", *SHAPE), subifds=1, extratags=[(65000, "s", 0, "secret")])
        tiff.write(samples("u1", 4, 4), subfiletype=1)
    notes = converted("a.tif")[0].notes
    assert notes == ("TIFF's tag 330 (SubIFDs) is left out", "TIFF's tag 65000 is left out")
    Path("a.tif").write_bytes(saved(picture(), "TIFF") + b"more")
    assert converted("a.tif")[0].notes == ("4 bytes after the end of the image are left out",)


@pytest.mark.parametrize(
    ("values", "options", "reason"),
    [
        (np.ones(SHAPE, "c8"), {}, "complex numbers"),
        (np.ones(SHAPE, "u1"), {"compression": "jpeg2000"}, "compression is JPEG 2000"),
        (np.ones(SHAPE, "u1"), {"compression": "lerc"}, "LERC, which Pillow cannot decode; write"),
    ],
)
def test_what_cannot_be_read_is_refused_for_its_true_cause(converted, values, options, reason):
    tifffile.imwrite("a.tif", values, **options)
    assert reason in converted("a.tif")[0].reason


def write_with(values, changes, **options):
    """A change is a tag's new value, or None to make it a page number, which says nothing."""
    tifffile.imwrite("a.tif", values, metadata=None, **options)
    with tifffile.TiffFile("a.tif", mode="r+b") as file:
        for number, value in changes.items():
            tag = file.pages[0].tags[number]
            if value is None:
                file.filehandle.seek(tag.offset)
                file.filehandle.write((297).to_bytes(2, "little"))
            else:
                tag.overwrite(value(tag.value) if callable(value) else value)


@pytest.mark.parametrize("changes", [{279: None}, {279: 0}, {279: 60_000}, {277: None}], ids=str)
def test_a_count_that_is_missing_or_useless_is_worked_out(converted, changes):
    values = samples("u1", *SHAPE, 3)
    write_with(values, changes, compression="lzw")
    result, (frame,) = converted("a.tif")
    assert (result.exact, result.notes, np.array_equal(frame, values)) == (True, (), True)


def test_a_lone_strip_that_is_cut_short_is_refused(converted):
    write_with(samples("u1", *SHAPE, 3), {}, compression="lzw")
    Path("a.tif").write_bytes(Path("a.tif").read_bytes()[:-99])
    assert "damaged" in converted("a.tif")[0].reason


@pytest.mark.parametrize(("dtype", "no_data"), [("i2", "-9999"), ("f4", "nan"), ("u1", "255")])
def test_the_tiles_that_a_sparse_file_leaves_out_are_no_data(converted, dtype, no_data):
    changes = dict.fromkeys((324, 325), lambda values: (0, *values[1:]))
    options = {"tile": (16, 16), "extratags": [(42113, "s", 0, no_data, True)]}
    write_with(samples(dtype, *SHAPE), changes, compression="zlib", **options)
    _, (frame,) = converted("a.tif")
    assert np.array_equal(frame, tifffile.imread("a.tif"), equal_nan=True)


def test_a_page_does_not_take_the_xmp_of_the_one_before(converted):
    with tifffile.TiffWriter("a.tif") as file:
        for extra in ([(700, "B", 0, b'<x tiff:Orientation="6"/>', True)], []):
            file.write(samples("u1", *SHAPE), metadata=None, extratags=extra)
    converted("a.tif")
    converted("a.vvc", to="tiff")
    with tifffile.TiffFile("a.tiff") as back:
        assert [700 in page.tags for page in back.pages] == [True, False]


def test_an_offset_that_is_a_float_is_damage(converted):
    write_with(samples("u1", *SHAPE), {})
    with tifffile.TiffFile("a.tif", mode="r+b") as file:
        file.pages[0].tags[273].overwrite(8.5, dtype="f")
    assert converted("a.tif")[0].reason.startswith("damaged")
