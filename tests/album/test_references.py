"""Still pictures in the quick coding start from one another, and a directory finds them."""

import numpy as np
import pytest
from PIL import Image
from recipes.forge_albums import album_of

import vvformat
from tests.albums import album_in, packed, shot, shots
from tests.support import photo, same, saved
from vvformat.file.album.index import IndexPage

pytestmark = pytest.mark.compiled


def themed(number, mode):
    """Return one screenshot in colours of its own, and in mode P with its own order of them."""
    rng, indices = np.random.default_rng(number), np.asarray(shot(0, "P"))
    image = Image.fromarray(rng.permutation(256).astype("u1")[indices])
    image.putpalette(rng.bytes(768))
    return image.convert(mode)


def chain_lengths(data):
    index = album_in(data)._reader.index
    return {entry.name: len(index.chain_of(entry.base)) for entry in index}


@pytest.mark.parametrize("mode", ["RGB", "P"])
def test_one_screenshot_in_many_themes_pays_for_little_but_its_colours(mode):
    images = {str(number): themed(number, mode) for number in range(12)}
    data, album = (data := packed(images)), album_in(data)
    assert all(same(album[name], image) for name, image in images.items())
    assert len(data) < 0.5 * sum(len(saved(image, lossless=True)) for image in images.values())


def test_a_member_decodes_few_references_however_many_pictures_there_are():
    assert 0 < max(chain_lengths(packed(shots(120))).values()) <= 14


def test_a_small_picture_never_waits_for_a_far_larger_one():
    large = {f"large {n}": shot(n).resize((960, 640), Image.Resampling.NEAREST) for n in range(4)}
    small = {f"small {n}": shot(n).crop((20, 60, 100, 90)) for n in range(8)}
    reader = album_in(packed(large | small))._reader
    for entry in (each for each in reader.index if each.name in small):
        assert {each.size for each in reader.reference(entry.base).chain} == {(80, 30)}


def test_pictures_that_gain_nothing_from_each_other_stand_alone():
    images = {str(n): photo().rotate(90 * n) for n in range(1, 3)}
    assert album_of(packed(images)).commons == []


def test_finding_a_member_inflates_one_page_of_many(monkeypatch):
    dot = Image.new("L", (1, 1))
    data = packed({f"{number}.png": dot for number in range(3000)})
    pages, real = [], IndexPage.__init__
    monkeypatch.setattr(IndexPage, "__init__", lambda *a: pages.append(real(*a)))
    album = album_in(data)
    assert (album["2345.png"].size, len(album), len(pages)) == ((1, 1), 3000, 1)
    assert (len(list(album)), len(pages) > 1) == (3000, True)


def test_what_is_written_opens_under_the_limits_for_uploads():
    album = album_in(packed(shots(40)), limits=vvformat.Limits.for_uploads())
    assert all(same(album[name], image) for name, image in shots(40).items())


def test_references_are_let_go_of_and_decoded_again_when_the_limit_is_low():
    data = packed(shots(60))
    limit = 20_000 * max(chain_lengths(data).values())
    album = album_in(data, limits=vvformat.Limits(base=limit))
    assert all(same(album[name], image) for name, image in shots(60).items())
    assert len(album._reader._bases._kept) < len(album_of(data).commons)


def test_a_member_is_the_callers_own_even_if_it_is_a_reference():
    album = album_in(packed(dict.fromkeys("abc", shot(0, "RGBA"))))
    album["a"].paste("red", (0, 0, 99, 99))
    assert all(same(album[name], shot(0, "RGBA")) for name in "abc")
