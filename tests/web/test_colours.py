"""A .vvc that says what its colours mean looks as the same PNG does, in screenshots."""

import io
import struct
import zlib

import numpy as np
import pytest
from PIL import Image, PngImagePlugin

from tests.support import SRGB, loaded, saved
from tests.web.pages import STAGE_HEIGHT, STAGE_WIDTH
from tests.web.support import assert_same, encoded, noise, with_chunks, written

SIZE = 32, 16
WIDE_GAMUT = 0.3127, 0.329, 0.708, 0.292, 0.17, 0.797, 0.131, 0.046


def grey_profile():
    """With a gamma of 1."""
    header = SRGB[4:16] + b"GRAY" + SRGB[20:128]
    curve = b"curv" + struct.pack(">IIH2x", 0, 1, 256)
    body = header + struct.pack(">I4sII", 1, b"kTRC", 144, len(curve)) + curve
    return struct.pack(">I", 4 + len(body)) + body


def icc(profile):
    return {"i": zlib.compress(profile)}, {b"iCCP": b"name\0\0" + zlib.compress(profile)}


def gamma(number, *chromaticity):
    ours, theirs = {"g": struct.pack("<d", number)}, {b"gAMA": fixed_point(number)}
    if chromaticity:
        ours["c"], theirs[b"cHRM"] = struct.pack("<8d", *chromaticity), fixed_point(*chromaticity)
    return ours, theirs


def fixed_point(*numbers):
    return b"".join(struct.pack(">I", round(100_000 * number)) for number in numbers)


def cicp(*numbers):
    return {"n": bytes(numbers)}, {b"cICP": bytes(numbers)}


# Red and green change places.
SWAPPED = SRGB.replace(b"rXYZ", b"@XYZ").replace(b"gXYZ", b"rXYZ").replace(b"@XYZ", b"gXYZ")
CASES = {
    "profile": ("RGB", *icc(SWAPPED)),
    "profile and palette": ("P", *icc(SWAPPED)),
    "grey profile": ("L", *icc(grey_profile())),
    "gamma": ("RGB", *gamma(1.0)),
    "gamma of 16-bit grey": ("I;16", *gamma(1.0)),
    "chromaticity": ("RGB", *gamma(0.45455, *WIDE_GAMUT)),
    "cICP": ("RGB", *cicp(12, 13, 0, 1)),
    "cICP of HDR": ("RGB", *cicp(9, 16, 0, 1)),
    "cICP of deep colour": ("RGB;16", *cicp(9, 16, 0, 1)),
}


def files_of(mode, ours, theirs):
    """The same pixels as a .vvc and a PNG with those chunks, and as a PNG without."""
    image = noise("RGB" if mode == "RGB;16" else mode, *SIZE)
    if mode == "P":
        image.putpalette(noise("RGB", 256, 1).tobytes())
    data = written(np.uint16(image) * 257) if mode == "RGB;16" else encoded(image)
    plain, added = saved(image, "PNG"), io.BytesIO()
    for tag, payload in theirs.items():
        PngImagePlugin.putchunk(added, tag, payload)
    return {
        "a.vvc": with_chunks(data, *ours.items()),
        "a.png": plain[:33] + added.getvalue() + plain[33:],
        "plain.png": plain,
    }


@pytest.mark.parametrize("case", CASES)
def test_an_img_and_the_viewer_look_as_the_png_does(site, viewer, case):
    files = files_of(*CASES[case])
    images = "".join(f'<img src="{name}">' for name in files)
    site.open(f'<div style="display: flex; width: fit-content">{images}</div>', files)
    site.heard(3)
    ours, png, plain = map(Image.fromarray, np.hsplit(np.asarray(site.shot("div")), 3))
    assert np.abs(np.asarray(png, int) - np.asarray(plain)).max() > 20
    assert_same(ours, png)

    viewer.pick(files["a.vvc"])
    viewer.press("1")
    viewer.settle()
    x, y = viewer.on_stage((STAGE_WIDTH - SIZE[0]) / 2, (STAGE_HEIGHT - SIZE[1]) / 2)
    clip = {"x": x, "y": y, "width": SIZE[0], "height": SIZE[1]}
    assert_same(loaded(viewer.page.screenshot(clip=clip)), png, within=1)


def test_a_saved_png_keeps_the_profile(viewer):
    viewer.pick(files_of(*CASES["profile"])["a.vvc"])
    assert viewer.saved().info["icc_profile"] == SWAPPED


def test_nonsense_about_colours_is_ignored(site):
    nonsense = {"i": zlib.compress(b"no profile"), "g": struct.pack("<d", np.nan), "n": b"\xff" * 4}
    site.open('<img src="a.vvc">', files_of("RGB", nonsense | {"s": b"\x09"}, {}))
    assert site.heard(1) == ["load"]
    assert_same(site.shot(), noise("RGB", *SIZE))
