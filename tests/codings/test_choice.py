import numpy as np
import pytest
from PIL import Image
from recipes import forge

import vvformat
from tests.support import CODINGS, loaded, same, sample, saved, tree_of, written


@pytest.mark.compiled
@pytest.mark.parametrize("name", ["text", "interface", "chart", "tiles"])
def test_graphics_are_smaller_than_lossless_webp_and_deflate_than_png(name):
    image = sample(name)
    context, deflate = saved(image), saved(image, coding="deflate")
    assert same(loaded(context), image)
    assert same(loaded(deflate), image)
    assert len(context) < 0.8 * len(saved(image, "WEBP", lossless=True))
    assert len(context) < len(deflate) < 1.2 * len(saved(image, "PNG"))


@pytest.mark.parametrize("coding", ["deflate", "context"])
@pytest.mark.parametrize("mode", ["1", "L", "RGB", "RGBA", "I;16", "F"])
def test_noise_hardly_grows(mode, coding):
    raw = np.random.default_rng(0).bytes(len(Image.new(mode, (96, 64)).tobytes()))
    image = Image.frombytes(mode, (96, 64), raw)
    data = saved(image, lossless=True, coding=coding)
    assert same(loaded(data), image)
    assert len(data) <= len(raw) + 100


@pytest.mark.parametrize("coding", CODINGS)
@pytest.mark.parametrize("shape", [(1, 100_000), (100_000, 1)])
def test_the_padding_of_a_thin_image_costs_nothing(shape, coding):
    pixels = (np.arange(100_000) >= 777).astype(np.uint8).reshape(shape)
    data = written(vvformat.encode(pixels), coding=coding)
    assert np.array_equal(tree_of(data).render(), pixels)
    assert len(data) < 150


@pytest.mark.parametrize("coding", CODINGS)
def test_the_largest_image_is_written_and_read(coding):
    side, references = 2**31 - 1, [[0], *([0, 1, 1, 0], *[[0, 1, 1, 0, 1, 0, 0, 1]] * 30)]
    parity = forge.Tree((side, side), "L", references, [b"\0", b"\1"])
    tree = tree_of(written(tree_of(forge.file(parity.header(0), parity.plain())), coding=coding))
    for x, y in ((0, 0), (side - 1, 0), (side - 1, side - 2), (12345, 2**30)):
        assert tree.pixel(x, y) == (x ^ y).bit_count() % 2


@pytest.mark.compiled
def test_tiles_that_are_placed_at_random_cost_about_their_numbers():
    rng = np.random.default_rng(0)
    tiles, grid = rng.integers(0, 2, (16, 16, 16), np.uint8), rng.integers(0, 16, (128, 128))
    assert len(written(vvformat.Tree.from_tiles(tiles, grid))) < 1.3 * grid.size / 2 + 16 * 32


def test_a_map_of_noise_tiles_gets_the_coding_that_is_fast_to_read():
    rng = np.random.default_rng(0)
    tiles, grid = rng.integers(0, 256, (8, 32, 32, 3), np.uint8), rng.integers(0, 8, (20, 20))
    tree = vvformat.Tree.from_tiles(tiles, grid)
    assert written(tree, coding="context") == written(tree, coding="deflate")


@pytest.mark.parametrize("side", [40, 300])
def test_a_budget_that_just_holds_exact_noise_gets_it(side):
    image = Image.frombytes("RGB", (side, side), np.random.default_rng(0).bytes(3 * side**2))
    exact = saved(image, lossless=True)
    assert saved(image, max_bytes=len(exact)) == exact
