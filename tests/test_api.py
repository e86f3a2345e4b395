import io
import os
import pickle

import dask.array
import numpy as np
import pytest
import zarr
from hypothesis import given, settings

import vvformat
from tests.support import (
    codings,
    modes,
    pattern,
    photo,
    picture,
    saved,
    seeds,
    sizes,
    tree_of,
    written,
)


@settings(max_examples=300)
@given(modes, sizes, codings, seeds)
def test_exact_means_every_byte(mode, size, coding, seed):
    pixels = pattern(mode, size, seed)
    tree = tree_of(written(vvformat.encode(pixels, lossless=True, mode=mode), coding=coding))
    assert (tree.mode, tree.size, tree.lossless) == (mode, size, True)
    assert tree.render().tobytes() == pixels.tobytes()


def test_the_library_and_the_plugin_write_the_same_file():
    options = {"quality": 60, "coding": "deflate"}
    assert written(vvformat.encode(photo(), **options)) == saved(photo(), **options)


def test_a_big_endian_array_keeps_its_values():
    pixels = np.array([[1, 258]], ">u2")
    assert vvformat.encode(pixels).render().tolist() == [[1, 258]]


def test_arrays_that_are_not_in_memory_are_read(tmp_path):
    pixels = pattern("I;16", (90, 70))
    np.save(tmp_path / "mask.npy", pixels)
    stored = zarr.array(pixels, chunks=(32, 32))
    for array in (np.load(tmp_path / "mask.npy", "r"), dask.array.from_array(pixels, 32), stored):
        assert np.array_equal(vvformat.encode(array).render(), pixels)


def test_an_array_is_read_one_strip_at_a_time():
    class Stripes:
        shape, dtype, most = (3000, 4096), np.dtype(np.uint8), 0

        def __getitem__(self, rows):
            stripes = (np.arange(3000)[rows] // 100).astype(np.uint8)
            self.most = max(self.most, len(stripes))
            return np.broadcast_to(stripes[:, None], (len(stripes), 4096))

    stripes = Stripes()
    assert vvformat.encode(stripes).histogram() == dict.fromkeys(range(30), 100 * 4096)
    assert stripes.most <= 256


def test_paths_of_every_kind_and_pipes_work(tmp_path):
    tree = vvformat.encode(picture())
    for path in (tmp_path / "a.vvc", str(tmp_path / "b.vvc"), os.fsencode(tmp_path / "c.vvc")):
        vvformat.write(tree, path)
        assert np.array_equal(vvformat.read(path).render(), tree.render())
    reader, writer = os.pipe()
    with open(reader, "rb") as source:
        with open(writer, "wb") as sink:
            vvformat.write(tree, sink)
        assert vvformat.read(source).counts == tree.counts


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(source, target):
        raise OSError(28, "No space left on device")

    target = tmp_path / "old.vvc"
    target.write_bytes(b"old")
    monkeypatch.setattr(os, "replace", full_disk)
    with pytest.raises(OSError, match=r"No space left.*old\.vvc"):
        vvformat.write(vvformat.encode(picture()), target)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_a_refusal_names_the_file_and_the_cause(tmp_path):
    (tmp_path / "cut.vvc").write_bytes(saved(picture())[:-1])
    with pytest.raises(vvformat.VVCError, match=r"cut\.vvc.*truncated"):
        vvformat.read(tmp_path / "cut.vvc")


def test_pages_that_differ_are_parts():
    data = saved(picture("L"), save_all=True, append_images=[picture("RGB", (5, 6))])
    assert [tree_of(data, part=part).mode for part in (0, 1)] == ["L", "RGB"]
    with pytest.raises(ValueError, match="from 0 to 1, not 2"):
        tree_of(data, part=2)


def test_a_tree_can_be_pickled():
    tree = vvformat.encode(picture())
    assert written(pickle.loads(pickle.dumps(tree))) == written(tree)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"lossless": True, "v": 4}, ValueError, "lossless=True and v=4 exclude each other"),
        ({"quality": 5, "psnr": 30}, ValueError, "quality=5 and psnr=30 exclude"),
        ({"v": 0}, ValueError, "v must be at least 1, not 0"),
        ({"v": 2.5}, TypeError, "not 2.5"),
        ({"v": True}, TypeError, "not True"),
        ({"v": [4, 4]}, ValueError, "v has 2 numbers, but this image has 6 levels"),
        ({"quality": 101}, ValueError, "not 101"),
        ({"quality": "high"}, TypeError, "not 'high'"),
        ({"psnr": float("nan")}, ValueError, "not nan"),
        ({"max_bytes": 0}, ValueError, "not 0"),
        ({"coding": "stored"}, ValueError, "not 'stored'"),
        ({"method": "best"}, ValueError, "not 'best'"),
        ({"method": "paper"}, ValueError, "needs v"),
        ({"seed": -1}, ValueError, "not -1"),
        ({"progress": 3}, TypeError, "not 3"),
        ({"lossless": "no"}, TypeError, "not 'no'"),
    ],
)
def test_a_wrong_option_is_named_by_library_and_plugin(options, error, message):
    for encode in (vvformat.encode, saved):
        with pytest.raises(error, match=message):
            encode(picture(), **options)


