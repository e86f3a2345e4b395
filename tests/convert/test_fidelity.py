"""What goes to .vvc and back looks the same, or its loss is reported."""

import struct

import numpy as np
import pytest
from PIL import Image, ImageOps

from tests.support import SRGB, frames_in, loaded, picture, same

RAMP = np.arange(0, 65536, 257, np.uint16).reshape(16, 16)


def exif_of(**tags):
    exif = Image.Exif()
    exif.update({{"orientation": 0x112, "make": 0x10F}[name]: tags[name] for name in tags})
    return exif


def cmyk_profile():
    """The least printer profile: no ink is white, and any other corner is a green."""
    identity, corners = bytes(range(256)), bytes([255, 128, 128]) + bytes([128, 70, 170]) * 15
    matrix = struct.pack(">9i", *(65536 * np.eye(3, dtype=int)).ravel())
    table = b"mft1\0\0\0\0\4\3\2\0" + matrix + identity * 4 + corners + identity * 3
    header = b"\0\0\0\0\2\0\0\0prtrCMYKLab " + bytes(12) + b"acsp" + bytes(28) + SRGB[68:80]
    body = header.ljust(124, b"\0") + struct.pack(">I4sII", 1, b"A2B0", 144, len(table)) + table
    return struct.pack(">I", 4 + len(body)) + body


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize(
    ("flags", "to"), [("", "png"), ("--strip", "png"), ("", "bmp"), ("", "tif")]
)
def test_orientation_is_neither_lost_nor_applied_twice(there_and_back, orientation, flags, to):
    picture().save("a.jpg", exif=exif_of(orientation=orientation, make="Maker"))
    there, back, _ = there_and_back("a.jpg", to, flags)
    for path in (there, back):
        assert same(ImageOps.exif_transpose(loaded(path)), ImageOps.exif_transpose(loaded("a.jpg")))
    assert ("exif" in loaded(there).info) == (not flags)


def test_a_tiff_that_pillow_turns_is_not_turned_again(there_and_back):
    picture().save("a.tif", exif=exif_of(orientation=6))
    there, _, _ = there_and_back("a.tif", "png")
    assert same(ImageOps.exif_transpose(loaded(there)), picture().rotate(-90, expand=True))


@pytest.mark.parametrize("to", ["png", "webp", "tiff"])
@pytest.mark.parametrize(
    ("mode", "key"), [("P", 0), ("P", b"\0\x80" * 99), ("L", 255), ("RGB", (0, 0, 0)), ("1", 0)]
)
def test_every_kind_of_transparency_survives(there_and_back, mode, key, to):
    picture(mode).save("a.png", transparency=key)
    expected = loaded("a.png").convert("RGBA")
    assert expected.getchannel("A").getextrema() == (0, 255)
    for path in there_and_back("a.png", to)[:2]:
        assert same(loaded(path).convert("RGBA"), expected)


@pytest.mark.parametrize("mode", ["1", "L", "LA", "P", "RGB", "RGBA"])
def test_modes_stay_and_so_does_colour_under_alpha_0(there_and_back, mode):
    image = picture(mode)
    if mode.endswith("A"):
        image.putalpha(0)
    image.save("a.png")
    there, back, notes = there_and_back("a.png", "png")
    assert (same(loaded(there), image), same(loaded(back), image), notes) == (True, True, "")


