"""Resolution, orientation, colour and captions in every format, with exiftool as the judge."""

import struct
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image, PngImagePlugin, features

from tests.support import SRGB, frames_in, loaded, picture, same, saved
from vvformat.cli import convert_files

needs_avif = pytest.mark.skipif("avif" not in features.modules, reason="this Pillow has no AVIF")
AVIF = pytest.param("avif", marks=needs_avif)
RICH = ["png", "jpg", "tif", "webp", AVIF]


def back_as(to, name="a.vvc"):
    (result,) = convert_files([name], to=to, out_dir="back", force=True)
    return result


def dpi_in(tags):
    for across, down, scale in (
        ("PNG:PixelsPerUnitX", "PNG:PixelsPerUnitY", 0.0254),
        ("File:PixelsPerMeterX", "File:PixelsPerMeterY", 0.0254),
        ("JFIF:XResolution", "JFIF:YResolution", tags.get("JFIF:ResolutionUnit")),
        ("EXIF:XResolution", "EXIF:YResolution", 1),
    ):
        if tags.get(across) and scale:
            return round(scale * tags[across]), round(scale * tags[down])
    return None


@pytest.mark.parametrize("dpi", [None, (300, 150)])
@pytest.mark.parametrize("to", [*RICH, "bmp"])
def test_a_resolution_is_neither_invented_nor_changed(converted, exiftool, to, dpi):
    picture().save("a.vvc", dpi=dpi)
    assert back_as(to).notes == ()
    assert dpi_in(exiftool(f"back/a.{to}")) == dpi
    assert converted(f"back/a.{to}")[1][0].info.get("dpi") == pytest.approx(dpi, abs=0.02)


def test_a_resolution_that_a_format_makes_up_or_rounds_is_reported():
    picture().save("a.vvc")
    assert back_as("pcx").notes == ("PCX makes up: dpi 100 x 100",)
    picture().save("a.vvc", dpi=(72.5, 72.5))
    assert back_as("jpg").notes == ("JPEG changes: dpi from 72.5 x 72.5 to 72 x 72",)


@pytest.mark.parametrize(("unit", "dpi"), [(None, (300, 150)), (3, (762, 381)), (1, None)])
def test_exifs_resolution_is_read_as_its_unit_says(converted, unit, dpi):
    exif = Image.Exif()
    exif.update({282: 300, 283: 150} | ({296: unit} if unit else {}))
    picture().save("a.jpg", exif=exif)
    assert converted("a.jpg")[1][0].info.get("dpi") == dpi
    assert loaded(saved(loaded("a.jpg"))).info.get("dpi") == dpi


def test_each_page_has_its_own_resolution_which_turns_with_it(converted):
    with tifffile.TiffWriter("a.tif") as tiff:
        square = np.zeros((8, 8), "u1")
        tiff.write(square, resolution=(200, 100), resolutionunit=2, extratags=[(274, "H", 1, 6)])
        tiff.write(square, resolution=(2, 1), resolutionunit=1)
    result, frames = converted("a.tif")
    assert [frame.info.get("dpi") for frame in frames] == [(100, 200), None]
    assert (result.notes, frames[1].info["aspect"]) == ((), (2, 1))
    with Image.open("a.tif") as image:
        image.save("b.vvc", save_all=True)
    assert [frame.info.get("dpi") for frame in frames_in("b.vvc")] == [(100, 200), None]


