"""Arrays that are no labels, beside Zstandard, and .npy files through the converter."""

import io
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
import tifffile
from scipy import ndimage

import vvformat
from tests.support import deep_pixels, labels, loaded, photo
from vvformat.convert import arrays
from vvformat.file.reading import read_parts

pytestmark = pytest.mark.compiled


def camera(shape=(4, 100, 120)):
    rng = np.random.default_rng(0)
    glow = ndimage.gaussian_filter(rng.normal(size=shape), 5)
    return rng.poisson(100 + 3000 * (glow - glow.min()) / np.ptp(glow))


def noise(shape, dtype):
    length = int(np.prod(shape)) * np.dtype(dtype).itemsize
    return np.frombuffer(np.random.default_rng(0).bytes(length), dtype).reshape(shape)


KINDS = {
    "camera": (lambda: camera().astype("u2"), 0.8),
    "big-endian": (lambda: camera().astype(">u2"), 0.8),
    "8 bits": (lambda: (camera() >> 4).astype("u1"), 0.8),
    "signed": (lambda: (camera() - 1500).astype("i2"), 0.8),
    "12 bits of 16": (lambda: (camera() * 16).astype("u2"), 0.8),
    "floats from counts": (lambda: (camera() / 7).astype("f4"), 0.8),
    "doubles from counts": (lambda: camera() / 7, 0.8),
    "colour": (lambda: np.asarray(photo(size=(200, 200))), 0.7),
    "deep colour": (lambda: deep_pixels(3, (120, 100)), 0.8),
    "floats": (lambda: np.sqrt(camera() + noise(camera().shape, "u2") / 65536).astype("f4"), 0.95),
    "doubles": (lambda: np.random.default_rng(0).normal(size=(200, 200)), 1.0),
    "signal": (lambda: camera((50_021,)).astype("i2"), 1.0),
    "points": (lambda: np.random.default_rng(0).normal(size=(20_000, 3)).astype("f4"), 1.0),
    "text": (
        lambda: np.frombuffer(Path(np.testing._private.utils.__file__).read_bytes(), "u1"),
        1.05,
    ),
    "long period": (lambda: np.tile(noise(50_021, "u1"), 6), 1.2),
    "slices by turns": (lambda: np.tile(noise((2, 150, 150), "u2"), (4, 1, 1)), 1.2),
    "noise": (lambda: noise((100, 300), "u2"), 1.01),
}


@pytest.mark.parametrize("kind", KINDS)
def test_measurements_beat_zstandard_and_nothing_is_much_worse(kind):
    make, most = KINDS[kind]
    data = vvformat.encode_array(array := make())
    back = vvformat.decode_array(data)
    assert (back.dtype, back.shape, back.tobytes()) == (array.dtype, array.shape, array.tobytes())
    assert len(data) < most * len(imagecodecs.zstd_encode(array.tobytes(), 3))


def test_every_bit_of_a_float_survives_ranking():
    special = np.array([0, 1 << 31, 0x7FC00001, 0xFFC00000, 0x7F800000, 0xFF800000, 1], "u4")
    array = special[camera((2, 40, 40)) % 7].view("f4")
    assert (
        vvformat.decode_array(vvformat.encode_array(array, coding="quick")).tobytes()
        == array.tobytes()
    )


def test_labels_keep_the_tree_and_the_quick_coding_gains_from_the_slice_before():
    volume = labels((30, 60, 60), 30).astype("u4") * 1_000_003
    (part,) = read_parts(io.BytesIO(vvformat.encode_array(volume)), vvformat.Limits())
    assert part.front.header.coding.name == "context"
    data = vvformat.encode_array(volume, coding="quick")
    assert np.array_equal(vvformat.decode_array(data), volume)
    assert len(data) < 0.95 * len(vvformat.encode_array(volume.reshape(-1, 60), coding="quick"))


@pytest.mark.parametrize(
    "make",
    [
        lambda: camera((5, 20, 30)).astype(">i2"),
        lambda: np.asfortranarray(camera((20, 30, 5)) / 3),
        lambda: camera((700,)) > 1000,
        lambda: np.float16(2.5),
        lambda: np.zeros((0, 3), "u8"),
    ],
)
@pytest.mark.parametrize("slab", [1 << 20, 600])
def test_a_npy_comes_back_byte_for_byte(run, monkeypatch, make, slab):
    monkeypatch.setattr(arrays, "SLAB_SAMPLES", slab)
    np.save("a.npy", array := make())
    assert run("vvconvert a.npy --verify --json").rows[0]["exact"]
    back = vvformat.decode_array(Path("a.vvc").read_bytes())
    assert (back.dtype, back.shape, back.tobytes()) == (
        np.asarray(array).dtype,
        array.shape,
        array.tobytes(),
    )
    run("vvconvert a.vvc -o b.npy")
    assert Path("b.npy").read_bytes() == Path("a.npy").read_bytes()


def test_a_npy_of_a_picture_shows_as_one_and_may_be_lossy(run):
    np.save("a.npy", pixels := np.asarray(photo()))
    run("vvconvert a.npy")
    assert np.array_equal(loaded("a.vvc"), pixels)
    assert 30 < run("vvconvert a.npy -o b.vvc --psnr 30 --json").rows[0]["psnr"] < 31


def test_a_npy_goes_into_an_album_and_out_again(run):
    Path("in").mkdir()
    np.save("in/a.npy", camera((2, 3, 9, 9)) / 3)
    run("vvconvert -r in --album a.vvc --verify")
    run("vvconvert a.vvc --out-dir out")
    assert Path("out/a.npy").read_bytes() == Path("in/a.npy").read_bytes()


def test_a_npy_that_cannot_be_kept_is_refused_by_name(run):
    np.save("objects.npy", np.array([{}]))
    np.save("line.npy", np.arange(9))
    Path("cut.npy").write_bytes(Path("line.npy").read_bytes()[:-1])
    Path("header.npy").write_bytes(Path("line.npy").read_bytes().replace(b"shape", b"sha'e"))
    said = run("vvconvert objects.npy cut.npy header.npy -j1", status=1).err
    for message in ("objects.npy: error: only", "cut.npy: error: trunc", "header.npy: error: dam"):
        assert message in said
    assert "can only be kept exact" in run("vvconvert line.npy -q 50", status=1).err


@pytest.mark.compiled
@pytest.mark.parametrize("dtype", ["u1", "u2"])
def test_a_flat_array_of_colours_shows_as_one_picture(run, dtype):
    array = np.zeros((64, 80, 3), dtype)
    array[10:30, 10:40] = np.iinfo(dtype).max, 100, 30
    np.save("a.npy", array)
    run("vvconvert a.npy")
    run("vvconvert a.vvc --to tif")
    assert np.array_equal(tifffile.imread("a.tif"), array)
