"""BMP, Netpbm, JPEG 2000, the formats without a module, and what holds for all of them."""

import random
import struct
import subprocess
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
from PIL import Image, features

from tests.programs import program
from tests.support import SRGB, picture, saved

RAMP = (np.arange(256).reshape(16, 16) * 251).astype("u2")
WALKED = ["PNG", "JPEG", "GIF", "WEBP", "TIFF", "BMP", "PPM", "JPEG2000"]
WALKED += ["AVIF"] * ("avif" in features.modules)


@pytest.mark.parametrize("format", WALKED)
def test_a_plain_file_gives_no_warning_and_trailing_bytes_give_one(converted, format):
    Path("a").write_bytes(saved(picture(), format))
    assert converted("a")[0].notes == ()
    Path("a").write_bytes(saved(picture(), format) + b"PK\3\4 a hidden archive")
    assert converted("a")[0].notes == ("21 bytes after the end of the image are left out",)


@pytest.mark.parametrize("format", WALKED)
def test_a_damaged_file_converts_or_gets_a_sentence(converted, format):
    rng, first = random.Random(0), picture(size=(9, 8))
    more = {"save_all": True, "append_images": [picture(size=(9, 8), seed=1)]}
    data = saved(first, format, dpi=(9, 9), **more if format in Image.SAVE_ALL else {})
    for _ in range(60):
        at = rng.randrange(min(len(data), rng.choice((60, 400, len(data)))))
        rest = rng.choice((b"", bytes([rng.choice((0, 1, 7, 255))]) + data[at + 1 :]))
        Path("a").write_bytes(data[:at] + rest)
        assert "unexpected" not in (converted("a")[0].reason or ""), at


@pytest.mark.parametrize(("format", "tag"), [("WEBP", b"EXIF"), ("JPEG2000", b"ftyp")])
def test_an_unknown_chunk_or_box_is_named(converted, format, tag):
    data = saved(picture(), format, exif=b"II*\0\x08" + bytes(9))
    Path("a").write_bytes(
        data.replace(tag, b"C2PA") if format == "WEBP" else data + b"\0\0\0\x09C2PA!"
    )
    assert "'C2PA' is left out" in converted("a")[0].notes[0]


@pytest.mark.parametrize(("to", "start"), [("pgm", b"P5"), ("jp2", b"\0\0"), ("j2k", b"\xff\x4f")])
def test_16_bit_grey_is_exact_in_the_variant_that_the_name_asks_for(converted, to, start):
    Image.fromarray(RAMP).save("a.vvc")
    result, _ = converted("a.vvc", to=to)
    data = Path(f"a.{to}").read_bytes()
    values = np.frombuffer(data[-512:], ">u2") if to == "pgm" else imagecodecs.jpeg2k_decode(data)
    assert (result.exact, result.notes, data[:2]) == (True, (), start)
    assert np.array_equal(values.reshape(16, 16), RAMP)


def test_colour_under_the_name_of_a_pgm_is_reported(converted):
    picture().save("a.vvc")
    assert "makes this a PPM file" in converted("a.vvc", to="pgm")[0].notes[0]


@pytest.mark.parametrize(
    ("data", "note"),
    [
        (b"P5 1 1 100\n\x32", "from 0 to 100 are stretched"),
        (imagecodecs.jpeg2k_encode(RAMP >> 4, bitspersample=12), "12 bits are shifted"),
        (imagecodecs.jpeg2k_encode(np.dstack([RAMP] * 3)), "only 8 of the 16 bits"),
        (saved(picture("RGBA"), "BMP"), "may be alpha"),
        (struct.pack(">8I", 0x59A66A95, 3, 1, 32, 12, 1, 0, 0) + bytes(12), "3 of each pixel's 4"),
    ],
    ids=range(5),
)
def test_samples_that_pillow_changes_are_not_called_exact(converted, data, note):
    Path("a").write_bytes(data)
    result, _ = converted("a")
    assert (result.exact, note in result.notes[-1]) == (False, True)


def test_a_bmps_profile_is_carried(converted):
    header = struct.pack("<IiiHH40x4s48xIIII", 124, 1, 1, 1, 24, b"DEBM", 4, 128, len(SRGB), 0)
    Path("a.bmp").write_bytes(b"BM" + struct.pack("<8xI", 138) + header + b"\1\2\3\0" + SRGB)
    result, (frame,) = converted("a.bmp")
    assert (result.notes, frame.info["icc_profile"], frame.getpixel((0, 0))) == (
        (),
        SRGB,
        (3, 2, 1),
    )