@pytest.mark.parametrize("place", ["EXIF:Orientation", "XMP-tiff:Orientation", "text"])
@pytest.mark.parametrize("to", [*RICH, "bmp", "gif"])
def test_an_orientation_holds_wherever_it_was_kept(converted, exiftool, place, to):
    image, text = picture().quantize(9).convert("RGB"), PngImagePlugin.PngInfo()
    if place == "text":  # as ImageMagick writes it
        block = b"Exif\0\0" + struct.pack("<4sIHHHIII", b"II*\0", 8, 1, 274, 3, 1, 6, 0)
        text.add_text("Raw profile type exif", f"\nexif\n{len(block):8}\n{block.hex()}\n")
    image.save("a.png", pnginfo=text)
    if place != "text":
        exiftool("a.png", f"-{place}=6")
    converted("a.png")
    tags = exiftool(back_as(to).output)
    stated = {tags[key] for key in ("EXIF:Orientation", "XMP:Orientation") if key in tags}
    if to in ("bmp", "gif", "webp"):
        assert same(loaded(f"back/a.{to}").convert("RGB"), image.rotate(-90, expand=True))
        assert stated <= {1}
    elif to == "avif":
        assert tags["QuickTime:Rotation"] in (3, 270)  # quarter turns to the left, or degrees
    else:
        assert (stated, tags["Composite:ImageSize"]) == ({6}, "24 18")


@pytest.mark.parametrize("source", ["png", "jpg", "tif"])
@pytest.mark.parametrize("to", ["png", "jpg", "tif"])
def test_captions_places_and_profiles_go_from_any_format_to_any(converted, exiftool, source, to):
    picture().save(f"a.{source}", icc_profile=SRGB)
    wanted = {
        "IPTC:Caption-Abstract": "A red disc",
        "EXIF:GPSAltitude": 1234,
        "EXIF:LensModel": "A lens",
        "EXIF:Artist": "Example Agency",
        "XMP:Title": "Disc",
    }
    exiftool(f"a.{source}", *(f"-{name}={value}" for name, value in wanted.items()))
    assert converted(f"a.{source}")[0].notes == ()
    result = back_as(to)
    tags = exiftool(result.output)
    assert ({name: tags.get(name) for name in wanted}, result.notes) == (wanted, ())
    assert "sRGB" in tags["ICC_Profile:ProfileDescription"]
    assert "WEBP does not keep: iptc" in back_as("webp").notes


def test_a_gif_keeps_its_comment_profile_and_xmp(converted, exiftool):
    picture("P").save("a.gif")
    Path("p.icc").write_bytes(SRGB)
    exiftool(
        "a.gif", "-Comment=Hello", "-XMP:Title=Disc", f"-ICC_Profile<={Path('p.icc').resolve()}"
    )
    assert converted("a.gif")[0].notes == back_as("gif").notes == ()
    tags = exiftool("back/a.gif")
    assert (tags["File:Comment"], tags["XMP:Title"]) == ("Hello", "Disc")
    assert "sRGB" in tags["ICC_Profile:ProfileDescription"]


def test_an_animated_webps_exif_starts_with_the_tiff_header():
    exif = Image.Exif()
    exif[274] = 6
    picture().save("a.vvc", append_images=[picture(seed=1)], exif=exif)
    assert Path(back_as("webp").output).read_bytes().partition(b"EXIF")[2][4:6] in (b"MM", b"II")


@needs_avif
def test_an_avifs_colour_space_comes_back_and_its_depth_is_reported(converted, exiftool):
    pixels = np.full((16, 16, 3), 480, "u2")
    Path("a.avif").write_bytes(
        imagecodecs.avif_encode(pixels, bitspersample=10, primaries=9, transfer=16)
    )
    result, (frame,) = converted("a.avif")
    assert (frame.info["cicp"], result.exact) == (bytes([9, 16, 0, 1]), False)
    assert result.notes == ("only 8 of the 10 bits of each sample are kept",)
    assert loaded(saved(loaded("a.avif"))).info["cicp"] == frame.info["cicp"]
    tags = exiftool(back_as("avif").output)
    assert (tags["QuickTime:ColorPrimaries"], tags["QuickTime:TransferCharacteristics"]) == (9, 16)
    assert exiftool(back_as("png").output)["PNG:TransferCharacteristics"] == 16
    assert back_as("jpg").notes == ("JPEG does not keep: cicp",)