@pytest.mark.parametrize("dtype", [">u2", "<u2", "<i4", "<f4"])
def test_wide_values_are_kept(there_and_back, dtype):
    Image.fromarray((RAMP // 3).astype(dtype)).save("a.tif")
    for path in there_and_back("a.tif", "tif")[:2]:
        assert np.array_equal(loaded(path), RAMP // 3)


def test_16_bits_are_scaled_to_8_and_the_loss_is_reported(there_and_back):
    Image.fromarray(RAMP).save("a.png")
    _, back, notes = there_and_back("a.png", "bmp")
    assert np.array_equal(loaded(back), RAMP // 257)
    assert "depth is lost" in notes


@pytest.mark.parametrize(
    ("flags", "to"), [("", "png"), ("", "tif"), ("", "bmp"), ("--strip", "png")]
)
def test_damaged_exif_does_not_trap_the_pixels(there_and_back, flags, to):
    picture().save("a.jpg", exif=b"Exif\0\0garbagegarbage")
    _, back, notes = there_and_back("a.jpg", to, flags)
    assert same(loaded(back), loaded("a.jpg"))
    assert notes == "the EXIF is damaged, and is left out"


def test_stripping_a_profile_that_matters_is_reported(there_and_back, run):
    picture("CMYK").save("a.tif", icc_profile=cmyk_profile())
    picture().save("b.png", icc_profile=SRGB)
    assert "colours may shift" in there_and_back("a.tif", "tif", "--strip")[2]
    assert run("vvconvert b.png --strip").err == ""
    picture().save("c.vvc", gamma=1.0)
    assert "colours may shift" in run("vvconvert c.vvc --strip").err


def test_cmyk_keeps_its_profile_and_goes_through_it_to_rgb(there_and_back):
    image = Image.new("CMYK", (8, 8), (0, 255, 0, 0))
    image.save("a.tif", icc_profile=cmyk_profile())
    there, back, notes = there_and_back("a.tif", "png")
    assert same(loaded(there), image)
    assert loaded(there).info["icc_profile"] == cmyk_profile()
    red, green, blue = loaded(back).getpixel((0, 0))
    assert green > max(red, blue)
    assert "icc_profile" not in loaded(back).info
    assert "through its ICC profile" in notes


def test_a_grey_profile_does_not_end_up_on_colour_pixels(there_and_back):
    picture("L").save("a.png", icc_profile=SRGB[:16] + b"GRAY" + SRGB[20:])
    there, back, notes = there_and_back("a.png", "webp")
    assert ("icc_profile" in loaded(there).info, "icc_profile" in loaded(back).info) == (
        True,
        False,
    )
    assert "does not fit mode RGB" in notes


def test_metadata_that_the_target_lacks_is_reported(run):
    picture().save("a.vvc", gamma=0.5, icc_profile=SRGB)
    assert "BMP does not keep: icc_profile, gamma" in run("vvconvert a.vvc --to bmp").err


@pytest.mark.parametrize("to", ["png", "jpg", "webp", "tiff"])
def test_profile_exif_and_xmp_come_back(there_and_back, to):
    picture().save("a.webp", icc_profile=SRGB, exif=exif_of(make="Maker"), xmp=b"<x>1</x>")
    _, back, notes = there_and_back("a.webp", to)
    with Image.open(back) as image:
        assert (image.info["icc_profile"], image.getexif()[0x10F]) == (SRGB, "Maker")
    assert (b"<x>1</x>" in back.read_bytes(), notes) == (True, "")


@pytest.mark.parametrize("name", ["a.jpg", "a.png", "a.tif"])
@pytest.mark.parametrize("options", [{"dpi": (96, 96)}, {"exif": exif_of(make="Maker")}])
def test_dpi_survives_and_none_is_invented(there_and_back, name, options):
    picture().save(name, **options)
    for path in there_and_back(name, "png")[:2]:
        assert loaded(path).info.get("dpi") == pytest.approx(options.get("dpi"), abs=0.02)


def test_pages_of_differing_size_and_mode_come_back_or_are_refused(there_and_back, run):
    pages = [picture("1", (40, 9)), picture("RGB"), picture("I;16", (5, 5))]
    pages[0].save("a.tif", save_all=True, append_images=pages[1:])
    for path in there_and_back("a.tif", "tif")[:2]:
        assert list(map(same, frames_in(path), pages)) == [True] * 3
    assert "try --to tiff" in run("vvconvert there.vvc", status=1).err
    assert "only the first of the 3 frames" in run("vvconvert there.vvc --to jpg").err


def test_alpha_is_laid_on_white_for_jpeg_and_that_is_reported(run):
    Image.new("RGBA", (8, 8), (0, 0, 0, 51)).save("a.vvc")
    outcome = run("vvconvert a.vvc --to jpeg")
    assert loaded("a.jpeg").getpixel((0, 0)) == (204, 204, 204)
    assert "transparency is lost" in outcome.err
    assert "not exact" in outcome.out
