"""Colour of 16 bits in and out of other formats. libpng, pypng and tifffile are the judges."""

import struct
from pathlib import Path

import imagecodecs
import numpy as np
import pillow_heif
import png
import pytest
import tifffile
from PIL import Image

import vvformat
from tests.support import deep_pixels, loaded, saved, tree_of
from vvformat.foreign.png import chunks

pytestmark = pytest.mark.compiled
MODES = {2: "LA;16", 3: "RGB;16", 4: "RGBA;16"}


def write_png(name, pixels, **options):
    height, width, channels = pixels.shape
    kind = {"greyscale": channels < 3, "alpha": channels % 2 == 0}
    with open(name, "wb") as file:
        writer = png.Writer(width, height, bitdepth=16, **kind, **options)
        writer.write(file, pixels.reshape(height, -1).tolist())


def chunks_in(name):
    return {chunk.tag: chunk.data for chunk in chunks.walk(Path(name).read_bytes())[0]}


@pytest.mark.parametrize("channels", MODES)
@pytest.mark.parametrize("interlace", [False, True])
def test_a_png_is_exact_by_default_and_comes_back_in_each_format(run, channels, interlace):
    write_png("a.png", pixels := deep_pixels(channels), interlace=interlace)
    (row,) = run("vvconvert a.png --verify --json").rows
    assert (row["exact"], row["notes"]) == (True, [])
    tree = vvformat.read("a.vvc")
    assert (tree.mode, tree.dtype) == (MODES[channels], np.uint16)
    assert np.array_equal(tree, pixels)
    for name, read in (
        ("b.png", imagecodecs.imread),
        ("b.tif", tifffile.imread),
        ("b.npy", np.load),
    ):
        assert run(f"vvconvert a.vvc -o {name} --lossless --verify --json").rows[0]["notes"] == []
        assert np.array_equal(read(name), pixels)
    assert np.array_equal(loaded("a.vvc"), pixels >> 8)


def test_a_png_keeps_its_colour_key_and_what_it_says_of_hdr(run):
    pixels = deep_pixels(3)
    write_png("a.png", pixels, transparent=tuple(map(int, pixels[3, 4])))
    hdr = {b"cICP": bytes([9, 16, 0, 1]), b"mDCV": bytes(range(24)), b"cLLI": bytes(range(8))}
    head, *rest, _ = chunks.walk(Path("a.png").read_bytes())[0]
    Path("a.png").write_bytes(chunks.build([head, *map(chunks.PngChunk, hdr, hdr.values()), *rest]))
    run("vvconvert a.png")
    assert loaded("a.vvc").info["transparency"] == tuple(pixels[3, 4] >> 8)
    run("vvconvert a.vvc -o b.png --lossless --verify")
    assert chunks_in("b.png").items() >= {*hdr.items(), (b"tRNS", chunks_in("a.png")[b"tRNS"])}
    run("vvconvert a.vvc -o b.tif")
    alpha = np.where((pixels == pixels[3, 4]).all(axis=2), 0, 65535)
    assert np.array_equal(tifffile.imread("b.tif"), np.dstack([pixels, alpha]))


def test_an_animated_png_is_blended_in_16_bits(run):
    under, over = np.full((2, 3, 4), 65535, "u2"), np.full((2, 3, 4), 16384, "u2")
    under[..., :3] = 1001

    def control(sequence, blends):
        return chunks.PngChunk(
            b"fcTL", struct.pack(">5I2H2B", sequence, 3, 2, 0, 0, 1, 9, 0, blends)
        )

    (head, *_, first, _), (*_, second, _) = (
        chunks.walk(imagecodecs.png_encode(each))[0] for each in (under, over)
    )
    frames = [
        control(0, 0),
        first,
        control(1, 1),
        chunks.PngChunk(b"fdAT", b"\0\0\0\2" + second.data),
    ]
    Path("a.png").write_bytes(
        chunks.build([head, chunks.PngChunk(b"acTL", struct.pack(">2I", 2, 0)), *frames])
    )
    run("vvconvert a.png --lossless --verify")
    blended = round((16384 * 16384 + 1001 * (65535 - 16384)) / 65535)
    assert vvformat.read("a.vvc")[:, 1, 2].tolist() == [
        [1001] * 3 + [65535],
        [blended] * 3 + [65535],
    ]
    run("vvconvert a.vvc -o b.png --lossless --verify")
    assert np.array_equal(
        imagecodecs.apng_decode(Path("b.png").read_bytes()), vvformat.read("a.vvc")
    )


@pytest.mark.parametrize(
    "options",
    [{}, {"byteorder": ">", "compression": "lzw", "predictor": True}, {"tile": (16, 16)}],
    ids=str,
)
def test_a_tiff_gives_all_its_bits(run, options):
    tifffile.imwrite("a.tif", pixels := deep_pixels(3), photometric="rgb", **options)
    run("vvconvert a.tif --verify")
    assert np.array_equal(vvformat.read("a.vvc"), pixels)


