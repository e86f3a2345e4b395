"""Quality, PSNR and size targets."""

import re

import numpy as np
import pytest
from decode import pixels_of
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

import vvformat
from tests.support import (
    CODINGS,
    codings,
    loaded,
    opened,
    pattern,
    photo,
    picture,
    psnr,
    same,
    sample,
    saved,
    seeds,
    sizes,
    tree_of,
    written,
)
from vvformat.encoder.splice import spliced

pytestmark = pytest.mark.compiled


def with_alpha():
    image = photo("RGBA")
    image.putalpha(Image.radial_gradient("L").resize(image.size).point(lambda a: 400 - 3 * a))
    return image


def deep_grey():
    return Image.fromarray(np.asarray(photo(), np.uint16) @ np.array([80, 150, 27], np.uint16))


IMAGES = {
    "colour": photo,
    "grey": lambda: photo("L"),
    "alpha": with_alpha,
    "16-bit": deep_grey,
    "screen": lambda: sample("interface", box=(100, 0, 450, 200)),
}


@pytest.mark.parametrize("coding", ["context", "deflate"])
@pytest.mark.parametrize("kind", IMAGES)
@pytest.mark.parametrize("goal", [30, 41])
def test_psnr_is_reached_and_hardly_overshot(kind, goal, coding):
    image = IMAGES[kind]()
    back = loaded(saved(image, psnr=goal, coding=coding))
    spare = 3 if (kind, coding) == ("screen", "deflate") else 0.5  # there, less would be no smaller
    assert goal <= psnr(image, back, 65535 if kind == "16-bit" else 255) < goal + spare
    assert back.info["lossless"] is False


