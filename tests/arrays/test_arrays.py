import random
import zlib
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as npst
from recipes import arrays as recipes
from recipes import forge

import vvformat
from tests.forgeries import damaged
from tests.support import (
    CODINGS,
    CONFORMANCE,
    labels,
    loaded,
    opened,
    picture,
    saved,
    tree_of,
    written,
)
from vvformat import Limits, VVCError, decode_array, encode_array
from vvformat.arrays import writing

DTYPES = [
    np.dtype(order + code)
    for code in ["b1", "u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8", "f2", "f4", "f8"]
    for order in "<>"
]
HEADER = 64


def assert_kept(array, **options):
    data = encode_array(array, **options)
    back = decode_array(data)
    assert (back.dtype.str, back.shape, back.tobytes()) == (
        array.dtype.str,
        array.shape,
        array.tobytes(),
    )
    assert back.flags.writeable
    assert len(data) <= array.nbytes + HEADER
    return data


def noise(dtype, shape):
    """Every bit pattern, so NaNs with payloads too."""
    dtype, rng = np.dtype(dtype), np.random.default_rng(0)
    data = np.frombuffer(rng.bytes(dtype.itemsize * int(np.prod(shape))), np.uint8)
    return (data & 1 if dtype.kind == "b" else data).view(dtype).reshape(shape)


@settings(max_examples=300)
@given(
    npst.arrays(st.sampled_from(DTYPES), npst.array_shapes(min_dims=0, max_dims=5, min_side=0)),
    st.randoms(),
)
def test_any_array_comes_back_in_any_memory_order(array, rng):
    turned = array.transpose(rng.sample(range(array.ndim), array.ndim))
    assert_kept(turned[::-2] if turned.ndim and rng.random() < 0.3 else turned)


@pytest.mark.compiled
@pytest.mark.parametrize("dtype", DTYPES, ids=str)
def test_labels_of_any_bits_are_small_and_noise_grows_by_a_header(dtype):
    blobs = noise(dtype, 9)[labels((20, 45, 50))]
    assert len(assert_kept(blobs)) < blobs.size / 25
    assert len(assert_kept(np.asfortranarray(blobs))) < blobs.size / 25
    assert_kept(noise(dtype, (20, 45, 50)))


@pytest.mark.parametrize(
    "shape", [(10**6,), (1000, 1000), (10**6, 1), (100, 100, 100), (10**5, 3, 3)]
)
def test_only_a_sample_of_noise_meets_the_tree(shape, monkeypatch):
    real, met = writing.best_slices, []
    monkeypatch.setattr(
        writing, "best_slices", lambda p, *a, **k: met.append(p.size) or real(p, *a, **k)
    )
    for dtype in ("?", "u1", "f8"):
        assert_kept(noise(dtype, shape))
    assert_kept(noise("u1", shape) % 16)
    assert 0 < max(met) < 20_000


@pytest.mark.compiled
def test_smooth_numbers_and_long_runs_are_not_taken_for_noise():
    assert len(assert_kept(np.add.outer(np.arange(300), np.arange(400)))) < 5000
    assert len(assert_kept(noise("u1", (200, 200)) % 16, coding="context")) < 0.6 * 200**2
    assert len(assert_kept(np.repeat(noise("u8", 50), 2000))) < 2000


@pytest.mark.parametrize("coding", CODINGS)
def test_a_coding_can_be_named(coding):
    data = assert_kept(labels((6, 40, 40)), coding=coding)
    assert forge.chunks_of(data)[0][1][3] == CODINGS.index(coding)


def test_the_frames_are_the_slices():
    array = labels((5, 30, 40)) * 300
    image = opened(encode_array(array))
    image.seek(3)
    assert image.n_frames == 5
    assert np.array_equal(image, array[3])


@pytest.mark.compiled
@pytest.mark.parametrize("axis", range(3))
@pytest.mark.parametrize("order", "CF")
def test_slices_go_along_the_axis_on_which_they_repeat(axis, order):
    slices = np.broadcast_to(labels((2, 1, 70, 80), count=300).astype(">u4"), (2, 75, 70, 80))
    array = np.asarray(np.moveaxis(slices, 1, 1 + axis), order="C")
    array = array.T if order == "F" else array
    data = assert_kept(array)
    assert opened(data).n_frames == 150
    assert np.isfortran(decode_array(data)) == (order == "F")