@pytest.mark.parametrize(
    ("image", "error", "message"),
    [
        ("a.png", TypeError, "Pillow image or an array, not 'a.png'"),
        (np.zeros((2, 2)), TypeError, "float64"),
        (np.zeros((2, 2, 5), np.uint8), TypeError, r"shape \(2, 2, 5\)"),
        (np.zeros(4, np.uint8), ValueError, r"has \(4,\)"),
        (np.zeros((0, 4), np.uint8), ValueError, r"not \(4, 0\)"),
    ],
)
def test_what_is_no_image_is_refused(image, error, message):
    with pytest.raises(error, match=message):
        vvformat.encode(image)


@pytest.mark.parametrize("read", [vvformat.read, vvformat.count_parts, vvformat.Album])
def test_a_files_bytes_are_not_taken_for_its_path(read):
    with pytest.raises(ValueError, match=r"not its path: give io\.BytesIO"):
        read(saved(picture()))


def test_a_text_stream_is_refused():
    with pytest.raises(TypeError, match="binary stream"):
        vvformat.read(io.StringIO())


def test_h266_video_is_not_replaced(tmp_path):
    video = b"\0\0\0\1\0\x79" + bytes(99)
    (tmp_path / "clip.vvc").write_bytes(video)
    with pytest.raises(FileExistsError, match=r"H\.266.*clip\.vvc"):
        vvformat.write(vvformat.encode(picture()), tmp_path / "clip.vvc")
    assert (tmp_path / "clip.vvc").read_bytes() == video


def test_a_palette_tree_gives_its_colours():
    tree = vvformat.encode(picture("P"))
    assert np.array_equal(tree.palette[tree.render()], picture("P").convert("RGBA"))
    assert vvformat.encode(picture("L")).palette is None


def test_a_tree_is_not_made_by_its_constructor():
    with pytest.raises(TypeError, match=r"get a Tree from vvformat\.encode"):
        vvformat.Tree(np.zeros((2, 2), np.uint8))


class Trickle(io.RawIOBase):
    """Moves at most a hundred bytes at a time, as a pipe or a socket may."""

    def __init__(self, data=b""):
        self.inner = io.BytesIO(data)
        self.seek, self.tell, self.seekable = self.inner.seek, self.inner.tell, lambda: True

    def write(self, data):
        return self.inner.write(data[:100])

    def readinto(self, buffer):
        return self.inner.readinto(memoryview(buffer)[:100])


def test_a_raw_stream_gets_and_gives_every_byte():
    data, by_write, by_save = saved(photo(), lossless=True), Trickle(), Trickle()
    vvformat.write(vvformat.read(Trickle(data)), by_write)
    photo().save(by_save, "VVC", lossless=True)
    assert by_write.inner.getvalue() == by_save.inner.getvalue() == data
