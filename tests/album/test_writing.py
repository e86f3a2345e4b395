import gc
import weakref
import zlib
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image, ImageSequence
from recipes.forge import MODES
from recipes.forge_albums import album_of

import vvformat
from tests.albums import album_in, either_kind, mask, packed, shot, shots
from tests.support import SRGB, modes, photo, picture, psnr, same, sample, saved, sizes
from vvformat.album import base_choice

pytestmark = pytest.mark.compiled


def assert_round_trip(images, data=None):
    album = album_in(data or packed(images))
    assert list(album) == list(images)
    for name in reversed(images):
        assert same(album[name], images[name]), name
        assert album[name].getpalette() == images[name].getpalette()


def apart(images, **options):
    return sum(len(saved(image, lossless=True, **options)) for image in images.values())


@either_kind
@pytest.mark.parametrize("mode", MODES)
def test_every_mode_comes_back_from_a_base(mode, coding):
    images = {str(n): picture(mode, (40 + n, 70 - 3 * n), seed=n // 5) for n in range(7)}
    data = packed(images, coding=coding)
    assert sum(member.base > 0 for member in album_of(data).members) >= 4
    assert_round_trip(images, data)


@either_kind
@settings(max_examples=25)
@given(st.lists(st.tuples(modes, sizes, st.integers(0, 1)), max_size=12))
def test_any_mixture_comes_back(coding, kinds):
    images = {str(number): picture(*kind) for number, kind in enumerate(kinds)}
    assert_round_trip(images, packed(images, coding=coding))


@either_kind
def test_similar_pictures_take_a_fraction_of_their_own_files(coding):
    assert len(packed(shots(24), coding=coding)) < apart(shots(24)) / 4


@either_kind
def test_greys_palettes_and_alpha_share_a_base_with_colours(coding):
    images = shots(6) | {mode: shot(3, mode) for mode in ("P", "RGBA")}
    images |= {mode: shot(1, "L").convert(mode) for mode in ("L", "LA", "RGB")}
    images["RGBA"].putpixel((5, 5), (1, 2, 3, 0))
    data = packed(images, coding=coding)
    assert all(member.base for member in album_of(data).members)
    assert_round_trip(images, data)


def test_indices_of_equal_colour_stay_apart():
    twin = shot(1, "P")
    twin.putpalette(bytes(768))
    assert_round_trip(shots(6) | {"twin": twin})


def test_a_base_that_saves_its_group_next_to_nothing_is_dropped():
    twins = {name: picture() for name in "abc"}
    assert all(member.base for member in album_of(packed(twins, coding="context")).members)
    data = packed(twins | {"photo": photo(size=(300, 200))}, coding="context")
    assert not any(member.base for member in album_of(data).members)


def test_unrelated_pictures_are_no_larger_than_their_files_and_names():
    noise = Image.fromarray(np.random.default_rng(0).integers(0, 256, (30, 40, 3), np.uint8))
    images = {name: sample(name, box=(0, 0, 256, 256)) for name in ("text", "chart", "tiles")}
    images |= {"photo": photo(), "noise": noise, "mask": mask(1), "deep": picture("I;16")}
    index = album_in(data := packed(images))._reader.index_bytes
    assert len(data) - index <= apart(images) + len("".join(images))  # The index has a copy.


def test_metadata_and_frames_are_each_members_own_and_equal_chunks_are_stored_once():
    profile = SRGB + np.random.default_rng(0).bytes(5000)
    images = {str(n): mask(n) for n in range(20)}
    for n, image in enumerate(images.values()):
        image.info = {"icc_profile": profile, "dpi": (72 + n, 72), "transparency": n % 2}
    pages = [shot(1), shot(2), picture("L")]
    Path("pages.vvc").write_bytes(
        saved(pages[0], save_all=True, append_images=pages[1:], duration=40)
    )
    with Image.open("pages.vvc") as opened:
        data = packed(images | {"pages": opened} | shots(5))
    album = album_in(data)
    assert data.count(zlib.compress(profile, 9)) == 1
    assert all(
        album[name].info == image.info | {"lossless": True} for name, image in images.items()
    )
    frames = [frame.copy() for frame in ImageSequence.Iterator(album["pages"])]
    assert [(same(a, b), a.info["duration"]) for a, b in zip(frames, pages, strict=True)] == [
        (True, 40)
    ] * 3


def test_photographs_are_exact_unless_a_goal_is_given():
    images = {"photo": photo(), **shots(4)}
    assert_round_trip(images)
    album = album_in(packed(images, psnr=34))
    assert album["photo"].info["lossless"] is False
    assert all(psnr(album[name], image) >= 34 for name, image in images.items())
    assert psnr(album["photo"], photo()) < 35


def test_arrays_and_trees_can_be_members():
    pixels = np.asarray(shot(1))
    album = album_in(packed({"array": pixels, "tree": vvformat.encode(pixels)}))
    assert same(album["array"], shot(1))
    assert same(album["tree"], shot(1))


def test_a_large_collection_gets_several_bases_and_several_pages(monkeypatch):
    monkeypatch.setattr(base_choice, "GROUP_BYTES", 20_000)
    images = {f"{n}.png": mask(n, (40, 30)) for n in range(1500)}
    data = packed(images, coding="context")
    assert (
        2 < len({member.base for member in album_of(data).members} - {0}) <= base_choice.MOST_BASES
    )
    assert data[14] > 1  # the header's count of pages
    assert_round_trip(images, data)


def test_the_bytes_do_not_depend_on_threads(monkeypatch):
    images = shots(20) | {str(n): mask(n) for n in range(40)}
    data = packed(images)
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    assert packed(images) == data


class Lazy(Mapping):
    def __init__(self, failing=None):
        self.given, self.failing = [], failing

    def __getitem__(self, name):
        gc.collect(1)
        assert not any(image() for image in self.given)
        if name == self.failing:
            raise FileNotFoundError(2, "No such file", "source.png")
        image = shot(int(name))
        self.given.append(weakref.ref(image))
        return image

    def __iter__(self):
        return iter("0123456")

    def __len__(self):
        return 7


def test_each_picture_is_asked_for_once_and_let_go_of_and_progress_rises():
    images, told = Lazy(), []
    packed(images, progress=told.append)
    assert len(images.given) == 7
    assert told == sorted(told)
    assert (len(told) > 7, told[-1]) == (True, 1)


def test_a_failure_names_its_cause_and_its_member_and_leaves_the_old_file():
    Path("old.vvc").write_bytes(b"old")
    with pytest.raises(FileNotFoundError, match=r"(?s)source\.png.*while adding '4'"):
        vvformat.write_album(Lazy(failing="4"), "old.vvc")
    assert {path.name: path.read_bytes() for path in Path().iterdir()} == {"old.vvc": b"old"}


@pytest.mark.parametrize(
    ("images", "error", "message"),
    [
        ([shot(0)], TypeError, "must be a mapping"),
        ({3: shot(0)}, TypeError, "must be a string, not 3"),
        ({"": shot(0)}, ValueError, "UTF-8 text"),
        ({"a\0b": shot(0)}, ValueError, "without zero bytes"),
        ({"\udc80": shot(0)}, ValueError, "UTF-8 text"),
        ({"a": "a.png"}, TypeError, "Pillow image or an array"),
    ],
)
def test_a_wrong_call_is_refused(images, error, message):
    with pytest.raises(error, match=message):
        packed(images)
