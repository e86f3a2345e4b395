"""Collections of similar pictures, and ways to look into an album without vvformat."""

import io
from functools import cache

import numpy as np
import pytest
from PIL import Image, ImageDraw

import vvformat
from tests.support import sample

screen = cache(lambda: sample("interface", "RGB", (0, 0, 240, 160)))


def shot(number, mode="RGB"):
    image = screen().copy()
    ImageDraw.Draw(image).text((30 + number, 70), f"Order {number * 7919}", "navy")
    return image.convert(mode, palette=Image.Palette.ADAPTIVE)


def shots(count=12):
    return {f"shots/{number:02}.png": shot(number) for number in range(count)}


def mask(number, size=(96, 64)):
    rng, image = np.random.default_rng(number), Image.new("P", size)
    for label in rng.integers(1, 9, 5).tolist():
        x, y = rng.integers(0, size).tolist()
        ImageDraw.Draw(image).ellipse((x - 20, y - 12, x + 20, y + 12), label)
    image.putpalette(np.random.default_rng(0).bytes(768))
    return image


def packed(images, **options):
    stream = io.BytesIO()
    vvformat.write_album(images, stream, **options)
    return stream.getvalue()


either_kind = pytest.mark.parametrize("coding", [None, "context"])
"""An album's pictures start from references, or in the context coding from bases."""


def album_in(data, **options):
    return vvformat.Album(io.BytesIO(data), **options)


def flipped(data, piece):
    """With one bit of this piece changed."""
    at = data.rindex(piece) + len(piece) // 2
    return data[:at] + bytes([data[at] ^ 4]) + data[at + 1 :]
