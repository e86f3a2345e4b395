import struct
from pathlib import Path

import imagecodecs
import numpy as np
import pytest

from tests.support import SRGB, loaded, photo, picture, same, saved
from vvformat.cli import convert_files

JPEG = saved(photo(), "JPEG")


def with_segment(marker, *blocks):
    segments = (struct.pack(">BBH", 255, marker, len(data) + 2) + data for data in blocks)
    return JPEG[:20] + b"".join(segments) + JPEG[20:]


def turned(orientation):
    return b"II*\0" + struct.pack("<IHHHIII", 8, 1, 274, 3, 1, orientation, 0)


@pytest.mark.parametrize(
    ("data", "note"),
    [
        (with_segment(0xE5, b"Vendor\0data"), "JPEG's segment APP5 (Vendor) is left out"),
        (with_segment(0xEB, b"JP\0\1jumb"), "content credentials"),
        (with_segment(0xE1, b"http://ns.adobe.com/xmp/extension/\0x"), "the extended XMP"),
        (with_segment(0xE2, b"ICC_PROFILE\0\1\2" + SRGB), "a piece is missing"),
        (with_segment(0xED, b"Photoshop 3.0\x008BIM\x07\xd0\0\0\0\0\0\2xy"), "a Photoshop path"),
        (with_segment(0xED, b"Photoshop 3.0\x008BIM\x03"), "a damaged Photoshop resource"),
        (with_segment(0xE1, b"Exif\0\0" + turned(6), b"Exif\0\0" + turned(3)), "a second EXIF"),
        (JPEG[:20] + b"junk" + JPEG[20:], "stray bytes"),
        (
            JPEG + b"\0\0\0\x18ftypmp42" + bytes(99),
            "111 bytes after the end of the image, which hold a video",
        ),
        (JPEG[:-2], "no end marker"),
        (saved(photo(), "MPO", save_all=True, append_images=[picture()]), "the extra pictures"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_what_is_not_carried_is_named_and_the_pixels_are_whole(converted, data, note):
    Path("a.jpg").write_bytes(data)
    result, (frame,) = converted("a.jpg")
    assert (len(result.notes), same(frame, loaded(JPEG))) == (1, True)
    assert note in result.notes[0]


def test_padding_is_no_loss_and_a_cut_is_an_error(converted):
    Path("a.jpg").write_bytes(JPEG + bytes(500))
    assert converted("a.jpg")[0].notes == ()
    for length in (30, 300, len(JPEG) - 40):
        Path("a.jpg").write_bytes(JPEG[:length])
        assert converted("a.jpg")[0].reason.startswith("truncated")


def test_12_bits_are_refused_by_name(converted):
    Path("a.jpg").write_bytes(
        imagecodecs.jpeg8_encode(np.full((8, 8), 4000, "u2"), bitspersample=12)
    )
    assert "has 12 bits a sample" in converted("a.jpg")[0].reason


def test_a_long_profile_is_cut_into_segments_and_a_long_xmp_is_reported(exiftool):
    picture().save("a.vvc", icc_profile=SRGB + bytes(150_000), xmp=b" " * 70_000, comment=b"Hi")
    (result,) = convert_files(["a.vvc"], to="jpg")
    assert result.notes == ("JPEG does not keep: xmp",)
    assert loaded("a.jpg").info["icc_profile"] == SRGB + bytes(150_000)
    assert exiftool("a.jpg")["File:Comment"] == "Hi"


@pytest.mark.parametrize(
    ("data", "info"),
    [
        (with_segment(0xE2, *[b"ICC_PROFILE\0\1\1" + SRGB] * 2), {"icc_profile": SRGB}),
        (with_segment(0xE2, b"ICC_PROFILE\0\0\1" + SRGB), {"icc_profile": SRGB}),
        (with_segment(0xE1, b"Exif\0\xff" + turned(6)), {"exif": b"Exif\0\0" + turned(6)}),
        (with_segment(0xE1, *[b"Exif\0\0" + turned(6)] * 2), {"exif": b"Exif\0\0" + turned(6)}),
        (JPEG[:20] + b"\xff\xe5\0\0" + JPEG[20:], {}),
    ],
    ids=["profile twice", "counted from 0", "padded", "EXIF twice", "no length"],
)
def test_the_slips_of_writers_lose_nothing(converted, data, info):
    Path("a.jpg").write_bytes(data)
    result, (frame,) = converted("a.jpg")
    assert (result.notes, same(frame, loaded(JPEG))) == ((), True)
    assert {key: frame.info[key] for key in info} == info
