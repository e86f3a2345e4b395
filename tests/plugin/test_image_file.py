"""The plugin behaves like one of Pillow's own."""

import copy
import io
import os
import pickle

import imageio.v3 as imageio
import matplotlib.image
import numpy as np
import pytest
from hypothesis import given
from PIL import Image, ImageFile, UnidentifiedImageError

import vvformat
from tests.support import loaded, modes, opened, photo, picture, same, sample, saved, seeds, sizes


@pytest.fixture
def path(tmp_path):
    picture().save(tmp_path / "x.vvc")
    return tmp_path / "x.vvc"


@given(modes, sizes, seeds)
def test_every_mode_reopens_as_it_was_saved(mode, size, seed):
    image = picture(mode, size, seed)
    back = loaded(saved(image, lossless=True))
    assert same(back, image)
    assert back.getpalette() == image.getpalette()


@pytest.mark.parametrize(("mode", "stored"), [("PA", "RGBA"), ("RGBX", "RGB"), ("HSV", "RGB")])
def test_pillows_other_modes_keep_their_look(mode, stored):
    image = picture("P" if mode == "PA" else "RGB").convert(mode)
    assert same(loaded(saved(image)), image.convert(stored))


def test_the_format_is_registered(path):
    vvformat.register()
    with Image.open(path) as image:
        assert (image.format, image.get_format_mimetype()) == ("VVC", "image/x-vvformat")
        assert (image.n_frames, image.is_animated, image.tell()) == (1, False, 0)
        with pytest.raises(EOFError):
            image.seek(1)


def test_opening_reads_only_the_header():
    stream = io.BytesIO(saved(sample("interface")))
    assert Image.open(stream).size == (800, 500)
    assert stream.tell() < 32


def test_loading_closes_pillows_file_but_not_the_callers(path):
    image = Image.open(path)
    file = image.fp
    assert image.load()[0, 0] == image.load()[0, 0] == picture().getpixel((0, 0))
    assert file.closed
    with path.open("rb") as stream:
        with Image.open(stream) as image:
            image.load()
        assert not stream.closed


def test_a_loaded_image_can_be_changed_and_saved_over_its_file(path):
    with Image.open(path) as image:
        image.putpixel((0, 0), (1, 2, 3))
        image.save(path)
    assert loaded(path).getpixel((0, 0)) == (1, 2, 3)


@pytest.mark.parametrize("mode", ["L", "P"])
def test_a_palette_can_be_put_before_loading(mode):
    image, expected = opened(saved(picture(mode))), picture(mode)
    for each in (image, expected):
        each.putpalette(bytes(range(255, -1, -1)) * 3)
    assert same(image.convert("RGB"), expected.convert("RGB"))


def test_a_pipe_can_be_opened():
    reader, writer = os.pipe()
    with open(reader, "rb") as source:
        with open(writer, "wb") as sink:
            picture().save(sink, "VVC")
        assert same(Image.open(source), picture())


def test_a_damaged_file_raises_on_every_load_and_never_turns_black(tmp_path):
    data = saved(picture())
    (tmp_path / "bad.vvc").write_bytes(data[:-9] + bytes(9))
    with Image.open(tmp_path / "bad.vvc") as image:
        for action in (image.load, image.load, image.tobytes, image.verify):
            with pytest.raises(vvformat.VVCError, match=r"bad\.vvc.*checksum"):
                action()


def test_verify_accepts_a_sound_file_and_lets_go_of_it(path):
    image = Image.open(path)
    file = image.fp
    image.verify()
    assert file.closed


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda im: pickle.loads(pickle.dumps(im))])
@pytest.mark.parametrize("mode", ["RGB", "P", "1", "I;16"])
def test_a_clone_is_a_whole_image(clone, mode):
    twin = clone(opened(saved(picture(mode), dpi=(96, 96))))
    assert same(twin, picture(mode))
    assert (twin.info["dpi"], twin.n_frames, twin.draft(None, (1, 1))) == ((96, 96), 1, None)
    assert same(loaded(saved(twin)), picture(mode))


def test_the_incremental_parser_works():
    data, parser = saved(picture(), comment=b"hello" * 9), ImageFile.Parser()
    for start in range(0, len(data), 7):
        parser.feed(data[start : start + 7])
    assert same(parser.close(), picture())


def test_an_empty_image_is_refused(tmp_path):
    with pytest.raises(ValueError, match="empty image"):
        Image.new("L", (0, 3)).save(tmp_path / "x.vvc")
    assert not list(tmp_path.iterdir())


def test_h266_video_is_declined_with_a_hint():
    with pytest.warns(UserWarning, match="H.266"), pytest.raises(UnidentifiedImageError):
        opened(b"\0\0\0\1\0\x79" + bytes(range(1, 60)))


def test_imageio_reads_and_writes(tmp_path):
    frames = np.stack([picture(seed=seed) for seed in range(3)])
    imageio.imwrite(tmp_path / "one.vvc", frames[0], coding="plain")
    imageio.imwrite(tmp_path / "all.vvc", frames)
    assert np.array_equal(imageio.imread(tmp_path / "one.vvc"), frames[0])
    assert np.array_equal(list(imageio.imiter(tmp_path / "all.vvc")), frames)


def test_matplotlib_reads_and_writes(tmp_path):
    matplotlib.image.imsave(tmp_path / "x.vvc", np.asarray(picture()))
    assert np.array_equal(matplotlib.image.imread(tmp_path / "x.vvc"), picture().convert("RGBA"))


class TestDraft:
    @pytest.fixture
    def image(self):
        return opened(saved(photo(size=(203, 101)), lossless=True, coding="deflate"))

    def test_it_follows_jpegs_conventions(self, image):
        jpeg = opened(saved(photo(size=(203, 101)), "JPEG"))
        assert image.draft("RGB", (50, 20)) == jpeg.draft("RGB", (50, 20))
        assert image.size == jpeg.size == (51, 26)
        assert image.draft("RGB", (10, 10)) is None
        expected = np.asarray(photo(size=(203, 101)).reduce(4), int)
        assert np.abs(np.asarray(image) - expected).max() <= 1

    @pytest.mark.parametrize(("size", "drafted"), [(None, 203), ((300, 9), 203), ((0, 0), 4)])
    def test_any_request_is_taken(self, image, size, drafted):
        image.draft(None, size)
        assert np.asarray(image).shape[1] == drafted

    def test_it_does_nothing_after_loading(self, image):
        image.load()
        assert (image.draft(None, (9, 9)), image.size) == (None, (203, 101))

    def test_a_thumbnail_looks_like_that_of_the_whole_image(self, image):
        expected = photo(size=(203, 101))
        for each in (image, expected):
            each.thumbnail((24, 24))
        assert np.abs(np.asarray(image) - np.asarray(expected, int)).max() <= 2


@pytest.mark.parametrize(("slip", "goal"), [("losless", "lossless"), ("maxbytes", "max_bytes")])
def test_a_misspelt_goal_is_a_warning_but_another_formats_option_is_not(slip, goal):
    with pytest.warns(UserWarning, match=f"{slip!r} is ignored; did you mean {goal!r}"):
        saved(picture(), **{slip: 1})
    saved(picture(), quality_mode="dB", quality_layers=[40], optimize=True, speed=3)
