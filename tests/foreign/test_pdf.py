"""With poppler as the judge."""

import re
import subprocess

import numpy as np
import pytest
from PIL import Image

from tests.programs import program
from tests.support import SRGB, loaded, photo, picture, psnr, same
from vvformat.cli import convert_files


def test_each_page_takes_its_size_from_its_own_resolution(converted):
    pages = [picture("1", (204, 98 * n)) for n in (1, 2)]
    for n, page in enumerate(pages, 1):
        page.info["dpi"] = 204, 98 * n
    pages[0].save("a.vvc", append_images=[pages[1], picture(size=(30, 20))])
    assert converted("a.vvc", to="pdf")[0].notes == ()
    said = subprocess.run([program("pdfinfo"), "-l", "3", "a.pdf"], capture_output=True, text=True)
    assert (re.findall(r"size: +(\d+ x \d+)", said.stdout), said.stderr) == (
        ["72 x 72", "72 x 72", "30 x 20"],
        "",
    )


@pytest.mark.parametrize("mode", ["1", "L", "P", "RGB", "RGBA"])
def test_a_page_is_exact(converted, mode):
    image = picture(mode, (21, 9))
    image.save("a.vvc", icc_profile=SRGB if mode == "RGBA" else None)
    assert converted("a.vvc", to="pdf")[0].exact
    subprocess.run([program("pdfimages"), "-png", "a.pdf", "page"], check=True)
    apart = np.asarray(loaded("page-000.png").convert("RGB"), int) - image.convert("RGB")
    assert abs(apart).max() <= (mode == "RGBA")  # poppler applies the profile
    if mode == "RGBA":
        assert same(loaded("page-001.png").convert("L"), image.getchannel("A"))


def test_a_turned_page_is_exact_and_keeps_its_resolution(converted):
    tags = Image.Exif()
    tags[274] = 6
    picture().save("a.vvc", exif=tags, dpi=(100, 200))
    result, _ = converted("a.vvc", to="pdf")
    assert (result.exact, result.notes) == (True, ())
    subprocess.run([program("pdfimages"), "-png", "a.pdf", "page"], check=True)
    assert np.array_equal(loaded("page-000.png"), np.rot90(picture(), -1))


def test_a_lossy_page_has_its_error_and_its_losses_told():
    photo().save("a.vvc", lossless=True, comment="a caption")
    (result,) = convert_files(["a.vvc"], to="pdf", quality=60)
    subprocess.run([program("pdfimages"), "-png", "a.pdf", "page"], check=True)
    assert result.notes == ("PDF does not keep: comment",)
    assert result.psnr == pytest.approx(psnr(loaded("page-000.png"), photo()), abs=0.5)
