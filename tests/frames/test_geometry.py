"""Metadata that depends on the geometry stays right through a crop, a reduction or a turn."""

import struct
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image, ImageOps

from tests.support import loaded, photo, saved

THUMBNAIL = saved(photo().resize((80, 60)), "JPEG")
REGION = "{AppliedToDimensions={W=160,H=120,Unit=pixel},RegionList=[{Name=Ann,Area={X=0.5,Y=0.5}}]}"


@pytest.fixture
def camera(exiftool):
    """Write a.jpg, of 160x120, with what a camera and a photo manager would say of it."""

    def write(*more):
        photo().save("a.jpg", quality=95)
        Path("small.jpg").write_bytes(THUMBNAIL)
        small = Path("small.jpg").resolve()
        exiftool(
            "a.jpg",
            *("-Make=Acme", "-ExifImageWidth=160", "-ExifImageHeight=120"),
            *(
                "-SubjectArea=100 40 20 10",
                "-FocalPlaneXResolution=400",
                "-FocalPlaneYResolution=200",
            ),
            *("-XMP-exif:ExifImageWidth=160", "-XMP-exif:ExifImageHeight=120", "-XMP:Creator=Bo"),
            *(f"-ThumbnailImage<={small}", f"-XMP-xmp:ThumbnailImage<={small}"),
            *(f"-IPTC:ObjectPreviewData<={small}", "-IPTC:City=Lund", *more),
        )
        assert len([tag for tag in exiftool("a.jpg") if is_preview(tag)]) == 3

    return write


def is_preview(tag):
    return tag.endswith(("ThumbnailImage", "PreviewData"))


def sizes_in(tags):
    return {(tags[f"{at}:ExifImageWidth"], tags[f"{at}:ExifImageHeight"]) for at in ("EXIF", "XMP")}


@pytest.mark.parametrize("to", ["jpg", "png", "tiff", "webp"])
@pytest.mark.parametrize(
    ("flags", "size", "subject", "density"),
    [
        ("--crop 60,20,140,70", (80, 50), "40 20 20 10", (400, 200)),
        ("--reduce 2", (80, 60), "50 20 10 5", (200, 100)),
        ("--crop 60,20,140,70 --reduce 2", (40, 25), "20 10 10 5", (200, 100)),
    ],
)
def test_the_commands(run, camera, exiftool, to, flags, size, subject, density):
    camera()
    run("vvconvert a.jpg --lossless")
    run(f"vvconvert a.vvc {flags} -o b.vvc")
    assert THUMBNAIL[-100:] not in b"".join(
        v for v in loaded("b.vvc").info.values() if isinstance(v, bytes)
    )
    run(f"vvconvert b.vvc -o b.{to}")
    tags = exiftool(f"b.{to}")
    assert (list(filter(is_preview, tags)), sizes_in(tags)) == ([], {size})
    assert (tags["EXIF:SubjectArea"], tags["EXIF:Make"], tags["XMP:Creator"]) == (
        subject,
        "Acme",
        "Bo",
    )
    assert (tags["EXIF:FocalPlaneXResolution"], tags["EXIF:FocalPlaneYResolution"]) == density


def test_a_turn_moves_the_subject_and_swaps_the_sides(run, camera, exiftool):
    camera("-Orientation=6")
    run("vvconvert a.jpg --lossless")
    run("vvconvert a.vvc -o b.webp")
    tags = exiftool("b.webp")
    assert (list(filter(is_preview, tags)), sizes_in(tags)) == ([], {(120, 160)})
    assert (tags["EXIF:SubjectArea"], tags["EXIF:FocalPlaneXResolution"]) == ("79 100 10 20", 200)


def test_a_place_that_cannot_be_moved_is_named_but_survives_a_reduction(run, camera, exiftool):
    camera(f"-XMP-mwg-rs:RegionInfo={REGION}")
    run("vvconvert a.jpg --lossless")
    said = run("vvconvert a.vvc --crop 0,0,50,50 -o b.jpg").err
    assert ("such as faces" in said, "place of the subject" in said) == (True, True)
    assert run("vvconvert a.vvc --reduce 2 -o c.jpg").err == ""
    assert ["Ann" in exiftool(name).values() for name in ("b.jpg", "c.jpg")] == [False, True]