@pytest.mark.parametrize("coding", CODINGS)
@pytest.mark.parametrize("kind", IMAGES)
def test_a_budget_is_kept_and_mostly_used(kind, coding):
    image = IMAGES[kind]()
    exact = len(saved(image, lossless=True, coding=coding))
    for budget in (exact - 1, exact // 8):
        assert 0.85 * budget <= len(saved(image, max_bytes=budget, coding=coding)) <= budget
    assert same(loaded(saved(image, max_bytes=exact, coding=coding)), image)


def test_a_budget_is_used_where_the_size_jumps():
    """All of a dither turns flat at one price, so no price gives a size in between."""
    dither = np.random.default_rng(0).integers(0, 2, (128, 128), np.uint8) * np.uint8(255)
    for budget in (300, 900, 1700):
        assert 0.85 * budget <= len(saved(Image.fromarray(dither), max_bytes=budget)) <= budget


def test_a_budget_includes_the_metadata():
    comment = np.random.default_rng(0).bytes(2000)
    assert 2550 <= len(saved(photo(), max_bytes=3000, comment=comment)) <= 3000


@pytest.mark.parametrize("coding", CODINGS)
@pytest.mark.parametrize("kind", ["colour", "alpha"])
def test_an_impossible_budget_names_the_least_possible(kind, coding):
    image = IMAGES[kind]()
    with pytest.raises(ValueError, match="max_bytes=20 cannot be met") as caught:
        saved(image, max_bytes=20, coding=coding)
    least = int(re.search(r"least possible is (\d+) bytes", str(caught.value))[1])
    assert len(saved(image, max_bytes=least, coding=coding)) <= least


@pytest.mark.parametrize("coding", ["context", "deflate"])
def test_higher_quality_is_larger_and_closer_until_it_is_exact(coding):
    files = [saved(photo(), quality=q, coding=coding) for q in (0, 25, 50, 80, 95, 100)]
    for measure in (len, lambda data: psnr(photo(), loaded(data))):
        measured = list(map(measure, files))
        assert measured == sorted(set(measured))
    assert same(loaded(files[-1]), photo())


@pytest.mark.parametrize("goal", [{"quality": 90}, {"quality": 50}, {"psnr": 45}])
def test_a_lossy_file_is_never_larger_than_the_exact_one(goal):
    texture = np.random.default_rng(0).integers(0, 256, (37, 37, 3), np.uint8)
    for image in (Image.fromarray(np.tile(texture, (6, 6, 1))), sample("tiles"), picture("1")):
        data, exact = saved(image, **goal), saved(image, lossless=True)
        assert len(data) < len(exact) or data == exact


@pytest.mark.parametrize("coding", CODINGS)
def test_a_picture_that_came_out_unchanged_is_called_exact(coding):
    dots = (np.random.default_rng(0).random((66, 65)) < 0.2).astype(np.uint8) * np.uint8(255)
    tree = vvformat.encode(dots, quality=50, coding=coding)
    assert (np.array_equal(tree.render(), dots), tree.lossless) == (True, True)


def test_frames_and_pages_meet_a_goal_together():
    first, *others = images = [photo(), photo().rotate(3), photo("L", (50, 70))]
    original = np.frombuffer(b"".join(image.tobytes() for image in images), np.uint8)
    back = pixels_of(opened(saved(first, save_all=True, append_images=others, psnr=35)))
    assert 35 <= psnr(original, np.frombuffer(back, np.uint8)) < 36
    assert 7650 <= len(saved(first, save_all=True, append_images=others, max_bytes=9000)) <= 9000


@settings(max_examples=80)
@given(
    st.sampled_from(["L", "LA", "RGB", "RGBA", "CMYK"]), sizes, codings, st.integers(5, 70), seeds
)
def test_psnr_is_reached_at_any_size(mode, size, coding, goal, seed):
    pixels = pattern(mode, size, seed)
    tree = vvformat.encode(pixels, mode=mode, psnr=goal, coding=coding)
    assert psnr(pixels, tree_of(written(tree)).render()) >= goal


@settings(max_examples=80)
@given(st.sampled_from(["1", "L", "P", "RGB", "I;16", "I"]), sizes, codings, st.floats(0, 1), seeds)
def test_a_budget_is_kept_at_any_size(mode, size, coding, share, seed):
    image = picture(mode, size, seed)
    least = 55 + 780 * (mode == "P")
    budget = least + int(share * len(saved(image, lossless=True, coding=coding)))
    data = saved(image, max_bytes=budget, coding=coding)
    assert len(data) <= budget
    # In a file of a hundred bytes, one pixel more can cost over 15%.
    assert len(data) >= min(0.85 * budget, budget - 32) or same(loaded(data), image)


@pytest.mark.parametrize("goal", [{"quality": 10}, {"psnr": 25}, {"v": 400}])
@pytest.mark.parametrize("coding", ["context", "deflate"])
def test_clear_and_opaque_pixels_stay_so(goal, coding):
    before = np.asarray(with_alpha())[..., 3]
    after = np.asarray(loaded(saved(with_alpha(), coding=coding, **goal)))[..., 3]
    assert not np.array_equal(before, after)
    for alpha in (0, 255):
        assert np.array_equal(before == alpha, after == alpha)


@pytest.mark.parametrize("goal", [{"quality": 30}, {"v": 50}])
def test_palette_indices_are_never_averaged(goal):
    image = photo().quantize(40)
    scattered = Image.fromarray(np.asarray(image) * np.uint8(6))
    scattered.putpalette(
        np.reshape(image.getpalette()[:120], (40, 3)).repeat(6, 0).ravel().tolist()
    )
    back = loaded(saved(scattered, **goal))
    assert not back.info["lossless"]
    assert set(back.tobytes()) <= set(scattered.tobytes())
    assert psnr(back.convert("RGB"), image.convert("RGB")) > 20


@pytest.mark.parametrize("goal", [{"quality": 70}, {"psnr": 33}, {"v": 64}, {"lossless": True}])
def test_progress_rises_to_one(goal):
    shares = []
    saved(photo(size=(300, 300)), progress=shares.append, **goal)
    assert len(shares) > 3
    assert shares == sorted(shares)
    assert (shares[0] > 0, shares[-1]) == (True, 1)


@given(sizes, st.floats(0, 1))
def test_a_splice_takes_its_share_of_the_pixels(size, share):
    a, b = (vvformat.encode(np.full(size, grey, np.uint8))._picture.skeleton for grey in (0, 1))
    joined = spliced(a, b, share)
    assert joined.value_areas()[joined.values == 0].sum() == min(round(share * a.area), a.area - 1)
