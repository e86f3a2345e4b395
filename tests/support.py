"""Pictures and shorthands that many tests use."""

import io
import itertools
import math
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
from hypothesis import strategies as st
from PIL import Image, ImageCms, ImageDraw, ImageSequence
from recipes.forge import MODES
from recipes.valid import pattern

import vvformat
from vvformat.notes import collecting

ROOT = Path(__file__).parent.parent
SAMPLES = ROOT / "samples"
CONFORMANCE = SAMPLES / "conformance"
SRGB = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
CODINGS = ("plain", "deflate", "context")

sizes = st.tuples(st.integers(1, 70), st.integers(1, 70))
seeds = st.integers(0, 2**16)
modes = st.sampled_from(MODES)
codings = st.sampled_from(CODINGS)


def sample(name, mode=None, box=None):
    with Image.open(SAMPLES / f"{name}.png") as opened:
        image = opened.convert(mode or opened.mode).crop(box)
    image.info = {}
    return image


def photo(mode="RGB", size=(160, 120)):
    return sample("photo", mode, (150, 60, 150 + size[0], 60 + size[1]))


def page():
    """Text beside a photograph with round corners."""
    image, outline = Image.new("RGB", (280, 170), "#fafafa"), Image.new("L", photo().size)
    ImageDraw.Draw(image).text((8, 20), "Text stays\nin the tree", "navy", font_size=14)
    ImageDraw.Draw(outline).rounded_rectangle((0, 0, 159, 119), 12, 255)
    image.paste(photo(), (107, 23), outline)
    return image


def picture(mode="RGB", size=(24, 18), seed=0):
    """A Pillow image of `pattern`."""
    pixels = pattern(mode, size, seed)
    if mode == "1":
        return Image.fromarray(pixels)
    image = Image.frombytes(mode, size, pixels.tobytes())
    if mode == "P":
        image.putpalette(np.random.default_rng(seed).bytes(768))
    return image


def saved(image, format="VVC", **options):
    stream = io.BytesIO()
    image.save(stream, format, **options)
    return stream.getvalue()


def opened(data):
    return Image.open(io.BytesIO(data))


def loaded(source):
    with opened(source) if isinstance(source, bytes) else Image.open(source) as image:
        image.load()
    return image


def frames_in(path):
    with Image.open(path) as image:
        return [frame.copy() for frame in ImageSequence.Iterator(image)]


def written(tree, **options):
    stream = io.BytesIO()
    vvformat.write(tree, stream, **options)
    return stream.getvalue()


def tree_of(data, **options):
    return vvformat.read(io.BytesIO(data), **options)


def drawn_parts(data, **limits):
    """Every frame of every part, through `read`."""
    for part in itertools.count():
        try:
            with collecting():  # that the frames of an array are not the array
                tree = tree_of(data, part=part, limits=vvformat.Limits(**limits))
        except ValueError as error:
            assert "part must be from" in str(error)  # noqa: PT017
            return
        yield from (tree.render(frame=frame) for frame in range(tree.n_frames))


def same(a, b):
    return (a.mode, a.size, a.tobytes()) == (b.mode, b.size, b.tobytes())


def psnr(a, b, peak=255):
    error = np.mean((np.asarray(a, float) - np.asarray(b, float)) ** 2)
    return 10 * math.log10(peak**2 / error) if error else math.inf


def distinct_blocks(pixels, side):
    """Among the blocks that lie wholly inside the image."""
    rows, columns = len(pixels) // side, pixels.shape[1] // side
    blocks = (pixels[y * side :, x * side :] for y in range(rows) for x in range(columns))
    return len({block[:side, :side].tobytes() for block in blocks})


def python(code, *arguments, env=None, **options):
    """Run a program in a fresh interpreter, and return what it printed."""
    command = [sys.executable, "-c", code, *map(str, arguments)]
    env = os.environ | {"OPENBLAS_NUM_THREADS": "1"} | (env or {})
    run = subprocess.run(command, capture_output=True, text=True, env=env, timeout=120, **options)
    assert run.returncode == 0, run.stderr
    return run.stdout


def labels(shape, count=9, seed=0):
    """Blobs, as int64: each place takes the number of the nearest of some random points."""
    points = np.random.default_rng(seed).random((count, len(shape))) * shape
    places = np.moveaxis(np.indices(shape), 0, -1)
    return np.stack([((places - point) ** 2).sum(axis=-1) for point in points]).argmin(axis=0)


def deep_pixels(channels, size=(37, 23)):
    """A photograph of 16 bits with grain in its low bytes, and a flat corner."""
    colours = np.asarray(photo(size=size))[..., [0, 1, 2, 0][:channels]].astype(np.uint16)
    pixels = 256 * colours + np.random.default_rng(0).integers(0, 256, colours.shape, np.uint16)
    pixels[:8, :8] = 4660
    return pixels