def test_more_slices_than_the_limit_on_frames_lie_below_each_other():
    assert_kept(np.repeat(np.arange(70_000) // 999, 4).reshape(70_000, 2, 2))


@pytest.mark.parametrize("name", recipes.ARRAYS)
def test_forged_files_have_the_elements_that_the_specification_gives(name):
    array = decode_array((CONFORMANCE / "valid" / f"array-{name}.vvc").read_bytes())
    assert (array.dtype, array.tolist()) == recipes.ARRAYS[name][-2:]


def test_damage_behind_a_right_checksum_gives_an_array_or_a_refusal():
    rng, outcomes = random.Random(0), set()
    files = [
        forge.chunks_of(path.read_bytes()) for path in sorted(CONFORMANCE.glob("valid/array-*"))
    ]
    for _ in range(3000):
        header, (tag, fields), body = rng.choice(files)
        fields = (
            zlib.compress(damaged(zlib.decompress(fields), rng))
            if tag == "Y"
            else damaged(fields, rng)
        )
        try:
            outcomes.add(type(decode_array(forge.file(header, (tag, fields), body))))
        except VVCError:
            outcomes.add(VVCError)
    assert outcomes == {np.ndarray, VVCError}


@pytest.mark.parametrize("name", ["pixels", "total_pixels", "frames", "types"])
def test_the_usual_limits_hold(name):
    with pytest.raises(VVCError, match=f"limit called '{name}'"):
        decode_array(encode_array(labels((3, 30, 30))), limits=Limits(**{name: 2}))


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: encode_array(np.zeros(3, complex)), TypeError, "not complex128"),
        (lambda: encode_array(["a"]), TypeError, "not <U1"),
        (lambda: encode_array(np.ma.masked_equal([1, 2], 1)), TypeError, "lose its mask"),
        (lambda: encode_array([1], coding="zip"), ValueError, "not 'zip'"),
        (lambda: decode_array("a.vvc"), TypeError, "must be bytes, not 'a.vvc'"),
        (lambda: decode_array(saved(picture())), VVCError, "pictures, and not an array"),
        (lambda: decode_array(encode_array([1])[:-1]), VVCError, "truncated"),
    ],
)
def test_what_cannot_be_done_is_named(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_an_array_survives_being_coded_anew_and_is_never_dropped_in_silence(run):
    shown, coded = labels((3, 30, 30)), labels((3, 30, 30)) << 40
    Path("shown.vvc").write_bytes(encode_array(shown))
    Path("coded.vvc").write_bytes(encode_array(coded))
    run("vvconvert coded.vvc -o anew.vvc --coding deflate --verify")
    assert np.array_equal(decode_array(Path("anew.vvc").read_bytes()), coded)
    for read in (loaded, vvformat.read):
        with pytest.warns(UserWarning, match="only stand for the elements"):
            tree = read("coded.vvc")
    assert np.array_equal(decode_array(written(tree)), coded)
    assert "dtype <i8 and shape (3, 30, 30)" in run("vvinfo coded.vvc").out
    assert (
        "dtype int64 and shape (3, 30, 30) are left out" in run("vvconvert shown.vvc --to tiff").err
    )
    for flags in ("--to tiff", "-o lossy.vvc --v 2", "-o cropped.vvc --crop 0,0,9,9"):
        assert "use vvformat.decode_array" in run(f"vvconvert coded.vvc {flags}", status=1).err


def test_frames_are_never_transposed_and_a_tree_warns_where_its_axes_are_not_the_arrays():
    corner = np.triu(np.ones((40, 50), np.uint8))
    assert np.array_equal(tree_of(encode_array(np.asfortranarray(corner))), corner)
    cube = np.repeat(labels((40, 1, 40), count=200), 40, axis=1)
    with pytest.warns(UserWarning, match=r"axes in the order \(1, 0, 2\)"):
        tree_of(encode_array(cube))


@pytest.mark.compiled
@pytest.mark.parametrize("axis", range(3))
def test_noise_that_repeats_along_an_axis_is_stored_once(axis):
    array = np.expand_dims(noise("u1", (64, 64)), axis).repeat(64, axis)
    assert len(assert_kept(array)) < 2 * 64 * 64
