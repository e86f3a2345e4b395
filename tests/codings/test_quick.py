"""The quick coding: when it is chosen, its tiles and frames, and what reading it costs."""

import hashlib
import io
import pickle
import re
import shutil
import zlib
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from PIL import Image, ImageFile
from recipes import forge
from recipes.quick import body_of
from recipes.valid import pattern

import vvformat
from tests.support import (
    CONFORMANCE,
    ROOT,
    loaded,
    opened,
    photo,
    python,
    sample,
    saved,
    tree_of,
    written,
)
from vvformat.codings.quick import reading
from vvformat.file.reading import read_parts

pytestmark = pytest.mark.compiled


def coding_of(data):
    return read_parts(io.BytesIO(data), vvformat.Limits())[0].front.header.coding.name


def tiled(frames, mode="RGB", tile_size=(64, 64)):
    head = forge.header(frames[0].shape[1::-1], mode, forge.QUICK, len(frames))
    return forge.file(head, ("B", body_of(frames, mode, tile_size=tile_size)))


@pytest.fixture
def started(monkeypatch):
    """The numbers of the tiles whose decoding has been started."""
    numbers, start = [], reading.QuickDecoder._start

    def spy(self, number, *more):
        numbers.append(number)
        return start(self, number, *more)

    monkeypatch.setattr(reading.QuickDecoder, "_start", spy)
    return numbers


def test_it_is_the_default_for_exact_pictures_alone():
    assert coding_of(saved(sample("text"))) == "quick"
    assert coding_of(saved(photo(), lossless=True)) == "quick"
    assert coding_of(saved(photo(), quality=50)) == "context"
    assert coding_of(saved(sample("chart"), v=1 << 20)) == "context"
    assert coding_of(vvformat.encode_array(np.eye(64, dtype=np.uint8))) == "context"
    assert coding_of(saved(sample("text").resize((1100, 1000)).convert("1"))) == "context"


def test_a_large_map_of_few_tiles_stays_a_tree():
    rng = np.random.default_rng(0)
    tiles = rng.integers(0, 4, (3, 16, 16), np.uint8)
    tree = vvformat.Tree.from_tiles(tiles, rng.integers(0, 3, (256, 256)))
    assert coding_of(written(tree)) in ("context", "deflate")


def test_the_prior_is_the_one_that_the_specification_names():
    lanes = zlib.decompress((ROOT / "vvformat/codings/quick/prior.bin").read_bytes())
    assert hashlib.sha256(lanes).hexdigest() in (ROOT / "SPEC.md").read_text("utf-8")


def test_a_repeat_off_the_grid_costs_next_to_nothing():
    noise = np.random.default_rng(0).integers(0, 256, (40, 60, 3), np.uint8)
    page = np.zeros((200, 200, 3), np.uint8)
    page[:40, :60] = noise
    once = len(saved(Image.fromarray(page), lossless=True))
    page[101:141, 77:137] = noise
    assert len(saved(Image.fromarray(page), lossless=True)) < 1.2 * once


def test_a_scrolled_frame_costs_only_its_new_rows():
    frames = [sample("text", box=(0, top, 300, top + 200)) for top in (0, 3, 6, 9)]
    data = saved(frames[0], save_all=True, append_images=frames[1:])
    assert len(data) < 1.4 * len(saved(frames[0]))
    image = opened(data)
    for number in (0, 1, 3, 2, 0):
        image.seek(number)
        assert image.tobytes() == frames[number].tobytes()


@pytest.mark.parametrize("size", [(1, 70_000), (70_000, 1), (33_000, 5)])
def test_a_side_may_be_longer_than_a_tile_can_be(size):
    pixels = pattern("L", size)
    data = saved(Image.fromarray(pixels), coding="quick")
    assert coding_of(data) == "quick"
    assert np.array_equal(loaded(data), pixels)


def test_a_dense_picture_is_cut_into_tiles_whatever_the_threads(monkeypatch, started):
    image = photo("L").resize((1300, 900), Image.Resampling.LANCZOS)
    data = saved(image, lossless=True)
    assert loaded(data).tobytes() == image.tobytes()
    assert sorted(started) == [0, 1]
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    assert saved(image, lossless=True) == data


def test_a_region_decodes_only_its_tiles_and_each_once(started):
    pixels = pattern("RGB", (250, 150))
    tree = tree_of(tiled([pixels]))
    assert (tree.size, tree.mode, tree.shape, started) == ((250, 150), "RGB", (150, 250, 3), [])
    assert np.array_equal(tree.render((70, 60, 100, 70)), pixels[60:70, 70:100])
    assert tree.pixel(99, 69) == tuple(pixels[69, 99])
    assert np.array_equal(tree[5:100:7, 64:128:3], pixels[5:100:7, 64:128:3])
    assert tree.render((64, 0, 128, 128), 4).shape == (32, 16, 3)
    assert sorted(started) == [1, 5]


