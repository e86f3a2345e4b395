import copy

import numpy as np
import pytest
from PIL import Image, PngImagePlugin
from recipes import forge

import vvformat
from tests.support import SRGB, loaded, photo, picture, saved, tree_of, written

INFO = {"icc_profile": SRGB, "xmp": b"<x/>", "dpi": (96, 110.5), "comment": b"\xff", "gamma": 0.5}


def test_info_is_kept_unasked_and_options_override_it():
    image = picture()
    image.info.update(INFO)
    assert loaded(saved(image)).info == {**INFO, "lossless": True}
    changed = loaded(saved(image, dpi=(1, 2), icc_profile=None)).info
    assert (changed["dpi"], "icc_profile" in changed) == ((1, 2), False)


def test_nothing_is_invented():
    assert loaded(saved(picture())).info == {"lossless": True}


def test_the_library_carries_metadata_through():
    image = picture()
    image.info.update(INFO)
    data = written(tree_of(written(vvformat.encode(image))), coding="plain")
    assert loaded(data).info == {**INFO, "lossless": True}


@pytest.mark.parametrize("form", [lambda e: e, Image.Exif.tobytes, lambda e: e.tobytes()[6:]])
def test_exif_in_any_form_survives_a_further_save_to_jpeg(form):
    exif = Image.Exif()
    exif.update({0x112: 6, 0x10F: "Maker"})
    back = loaded(saved(picture(), exif=form(exif)))
    assert dict(loaded(saved(back, "JPEG", exif=back.info["exif"])).getexif()) == dict(exif)
    assert (exif[0x112], back.size) == (6, picture().size)


def test_text_that_is_named_like_other_info_stays_text():
    chunks = PngImagePlugin.PngInfo()
    chunks.add_text("Title", "地図")
    chunks.add_text("dpi", "lots")
    png = loaded(saved(picture(), "PNG", pnginfo=chunks))
    for data in (saved(png), saved(picture(), pnginfo=chunks)):
        back = loaded(data)
        assert back.text == {"Title": "地図", "dpi": "lots"}
        assert back.info == {"Title": "地図", "lossless": True}


def test_a_profile_for_another_kind_of_pixel_is_left_out():
    with pytest.warns(UserWarning, match="profile for RGB does not fit mode L"):
        assert "icc_profile" not in loaded(saved(picture("L"), icc_profile=SRGB)).info


def test_a_palette_with_alpha_is_kept():
    image = picture("RGBA").quantize(9)
    assert loaded(saved(image)).convert("RGBA").tobytes() == image.convert("RGBA").tobytes()


@pytest.mark.parametrize(
    "goal", [{"quality": 20}, {"quality": 60, "coding": "deflate"}, {"v": 300}]
)
@pytest.mark.parametrize(("mode", "key"), [("L", 100), ("RGB", (255, 0, 255)), ("I;16", 30_000)])
def test_lossy_coding_keeps_the_transparent_value_to_itself(mode, key, goal):
    pixels = np.array(photo("RGB" if mode == "RGB" else "L", (64, 64)))
    pixels = pixels * np.uint16(257) if mode == "I;16" else pixels
    pixels[9:30, 9:30], pixels[30:40, 9:30] = key, np.bitwise_xor(key, 1)
    back = loaded(saved(Image.fromarray(pixels), transparency=key, **goal))
    before, after = (np.atleast_3d(np.asarray(each) == key).all(axis=2) for each in (pixels, back))
    assert (back.info["transparency"], back.info["lossless"]) == (key, False)
    assert np.array_equal(before, after)


@pytest.mark.parametrize("source", [picture, lambda: loaded(saved(picture(), "PNG"))])
def test_a_comment_that_was_set_as_a_string_is_kept(source):
    image = source()
    image.info.update(comment="hello", xmp="<x/>")
    assert loaded(saved(image)).info == {"comment": b"hello", "xmp": b"<x/>", "lossless": True}


def test_a_clone_has_its_own_text():
    twin = copy.deepcopy(loaded(saved(picture(), text={"Title": "Map"})))
    twin.text["more"] = "x"
    assert loaded(saved(twin)).text == {"Title": "Map", "more": "x"}
    assert copy.deepcopy(loaded(saved(picture()))).text == {}


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"icc_profile": 5}, TypeError, "icc_profile must be bytes, not 5"),
        ({"loop": -1}, ValueError, "loop -1 cannot be stored"),
        ({"transparency": (300, 0, 0)}, ValueError, r"transparency=\(300, 0, 0\) cannot"),
        ({"transparency": 0}, ValueError, "transparency=0 cannot be stored in mode RGB"),
        ({"dpi": (-1, 2)}, ValueError, r"dpi=\(-1, 2\) cannot"),
        ({"chromaticity": (1, 2)}, ValueError, r"chromaticity=\(1, 2\) cannot"),
        ({"text": {"a": b"b"}}, TypeError, "text must be strings, not b'b'"),
        ({"duration": -5}, ValueError, "not -5"),
    ],
)
def test_metadata_that_cannot_be_stored_is_refused(options, error, message):
    with pytest.raises(error, match=message):
        saved(picture(), **options)


@pytest.mark.parametrize(
    ("colours", "options", "tag"),
    [
        (bytes(n // 3 for n in range(768)), {}, "Q"),
        (bytes(n // 3 for n in range(768)), {"coding": "context"}, "P"),
        (bytes(n // 3 for n in range(768)), {"v": 64}, "P"),
        (bytes([9, 80, 200, 3, 1, 77]), {}, "P"),
    ],
    ids=["ramp", "named coding", "v", "two colours"],
)
def test_a_palette_is_compact_where_that_is_smaller_and_no_older_form_is_asked_for(
    colours, options, tag
):
    image = Image.new("P", (9, 9), 1)
    image.putpalette(colours)
    for data in (saved(image, **options), written(vvformat.encode(image, **options))):
        assert [name for name, _ in forge.chunks_of(data)] == ["H", tag, "B"]
        assert bytes(loaded(data).getpalette()) == colours
