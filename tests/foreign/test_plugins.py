"""HEIC and JPEG XL, which optional packages decode."""

import struct
import sys
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
from PIL import Image

import vvformat
from tests.profiles import P3_PRIMARIES, profile
from tests.support import loaded, photo, same, saved
from vvformat.cli import convert_files

pillow_heif = pytest.importorskip("pillow_heif")
brotli = pytest.importorskip("brotli")

PIXELS = np.asarray(photo(size=(64, 40)))
P3 = profile("Display P3", P3_PRIMARIES)
XMP = b'<x:xmpmeta xmlns:x="adobe:ns:meta/"/>'
EXACT_HEIC = {"quality": -1, "chroma": 444, "matrix_coefficients": 0}


def exif_of(orientation):
    exif = Image.Exif()
    exif.update({271: "Acme", 274: orientation})
    return exif.tobytes()


def write_heic(mode, pixels, **options):
    pillow_heif.from_bytes(mode, pixels.shape[1::-1], pixels.tobytes()).save("a.heic", **options)


def box(tag, data):
    return struct.pack(">I", 8 + len(data)) + tag + data


def write_jxl(pixels, *boxes, **options):
    data = imagecodecs.jpegxl_encode(pixels, **{"lossless": True} | options)
    if boxes:
        front = box(b"JXL ", b"\r\n\x87\n") + box(b"ftyp", b"jxl \0\0\0\0jxl ")
        data = front + b"".join(boxes) + box(b"jxlc", data)
    Path("a.jxl").write_bytes(data)


def test_a_heic_keeps_its_pixels_and_metadata_and_is_turned_once(converted):
    write_heic("RGB", PIXELS, exif=exif_of(6), xmp=XMP, icc_profile=P3, **EXACT_HEIC)
    result, (frame,) = converted("a.heic")
    assert (result.exact, result.notes) == (True, ())
    assert np.array_equal(frame, np.rot90(PIXELS, -1))
    assert (frame.info["icc_profile"], frame.info["xmp"]) == (P3, XMP)
    assert dict(frame.getexif()) == {271: "Acme", 274: 1}


def test_a_heic_gives_all_its_pictures_and_its_colour_space(converted):
    file = pillow_heif.from_bytes("RGB", (64, 40), PIXELS.tobytes())
    file.add_frombytes("RGB", (32, 40), PIXELS[:, :32].tobytes())
    file.save(
        "a.heic", primary_index=1, color_primaries=9, transfer_characteristics=16, **EXACT_HEIC
    )
    result, frames = converted("a.heic")
    assert (result.notes, [frame.width for frame in frames]) == ((), [32, 64])
    assert frames[0].info["cicp"] == bytes([9, 16, 0, 1])


def test_a_deep_heic_keeps_its_ten_bits(converted):
    write_heic("RGB;16", PIXELS * np.uint16(257), **EXACT_HEIC)
    _, (frame,) = converted("a.heic")
    assert np.array_equal(vvformat.read("a.vvc").render() >> 6, PIXELS * np.uint16(257) >> 6)
    assert np.array_equal(frame, PIXELS)


@pytest.mark.parametrize(
    "pixels",
    [
        PIXELS,
        PIXELS[..., 0],
        PIXELS[..., :2],
        np.dstack([PIXELS, PIXELS[..., 0]]),
        PIXELS[..., 0] * np.uint16(251),
        PIXELS[..., 0] / np.float32(7),
    ],
    ids=["RGB", "L", "LA", "RGBA", "I;16", "F"],
)
def test_a_jpeg_xl_in_any_of_our_modes_is_exact(converted, pixels):
    write_jxl(np.ascontiguousarray(pixels))
    result, (frame,) = converted("a.jxl")
    assert (result.exact, result.notes, np.array_equal(frame, pixels)) == (True, (), True)


@pytest.mark.parametrize(
    ("pixels", "options", "note"),
    [
        (PIXELS * np.uint16(257), {}, "samples of 16 bits are cut to 8"),
        (PIXELS / np.float32(255), {}, "samples of 32 bits are cut to 8"),
        (np.stack([PIXELS // 2, PIXELS]), {}, "only the last frame"),
        (np.moveaxis(np.dstack([PIXELS] * 2), 2, 0), {"planar": True}, "extra channels"),
    ],
    ids=range(4),
)
def test_what_the_decoder_cannot_give_of_a_jpeg_xl_is_named(converted, pixels, options, note):
    write_jxl(np.ascontiguousarray(pixels), **options)
    result, (frame,) = converted("a.jxl")
    assert (result.exact, note in result.notes[0]) == (False, True)
    assert np.array_equal(np.atleast_3d(frame)[..., 0], PIXELS[..., 0])


@pytest.mark.parametrize(("channels", "bits"), [(2, 16), (1, 12)])
def test_a_deep_grey_jpeg_xl_keeps_its_bits(converted, channels, bits):
    pixels = np.squeeze(PIXELS[..., :channels] * np.uint16(251) >> 16 - bits)
    write_jxl(np.ascontiguousarray(pixels), bitspersample=bits)
    assert converted("a.jxl")[0].exact
    assert np.array_equal(vvformat.read("a.vvc").render() >> 16 - bits, pixels)


def test_the_boxes_of_a_jpeg_xl_are_carried_or_named(converted):
    exif = box(b"brob", b"Exif" + brotli.compress(bytes(4) + exif_of(6)[6:]))
    write_jxl(PIXELS, exif, box(b"xml ", XMP), box(b"jumb", b"signed"))
    result, (frame,) = converted("a.jxl")
    assert (result.notes, frame.info["xmp"]) == (("JPEG XL's box 'jumb' is left out",), XMP)
    assert dict(frame.getexif()) == {271: "Acme", 274: 1}  # Only the codestream's turn counts.


def test_a_jpeg_xl_that_was_made_from_a_jpeg_gives_that_jpeg(converted):
    jpeg = saved(photo(), "JPEG", icc_profile=P3, exif=exif_of(1))
    Path("a.jxl").write_bytes(imagecodecs.jpegxl_encode_jpeg(jpeg))
    _, (frame,) = converted("a.jxl")
    assert (same(frame, loaded(jpeg)), frame.info["icc_profile"]) == (True, P3)


def test_a_search_finds_both_and_knows_them_for_lossy():
    write_heic("RGB", np.asarray(photo()), quality=90)
    write_jxl(np.asarray(photo()), lossless=False, level=95)
    Path("a.jxl").rename("b.jxl")
    results = convert_files(["."], recursive=True)
    assert [result.why[:19] for result in results] == ["the source is lossy"] * 2


@pytest.mark.parametrize("name", ["a.heic", "a.jxl"])
def test_a_cut_file_is_refused_and_a_missing_plugin_is_named(converted, monkeypatch, name):
    write_heic("RGB", PIXELS)
    write_jxl(PIXELS)
    data = Path(name).read_bytes()
    for length in range(14, len(data) - 1, len(data) // 20):
        Path("cut").write_bytes(data[:length])
        result = converted("cut")[0]
        assert (result.status, "unexpected" in result.reason) == ("failed", False)
    monkeypatch.setitem(sys.modules, "pillow_heif", None)
    monkeypatch.setitem(sys.modules, "pillow_jxl", None)
    assert f"install vvformat's extra '{name[2:]}'" in converted(name)[0].reason
