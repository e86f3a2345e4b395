"""Files and comparisons that the tests of the JavaScript share."""

import io

import numpy as np
from PIL import Image
from recipes import forge

import vvformat
from tests.support import SAMPLES, saved

WEB = SAMPLES / "web"
FLIGHT = SAMPLES / "flight.vvc"
WORLD = SAMPLES / "world.vvc"
ORIENTATION = 0x0112


def noise(mode, width, height, seed=1):
    length = len(Image.new(mode, (width, height)).tobytes())
    return Image.frombytes(mode, (width, height), np.random.default_rng(seed).bytes(length))


def encoded(image, **options):
    return saved(image, lossless=True, **options)


def deep_noise(channels, width, height, seed=1):
    return np.random.default_rng(seed).integers(2**16, size=(height, width, channels), dtype="u2")


def written(pixels):
    """Return an exact file of an array, which may be in deep colour, as no Pillow image can."""
    vvformat.write(vvformat.encode(pixels, lossless=True), stream := io.BytesIO())
    return stream.getvalue()


def with_chunks(data, *chunks):
    header, *rest = forge.chunks_of(data)
    return forge.file(header, *chunks, *rest)


def cut_in_last_member(album):
    """Cut off the copy of the index that ends an album, and one byte more."""
    return album[: -int.from_bytes(album[-4:], "little") - 5]


def enlarged(image, factor):
    return image.resize((image.width * factor, image.height * factor), Image.Resampling.NEAREST)


def exif_with(orientation):
    exif = Image.Exif()
    exif[ORIENTATION] = orientation
    return exif.tobytes()


def assert_same(image, expected, within=0):
    assert image.size == expected.size
    got, wanted = (np.asarray(each.convert("RGBA"), int) for each in (image, expected))
    assert np.abs(got - wanted).max() <= within


def all_holes(size, mode, *patches):
    """A file in which every pixel is a hole. A patch is its left, top, width, height and stream."""
    listed = [(*patch[:4], 0, 1, len(patch[4])) for patch in patches]
    return forge.file(
        forge.header(size, mode, forge.PLAIN, flags=0),
        forge.patch_list(bytes(len(mode)), *listed),
        ("B", forge.numbers(*[1] * forge.levels_of(size)) + bytes(len(mode))),
        ("L", b"".join(patch[4] for patch in patches)),
    )


def slow_file():
    """400 megapixels of patches, which no test waits for."""
    places = [(1024 * x, 1024 * y) for x in range(20) for y in range(20)]
    return all_holes((20480, 20480), "RGB", *[(*place, 1024, 1024, b"") for place in places])