def test_a_psd_keeps_its_caption_and_reports_its_layers(converted):
    header = b"8BPS" + struct.pack(">H6xHIIHHI", 1, 1, 1, 2, 8, 1, 0)
    resources = b"8BIM\4\4\0\0\0\0\0\6\x1c\2\x78\0\1!"
    layers = struct.pack(">II", 4, 0)
    Path("a.psd").write_bytes(header + struct.pack(">I", 18) + resources + layers + b"\0\0\7\x09")
    result, (frame,) = converted("a.psd")
    assert (frame.tobytes(), frame.info["iptc"][-1:]) == (b"\7\x09", b"!")
    assert result.notes == ("the extra layers are left out",)


def test_a_format_without_a_module_says_that_nothing_else_was_looked_for(converted):
    picture().save("a.tga")
    assert "only what Pillow reads of a TGA file" in converted("a.tga")[0].notes[0]


@pytest.mark.parametrize(
    ("start", "reason"),
    [
        (b"\0\0\0\x18ftypcrx \0\0\0\1", "raw file; develop it"),
        (b"\0\0\0\x18ftypisom\0\0\0\0", "video"),
        (b"<?xml version='1.0'?>\n<svg/>", "SVG"),
        (b"%PDF-1.4", "pdfimages"),
    ],
    ids=range(4),
)
def test_a_format_that_pillow_lacks_is_named_with_the_way_out(converted, start, reason):
    Path("a.png").write_bytes(start)
    assert reason in converted("a.png")[0].reason


@pytest.mark.parametrize(("depth", "greys"), [(8, [0, 255]), (4, [0, 255]), (4, range(16))])
def test_a_bmps_grey_palette_does_not_change_its_depth(converted, depth, greys):
    palette = b"".join(bytes([grey] * 3 + [0]) for grey in greys)
    header = struct.pack("<IiiHH16xI4x", 40, 4, 1, 1, depth, len(greys))
    row = b"\1\0\1\1" if depth == 8 else b"\x10\x11\0\0"
    Path("a").write_bytes(b"BM" + struct.pack("<8xI", 54 + len(palette)) + header + palette + row)
    result, (frame,) = converted("a")
    assert (result.exact, result.notes) == (True, ())
    assert list(frame.convert("L").tobytes()) == [greys[index] for index in (1, 0, 1, 1)]


@pytest.mark.parametrize("size", [(8, 8), (33, 21), (40, 40)])
def test_an_icon_holds_the_picture_at_its_own_size(converted, size):
    picture(size=size).save("a.vvc")
    result, _ = converted("a.vvc", to="ico")
    assert (result.exact, result.notes) == (True, ())
    shown = subprocess.run([program("ImageMagick"), "a.ico[-1]", "rgb:-"], capture_output=True)
    assert shown.stdout == picture(size=size).tobytes()


def test_ycbcr_does_not_become_rgb_in_silence(converted):
    picture().convert("YCbCr").save("a.vvc")
    result, _ = converted("a.vvc", to="png")
    assert (result.exact, result.notes[0][:25]) == (False, "YCbCr is converted to RGB")


def test_a_plain_pgm_keeps_every_comment_and_reports_a_second_image(converted):
    Path("a").write_bytes(b"P2 2 1 # one\n255\n1 # two\n2\nP2 1 1 255 3\n")
    result, (frame,) = converted("a")
    assert (frame.tobytes(), frame.info["comment"]) == (b"\1\2", b"one\ntwo")
    assert result.notes == ("each picture after the end of the first is left out",)


@pytest.mark.parametrize(
    ("dtype", "cards", "values"),
    [
        (">i2", {"BITPIX": 16, "BZERO": "3.2768E+04"}, [32771, 32766]),
        (">i2", {"BITPIX": 16}, [3, -2]),
        (">f4", {"BITPIX": -32, "BSCALE": 0.5}, [1.5, -1]),
        (">i4", {"BITPIX": 32, "NAXIS": 3, "NAXIS3": 2}, [3, -2, 7, 5]),
    ],
)
def test_a_fits_has_the_values_that_its_header_means(converted, dtype, cards, values):
    cards = {"SIMPLE": "T", "NAXIS": 2, "NAXIS1": 1, "NAXIS2": 2} | cards
    header = "".join(f"{key:8}= {value:>20}".ljust(80) for key, value in cards.items()) + "END"
    array = np.array([-2, 3, 5, 7][: len(values)], dtype).tobytes().ljust(2880, b"\0")
    Path("a").write_bytes(header.ljust(2880).encode() + array)
    result, frames = converted("a")
    assert (np.ravel(frames).tolist(), result.exact) == (values, True)


def test_a_variant_that_pillow_lacks_is_refused_with_the_way_out(converted):
    header = struct.pack("<IiiHHI20x4I", 56, 1, 1, 1, 16, 3, 0xF00, 0xF0, 0xF, 0xF000)
    Path("a").write_bytes(b"BM" + struct.pack("<8xI", 70) + header + bytes(4))
    pcx = bytearray(saved(picture(), "PCX"))
    pcx[65] = 4  # planes
    Path("b").write_bytes(pcx)
    for name in "ab":
        assert converted(name)[0].reason.endswith("save it there as a PNG")
