from pathlib import Path

import pytest

from tests.profiles import P3_PRIMARIES, profile
from tests.support import SRGB, loaded, picture

P3 = profile("Display P3 Gamut with sRGB Transfer", P3_PRIMARIES)


@pytest.mark.parametrize(
    ("mode", "icc", "shifts"),
    [
        ("RGB", P3, True),
        ("RGB", profile("sRGB, linear", curve=(1,)), True),
        ("L", profile("Grey for sRGB users", None, (1.8,)), True),
        ("RGB", b"sRGB, but no profile at all".ljust(200), True),
        ("RGB", SRGB, False),
        ("RGB", profile("c2"), False),
        ("L", profile("Grey", None), False),
    ],
    ids=range(7),
)
def test_a_profile_is_judged_by_what_it_does_and_not_by_its_name(run, mode, icc, shifts):
    picture(mode).save("a.png", icc_profile=icc)
    assert ("colours may shift; --strip-private" in run("vvconvert a.png --strip").err) == shifts


@pytest.mark.parametrize("flagged", ["there", "back"])
@pytest.mark.parametrize("to", ["png", "jpg", "tiff", "webp"])
def test_strip_private_keeps_the_colours_and_nothing_personal(run, exiftool, flagged, to):
    picture().save("a.jpg", icc_profile=P3, dpi=(300, 300), comment="Secret")
    picture(seed=1).save("small.jpg")
    exiftool(
        "a.jpg",
        *("-GPSLatitude=59.3", "-SerialNumber=Secret", "-Orientation=6", "-XMP:Creator=Secret"),
        *("-IPTC:City=Secret", f"-ThumbnailImage<={Path('small.jpg').resolve()}"),
    )
    flags = {"there": "", "back": "", flagged: "--strip-private"}
    run(f"vvconvert a.jpg --lossless {flags['there']}")
    assert "shift" not in run(f"vvconvert a.vvc -o b.{to} {flags['back']}").err
    tags = exiftool(f"b.{to}")
    assert not [tag for tag in tags if "GPS" in tag or "Thumbnail" in tag or tags[tag] == "Secret"]
    back = loaded(f"b.{to}")
    assert (back.size, back.info["icc_profile"]) == ((18, 24), P3)
