"""All of `Tree`, the plugin and the commands on a picture with a layer."""

import pickle
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageFile
from recipes import forge

import vvformat
from tests.support import loaded, opened, page, photo, psnr, same, saved, tree_of, written
from vvformat.layer import patches
from vvformat.layer.bands import BandCoder

pytestmark = pytest.mark.compiled


def faded():
    image = photo("RGBA")
    image.putalpha(Image.linear_gradient("L").resize(image.size).point(lambda a: a // 2 + 120))
    return image


IMAGES = {"photo": photo, "grey": lambda: photo("L", (128, 128)), "alpha": faded, "page": page}


@pytest.fixture(scope="module", params=IMAGES)
def data(request):
    data = saved(IMAGES[request.param](), quality=70)
    assert "W" in dict(forge.chunks_of(data))
    return data


def test_regions_pixels_and_labels_are_those_of_the_whole(data):
    tree, whole = tree_of(data), np.asarray(loaded(data))
    assert np.array_equal(tree.render((31, 7, 126, 99)), whole[7:99, 31:126])
    assert np.array_equal(tree.pixel(120, 60), whole[60, 120])
    assert np.array_equal(tree.render((0, 0, 128, 96), 8, labels=True), whole[4:96:8, 4:128:8])


@pytest.mark.parametrize("factor", [2, 4, 8, 64, 1024])
def test_a_reduced_view_is_the_mean_of_its_cells(data, factor):
    image = loaded(data)
    for box in ((0, 0, *image.size), (5, 3, 127, 110)):
        assert psnr(tree_of(data).render(box, factor), image.reduce(factor, box)) > 35


def test_the_histogram_and_mapped_values_are_of_the_pixels_that_show(data):
    tree, image = tree_of(data), loaded(data)
    pixels = np.asarray(image).reshape(image.width * image.height, -1).tolist()
    assert tree.histogram() == Counter(tuple(p) if len(p) > 1 else p[0] for p in pixels)
    mapped = tree.map_values(lambda pixel: int(np.max(pixel)), mode="L")
    assert np.array_equal(mapped.render(), np.atleast_3d(image).max(axis=2))
    if image.mode == "L":
        assert np.array_equal(vvformat.Tree.from_code_matrix(tree.code_matrix()).render(), image)


def test_writing_a_tree_again_changes_no_pixel_and_a_named_coding_makes_it_pure(data):
    tree = pickle.loads(pickle.dumps(tree_of(data)))
    assert written(tree) == data
    pure = written(tree, coding="deflate")
    assert ("W" in dict(forge.chunks_of(pure)), same(loaded(pure), loaded(data))) == (False, True)


def test_a_thumbnail_reads_only_the_start_of_the_layer(monkeypatch):
    coders = []
    monkeypatch.setattr(patches, "BandCoder", lambda *a: coders.append(BandCoder(*a)) or coders[-1])
    data = saved(photo(size=(320, 320)), quality=80)
    image = opened(data)
    image.thumbnail((20, 20))
    assert coders[0].position < 0.6 * len(data)
    assert psnr(image, photo(size=(320, 320)).resize((20, 20))) > 33


def test_a_file_that_is_cut_short_gets_blurrier_and_keeps_its_text(monkeypatch):
    data, text = saved(page(), quality=80), (0, 0, 100, 170)
    with pytest.raises(vvformat.VVCError, match="truncated"):
        loaded(data[:-99])
    monkeypatch.setattr(ImageFile, "LOAD_TRUNCATED_IMAGES", True)
    layer = len(dict(forge.chunks_of(data))["L"])
    cuts = [
        loaded(data[: len(data) - lost]) for lost in (layer + 8, 9 * layer // 10, layer // 2, 4)
    ]
    found = [psnr(cut, loaded(data)) for cut in cuts]
    assert (found == sorted(set(found)), found[2] > 28, found[3]) == (True, True, np.inf)
    assert all(same(cut.crop(text), loaded(data).crop(text)) for cut in cuts)


def test_the_commands_crop_reduce_describe_and_copy_it(run):
    page().save("a.vvc", quality=80)
    run("vvconvert a.vvc --crop 100,10,200,90 -o crop.png")
    assert same(loaded("crop.png"), loaded("a.vvc").crop((100, 10, 200, 90)))
    run("vvconvert a.vvc --reduce 4 -o small.png")
    assert psnr(loaded("small.png"), loaded("a.vvc").reduce(4)) > 35
    (facts,) = run("vvinfo a.vvc --json --verify --types types.png").rows
    assert [patch["box"] for patch in facts["patches"]] == [[107, 23, 267, 143]]
    assert facts["bytes"] == Path("a.vvc").stat().st_size
    assert "wavelet patch of 160x120 at 107,23" in run("vvinfo a.vvc").out
    run("vvconvert a.vvc -o copy.vvc --verify")
    assert Path("copy.vvc").read_bytes() == Path("a.vvc").read_bytes()
    (row,) = run("vvconvert a.vvc -o less.vvc --psnr 30 --json").rows
    assert row["psnr"] == pytest.approx(psnr(loaded("less.vvc"), loaded("a.vvc")))