@pytest.mark.parametrize(
    ("kind", "most"), [(b"P6", 65535), (b"P6", 4095), (b"P5", 1023), (b"P3", 65535)]
)
def test_netpbm_comes_back_with_its_samples_and_its_maximum(run, kind, most):
    samples = deep_pixels(3)[..., : 1 if kind == b"P5" else 3] % np.uint32(most + 1)
    header, binary = (
        b"\n%d %d\n%d\n" % (*samples.shape[1::-1], most),
        samples.astype(">u2").tobytes(),
    )
    text = b" ".join(b"%d" % each for each in samples.flat)
    Path("a.pnm").write_bytes(kind + header + (text if kind == b"P3" else binary))
    run("vvconvert a.pnm --lossless --verify")
    run("vvconvert a.vvc -o b.pnm --lossless --verify")
    assert Path("b.pnm").read_bytes() == kind.replace(b"3", b"6") + header + binary


def test_a_netpbm_file_that_is_cut_short_is_refused(run):
    Path("a.ppm").write_bytes(b"P6\n2 2\n65535\n" + bytes(23))
    assert "a.ppm: error: truncated" in run("vvconvert a.ppm", status=1).err


def test_heic_of_10_bits_gives_them_all(run):
    pixels = deep_pixels(3, (64, 48)) & 0xFFC0
    heic = pillow_heif.from_bytes("RGB;16", (64, 48), pixels.tobytes())
    heic.save("a.heic", quality=-1, chroma=444, matrix_coefficients=0)
    run("vvconvert a.heic --lossless --verify")
    assert np.array_equal(np.asarray(vvformat.read("a.vvc")) >> 6, pixels >> 6)
    assert loaded("a.vvc").info["sbit"] == bytes([10] * 3)


@pytest.mark.parametrize("flag", ["--quality 90", "--v 64", "--coding context", "--coding deflate"])
def test_a_goal_or_a_coding_that_cuts_the_depth_says_so(run, flag):
    write_png("a.png", deep_pixels(3))
    (row,) = run(f"vvconvert a.png --json {flag}").rows
    assert (row["exact"], vvformat.read("a.vvc").mode) == (False, "RGB")
    assert "only 8 of the 16 bits of each sample are kept" in row["notes"][0]
    assert not vvformat.read("a.vvc").lossless


def test_a_format_of_8_bits_gets_the_high_bytes_with_a_warning(run):
    vvformat.write(vvformat.encode(pixels := deep_pixels(4)), "a.vvc")
    assert "depth is lost" in run("vvconvert a.vvc -o a.webp").err
    assert np.array_equal(imagecodecs.imread("a.webp"), pixels >> 8)
    run("vvconvert a.vvc -o b.webp --lossless --verify", status=1)


def test_a_crop_and_a_reduction_keep_the_depth(run):
    vvformat.write(vvformat.encode(pixels := deep_pixels(3)), "a.vvc")
    run("vvconvert a.vvc -o b.png --crop 3,5,23,17 --reduce 4")
    means = pixels[5:17, 3:23].reshape(3, 4, 5, 4, 3).mean(axis=(1, 3))
    assert np.array_equal(imagecodecs.imread("b.png"), np.floor(means + 0.5))


@pytest.mark.parametrize("name", ["a.png", "a.tif", "a.vvc"])
@pytest.mark.parametrize("channels", [3, 4])
def test_pillow_saves_all_bits_of_an_image_until_it_is_changed(name, channels):
    pixels = deep_pixels(channels)
    write_png("a.png", pixels)
    tifffile.imwrite("a.tif", pixels, photometric="rgb", extrasamples=[2] * (channels - 3))
    vvformat.write(vvformat.encode(pixels), "a.vvc")
    with Image.open(name) as image:
        assert np.array_equal(tree_of(saved(image)), pixels)
        assert np.array_equal(vvformat.encode(image), pixels)
        image.paste("red", (0, 0, 2, 2))
        assert np.array_equal(tree_of(saved(image, lossless=True)), image)


def test_an_album_keeps_all_bits_through_the_command_and_through_python(run):
    Path("in").mkdir()
    write_png("in/a.png", pixels := deep_pixels(2))
    run("vvconvert -r in --album a.vvc --verify")
    assert run("vvconvert -r in --album a.vvc --json").rows[0]["status"] == "unchanged"
    with vvformat.Album("a.vvc") as album:
        vvformat.write_album({"copy.png": album["a.png"], "array.png": pixels}, "b.vvc")
    with vvformat.Album("b.vvc") as album:
        assert all(np.array_equal(album.tree(name), pixels) for name in album)
    run("vvconvert b.vvc --out-dir out")
    assert np.array_equal(imagecodecs.imread("out/copy.png"), pixels)
