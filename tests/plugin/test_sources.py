"""Whatever Pillow can save as PNG saves as .vvc."""

import copy
import io
import os
import pickle
from contextlib import suppress
from pathlib import Path

import numpy as np
import png
import pytest
import tifffile
from PIL import Image, features

from tests.support import loaded, photo, picture, same, saved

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


def as_tiff(seed):
    stream = io.BytesIO()
    place = [(33922, "d", 6, (0, 0, 0, 1000 * seed, 4000, 0))]
    tifffile.imwrite(stream, np.full((8, 8), seed, "u1"), extratags=place)
    return stream.getvalue()


def as_png(seed):
    # Older Pillows do not write this chunk, so it is put in after the header.
    header, *others = png.Reader(bytes=saved(picture(seed=seed), "PNG")).chunks()
    png.write_chunks(stream := io.BytesIO(), [header, (b"cICP", bytes([seed, 13, 0, 1])), *others])
    return stream.getvalue()


@pytest.mark.parametrize("by_name", [True, False])
@pytest.mark.parametrize(("make", "key"), [(as_tiff, "geotiff"), (as_png, "cicp")])
def test_an_image_never_gets_the_tags_of_a_file_that_took_its_files_place(make, key, by_name):
    with Path("a").open("w+b", buffering=0) as file:
        file.write(make(9))
        image = loaded("a" if by_name else file)
        assert key in loaded(saved(image)).info
        file.seek(0)
        file.write(make(12))
        with pytest.warns(UserWarning, match=f"{key}: left out, since the image no longer matches"):
            assert key not in loaded(saved(image)).info


def test_a_photograph_is_not_held_to_the_size_of_another_file():
    photo().save("a.jpg", quality=95)
    image, usual = loaded("a.jpg"), saved(loaded("a.jpg"))
    photo().save("a.jpg", quality=1)
    assert saved(image) == usual
