import numpy as np
import pytest
from PIL import Image, ImageCms, PngImagePlugin

import vvformat
from tests.support import loaded, photo, picture, saved, tree_of, written

SRGB = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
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


@pytest.mark.parametrize("goal", [{"quality": 20}, {"v": 300}])
def test_lossy_coding_keeps_the_transparent_value_to_itself(goal):
    image = photo("L", (64, 64))
    image.paste(100, (9, 9, 30, 30))
    image = image.point(lambda grey: 101 if 90 < grey < 110 and grey != 100 else grey)
    back = loaded(saved(image, transparency=100, **goal))
    assert (back.info["transparency"], back.info["lossless"]) == (100, False)
    assert np.array_equal(np.asarray(back) == 100, np.asarray(image) == 100)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"icc_profile": 5}, TypeError, "icc_profile must be bytes, not 5"),
        ({"loop": -1}, ValueError, "loop -1 cannot be stored"),
        ({"duration": -5}, ValueError, "not -5"),
    ],
)
def test_metadata_that_cannot_be_stored_is_refused(options, error, message):
    with pytest.raises(error, match=message):
        saved(picture(), **options)