def test_a_maker_note_keeps_its_place_but_not_its_preview(run):
    note = b"Acme\0\0" + THUMBNAIL + b"lens"
    first = struct.pack("<HHHIII", 1, 34665, 4, 1, 26, 0)
    camera = struct.pack("<HHHIII", 1, 37500, 7, len(note), 60, 0)
    photo().save("a.vvc", exif=(b"II*\0\x08\0\0\0" + first + camera).ljust(60, b"\0") + note)
    run("vvconvert a.vvc --crop 0,0,9,9 -o b.vvc")
    block = loaded("b.vvc").info["exif"][6:]
    blanked = b"Acme\0\0" + bytes(len(THUMBNAIL)) + b"lens"
    assert block[60 : 60 + len(note)] == loaded("b.vvc").getexif().get_ifd(34665)[37500] == blanked


def shrunk(image):
    image.thumbnail((40, 40))
    return image


def blacked_out(image):
    image.paste(0, (20, 20, 50, 50))
    return image


@pytest.mark.filterwarnings("ignore:EXIF's place of the subject")
@pytest.mark.parametrize("source", ["a.jpg", "a.vvc"])
@pytest.mark.parametrize("again", [False, True], ids=["from info", "as an option"])
@pytest.mark.parametrize(
    "edit",
    [
        lambda im: im.crop((0, 0, 80, 60)),
        shrunk,
        ImageOps.mirror,
        blacked_out,
        lambda im: im.rotate(90, expand=True),
    ],
)
def test_pillows_edits(run, camera, exiftool, source, edit, again):
    camera()
    run("vvconvert a.jpg --lossless")
    with Image.open(source) as image:
        edited = edit(image)
        edited.save("b.vvc", lossless=True, **{"exif": image.info["exif"]} if again else {})
    run("vvconvert b.vvc -o b.jpg")
    tags = exiftool("b.jpg")
    assert (list(filter(is_preview, tags)), sizes_in(tags)) == ([], {edited.size})


@pytest.mark.parametrize("edit", [lambda im: im, Image.Image.copy, lambda im: im.convert("L")])
def test_a_picture_that_has_not_moved_keeps_every_byte(camera, edit):
    camera()
    with Image.open("a.jpg") as image:
        assert loaded(saved(edit(image), lossless=True)).info["exif"] == image.info["exif"]


def test_a_turn_in_pillow_swaps_an_uneven_resolution():
    fax = loaded(saved(photo(), dpi=(204, 98), lossless=True))
    assert loaded(saved(fax.rotate(90, expand=True))).info["dpi"] == (98, 204)
    assert loaded(saved(fax.rotate(180))).info["dpi"] == (204, 98)


@pytest.mark.parametrize("to", ["png", "jpeg", "webp", "avif", "gif", "bmp"])
@pytest.mark.parametrize("frames", [1, 2])
@pytest.mark.parametrize("stated_in", ["exif", "xmp"])
def test_a_turned_photograph_is_upright_in_a_browser(run, browser, to, frames, stated_in):
    if f".{to}" not in Image.registered_extensions():
        pytest.skip("this Pillow cannot write the format")
    image, exif = Image.new("RGB", (40, 20), "red"), Image.Exif()
    image.paste("blue", (0, 0, 10, 20))
    exif[274] = 6
    stated = {
        "exif": exif,
        "xmp": b'<x:xmpmeta><rdf:Description tiff:Orientation="6"/></x:xmpmeta>',
    }
    image.save(
        "a.vvc",
        save_all=True,
        append_images=[image] * (frames - 1),
        **{stated_in: stated[stated_in]},
    )
    run(f"vvconvert a.vvc --to {to}")
    Path("a.html").write_text(f'<img src="a.{to}">')
    with browser.new_page() as page:
        page.goto(Path("a.html").resolve().as_uri())
        shown = loaded(page.locator("img").screenshot()).convert("RGB")
    assert (shown.size, np.argmax(shown.getpixel((10, 3)))) == ((20, 40), 2)


