"""The pages in samples/web/README.md. tests/test_docs.py runs its other examples."""

import re

from PIL import Image

import vvformat
from tests.web.support import FLIGHT, WEB, assert_same

IMG, CANVAS = re.findall(r"```html\n(.*?)```", (WEB / "README.md").read_text(), re.DOTALL)


def open_example(site, example):
    return site.open(example, {"flight.vvc": FLIGHT.read_bytes()}, head="<!doctype html>")


def test_the_picture_shows(site):
    open_example(site, IMG).wait_for_function("document.images[0].naturalWidth === 256")


def test_the_canvas_gets_its_frame(site):
    page = open_example(site, CANVAS)
    page.wait_for_function(
        "document.querySelector('canvas').getContext('2d').getImageData(0, 0, 1, 1).data[3]"
    )
    assert_same(site.shot("canvas"), Image.fromarray(vvformat.read(FLIGHT).render(frame=3)))
    assert page.evaluate("document.querySelector('progress').value") == 1
