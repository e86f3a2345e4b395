"""Whatever Pillow can save as PNG saves as .vvc."""

import copy
import io
import os
import pickle
from contextlib import suppress
from pathlib import Path

import pytest
from PIL import Image, features

from tests.support import loaded, picture, same, saved

FORMATS = ["PNG", "JPEG", "MPO", "TIFF", "GIF", "WEBP", "BMP", "ICO", "JPEG2000", "TGA", "VVC"]
FORMATS += ["AVIF"] * ("avif" in features.modules)


def closed(image):
    with image:
        image.load()
    return image


def removed(image):
    os.remove(closed(image).filename)
    return image


def from_a_closed_stream(image):
    with io.BytesIO(Path(closed(image).filename).read_bytes()) as stream:
        image = Image.open(stream)
        image.load()
    return image


FATES = [
    lambda image: pickle.loads(pickle.dumps(image)),
    copy.deepcopy,
    copy.copy,
    closed,
    removed,
    from_a_closed_stream,
]


@pytest.mark.parametrize("animated", [False, True])
@pytest.mark.parametrize("format", FORMATS)
def test_an_image_saves_whatever_has_become_of_its_file(format, animated):
    Image.init()
    more = {"save_all": True, "append_images": [picture(seed=1)]}
    for fate in FATES:
        picture().save("a", format, **more if animated and format in Image.SAVE_ALL else {})
        image = fate(opened := Image.open("a"))
        for options in ({}, {"save_all": True})[: 2 - animated]:
            assert same(loaded(saved(image, **options)), loaded(saved(image, "PNG")))
        with suppress(ValueError):  # an old Pillow's answer to a second closing
            opened.close()