SCALE, TIE_POINTS, MATRIX, KEYS, RPC = 33550, 33922, 34264, 34735, 50844
NORTH_UP = {SCALE: (10, 20, 0), TIE_POINTS: (2, 1, 0, 1020, 3980, 0)}
SKEWED = {MATRIX: (10, 1, 0, 1000, 2, -20, 0, 4000, 0, 0, 0, 0, 0, 0, 0, 1)}


def write_map(place, *more):
    tags = [(tag, "d", len(values), values) for tag, values in place.items()]
    tifffile.imwrite("a.tif", np.asarray(photo("L", (32, 24))), extratags=[*tags, *more])


def place_in(name):
    with tifffile.TiffFile(name) as file:
        return {tag.code: tag.value for tag in file.pages[0].tags if tag.code >= SCALE}


@pytest.mark.parametrize(
    ("before", "raster_type", "after"),
    [
        (NORTH_UP, 1, {SCALE: (40, 80, 0), TIE_POINTS: (0, 0, 0, 1160, 3840, 0)}),
        (NORTH_UP, 2, {SCALE: (40, 80, 0), TIE_POINTS: (0, 0, 0, 1175, 3810, 0)}),
        (SKEWED, 1, {MATRIX: (40, 4, 0, 1168, 8, -80, 0, 3872, 0, 0, 0, 0, 0, 0, 0, 1)}),
        (
            {TIE_POINTS: (0, 0, 0, 5, 6, 0, 32, 24, 0, 7, 8, 0)},
            1,
            {TIE_POINTS: (-4, -2, 0, 5, 6, 0, 4, 4, 0, 7, 8, 0)},
        ),
        (
            {RPC: (0, 0, 13.5, 21.5, 0, 0, 0, 12, 16, *[1] * 83)},
            1,
            {RPC: (0, 0, 1, 1, 0, 0, 0, 3, 4, *[1] * 83)},
        ),
    ],
    ids=["areas", "points", "matrix", "control points", "satellite"],
)
def test_a_map_keeps_its_place_on_the_earth(run, before, raster_type, after):
    write_map(before, (KEYS, "H", 8, (1, 1, 0, 1, 1025, 0, 1, raster_type)))
    run("vvconvert a.tif --lossless")
    assert run("vvconvert a.vvc --crop 16,8,32,24 --reduce 4 -o b.tif").err == ""
    place = place_in("b.tif")
    assert {tag: tuple(np.ravel(place[tag])) for tag in place if tag != KEYS} == after
    with tifffile.TiffFile("b.tif") as file:
        assert (file.pages[0].description, file.asarray().shape) == ("", (4, 4))


@pytest.mark.parametrize(
    ("source", "edit"),
    [
        ("a.tif", lambda image: image.thumbnail((8, 8)) or image),
        ("a.vvc", lambda image: image.thumbnail((8, 8)) or image),
        ("a.vvc", lambda image: image.crop((16, 16, 32, 24))),
        ("a.vvc", lambda image: ImageOps.flip(image.convert("RGB"))),
        ("a.vvc", lambda image: image.rotate(2)),
    ],
)
def test_a_map_that_pillow_has_moved_loses_its_place_with_a_warning(run, source, edit):
    write_map(NORTH_UP)
    run("vvconvert a.tif --lossless")
    with Image.open(source) as image, pytest.warns(UserWarning, match="GeoTIFF tags are left out"):
        assert "geotiff" not in loaded(saved(edit(image))).info


def test_a_map_keeps_its_place_through_a_copy_or_on_the_callers_word(run):
    write_map(NORTH_UP)
    run("vvconvert a.tif --lossless")
    image = loaded("a.vvc")
    place = image.info["geotiff"]
    for data in (saved(image.convert("RGB")), saved(ImageOps.invert(image), geotiff=place)):
        assert loaded(data).info["geotiff"] == place