@pytest.mark.parametrize("mode", ["1", "P", "LA", "RGBA", "I;16"])
def test_a_tiled_tree_answers_as_one_that_was_listed(mode):
    frames = [pattern(mode, (150, 70), seed) for seed in (0, 1)]
    ours = tree_of(tiled(frames, mode))
    theirs = vvformat.encode(frames[1], mode=mode, lossless=True)
    for box, reduce, labels in ((None, 1, False), ((3, 5, 141, 69), 4, False), (None, 8, True)):
        drawn = ours.render(box, reduce, 1, labels=labels)
        assert np.array_equal(drawn, theirs.render(box, reduce, labels=labels))
    assert np.array_equal(ours[:, [0, 69], ::-9], np.stack(frames)[:, [0, 69], ::-9])
    assert np.array_equal(pickle.loads(pickle.dumps(ours)), frames)
    assert ours.histogram(1) == theirs.histogram()


def test_threads_may_share_a_tiled_tree():
    pixels = pattern("RGB", (250, 250))
    tree, tops = tree_of(tiled([pixels, pixels[::-1]])), range(0, 240, 5)
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda top: tree[top % 2, top : top + 9], tops))
    for top, rows in zip(tops, found, strict=True):
        assert np.array_equal(rows, (pixels[::-1] if top % 2 else pixels)[top : top + 9])


def test_a_damaged_tile_names_its_file_when_it_is_reached(tmp_path):
    pixels = pattern("RGB", (128, 64))
    head, (_, body) = forge.chunks_of(tiled([pixels]))
    (path := tmp_path / "map.vvc").write_bytes(forge.file(head, ("B", body[:-2])))
    tree = vvformat.read(path)
    assert np.array_equal(tree[:, :64], pixels[:, :64])
    for use in (tree.render, tree.histogram):
        with pytest.raises(vvformat.VVCError, match=re.escape("map.vvc': damaged")):
            use()


def test_a_truncated_file_gives_the_rows_that_arrived(monkeypatch):
    monkeypatch.setattr(ImageFile, "LOAD_TRUNCATED_IMAGES", True)
    data = saved(photo(), lossless=True)
    back = np.asarray(loaded(data[: len(data) // 2]))
    rows = int(back.any(axis=(1, 2)).sum())
    assert 45 < rows < 75
    assert np.array_equal(back[:rows], np.asarray(photo())[:rows])


@pytest.mark.parametrize("mode", ["L", "RGB", "RGBA", "CMYK"])
def test_a_loaded_image_can_be_drawn_on_without_changing_the_next(mode):
    data = saved(original := photo(mode), lossless=True)
    image = loaded(data)
    image.paste(0, (0, 0, 50, 50))
    assert not np.asarray(image)[:50, :50].any()
    assert loaded(data).convert("RGBA").tobytes() == original.convert("RGBA").tobytes()


def test_pillow_reads_it_without_numpy(tmp_path):
    paths = [tmp_path / f"{mode}.vvc" for mode in ("1", "P", "RGB", "RGBA")]
    for path in paths:
        photo().convert(path.stem).save(path, lossless=True, dpi=(96, 96))
    code = """
import sys, vvformat
from PIL import Image
for path in sys.argv[1:]:
    Image.open(path).load()
print("numpy" in sys.modules)"""
    assert python(code, *paths) == "False\n"


def test_the_interpreted_source_reads_and_writes_the_same_bytes(tmp_path):
    ignored = shutil.ignore_patterns("*.so", "*.pyd")
    shutil.copytree(ROOT / "vvformat", tmp_path / "vvformat", ignore=ignored)
    names = ("mode-RGBA", "mode-P", "smooth-RGB", "smooth-I16", "frames-3x70", "opaque")
    code = """
import hashlib, io, sys, vvformat
from vvformat.compilation import COMPILED
for path in sys.argv[1:]:
    vvformat.write(tree := vvformat.read(path), stream := io.BytesIO(), coding="quick")
    print(hashlib.sha256(tree[...].tobytes() + stream.getvalue()).hexdigest())
print(COMPILED)"""
    paths = [CONFORMANCE / "valid" / f"quick-{name}.vvc" for name in names]
    fast, slow = (python(code, *paths, cwd=folder).split() for folder in (ROOT, tmp_path))
    assert (fast.pop(), slow.pop()) == ("True", "False")
    assert fast == slow
