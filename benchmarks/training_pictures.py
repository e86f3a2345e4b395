"""Pictures of many kinds to fit the quick coding's prior on. None of them is in any benchmark.

They are drawn here, or are samples that scikit-image and matplotlib install.
"""

import io
import random
from collections.abc import Callable, Iterator
from importlib.resources import files
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from PIL import Image, ImageDraw, ImageFilter, ImageFont
from skimage import segmentation

MATPLOTLIB = Path(matplotlib.get_data_path())
FONTS = ("DejaVuSans", "DejaVuSans-Bold", "DejaVuSansMono", "DejaVuSerif", "STIXGeneral", "cmss10")
PHOTOGRAPHS = ("coffee", "chelsea", "motorcycle_left", "motorcycle_right", "ihc")
GREYS = ("camera", "coins", "moon", "gravel", "cell")
WORDS = (MATPLOTLIB / "matplotlibrc").read_text("utf-8").replace("#", " ").split()

Colour = tuple[int, int, int]


def sample(name: str) -> Image.Image:
    with Image.open(io.BytesIO((files("skimage") / "data" / f"{name}.png").read_bytes())) as image:
        return image.convert("RGB")


def colour(rng: random.Random, least: int = 0, most: int = 255) -> Colour:
    grey = rng.randint(least, most)
    red, green, blue = (rng.randint(least, most) for _ in range(3))
    return (grey, grey, grey) if rng.random() < 0.5 else (red, green, blue)


def photograph(rng: random.Random, side: int = 256) -> Image.Image:
    """Return a part of a photograph as it is, shrunk, or after a time as a JPEG."""
    image = sample(rng.choice(PHOTOGRAPHS))
    if rng.random() < 0.4:
        image.save(stream := io.BytesIO(), "JPEG", quality=rng.randint(80, 95))
        image = Image.open(stream)
    if rng.random() < 0.5:
        scale = rng.uniform(0.6, 1.3)
        size = int(scale * image.width), int(scale * image.height)
        image = image.resize(size, Image.Resampling.LANCZOS)
    left, top = (rng.randrange(max(1, length - side)) for length in image.size)
    return image.crop((left, top, min(left + side, image.width), min(top + side, image.height)))


def grey(rng: random.Random) -> Image.Image:
    return sample(rng.choice(GREYS)).convert("L").crop((0, 0, 300, 300))


def lettering(rng: random.Random, size: int, width: int, style: int) -> Image.Image:
    """Return the coverage of a line of text: hinted, at any fraction of a pixel, or for an LCD."""
    across = (1, 4, 3)[style % 3]
    name = FONTS[style // 3 % len(FONTS)]
    font = ImageFont.truetype(MATPLOTLIB / "fonts" / "ttf" / f"{name}.ttf", size * across)
    start, line = rng.randrange(len(WORDS)), Image.new("L", (width * across, 2 * size * across))
    ImageDraw.Draw(line).text(
        (0, 0), " ".join(WORDS[start : start + rng.randint(1, 14)]), 255, font
    )
    if across != 3:
        return line.reduce(across).convert("RGB")
    stripes = np.asarray(line.reduce((1, 3)).filter(ImageFilter.BoxBlur((1, 0))))
    return Image.fromarray(stripes.reshape(2 * size, width, 3))


def write(image: Image.Image, corner: tuple[int, int], coverage: Image.Image, ink: Colour) -> None:
    box = (*corner, corner[0] + coverage.width, corner[1] + coverage.height)
    under, share = np.asarray(image.crop(box), float), np.asarray(coverage) / 255
    image.paste(Image.fromarray(np.rint(under + share * (ink - under)).astype(np.uint8)), box)


def screen(rng: random.Random) -> Image.Image:
    """Return panels with round corners and shadows, text, icons and now and then a picture."""
    is_dark, zoom, style = rng.random() < 0.3, rng.choice((1, 1, 2, 2, 3)), rng.randrange(18)
    papers, inks = ((10, 70), (150, 255)) if is_dark else ((215, 255), (0, 110))
    size = 420 + 200 * zoom, 300 + 150 * zoom
    image = Image.new("RGB", size, colour(rng, *papers))
    if rng.random() < 0.3:
        image = photograph(rng).resize((4, 3)).resize(size, Image.Resampling.BICUBIC)
    icons = sorted((MATPLOTLIB / "images").glob("*.png"))
    for _ in range(rng.randint(3, 7)):
        width, height = (rng.randint(side // 5, side * 3 // 4) for side in size)
        left, top = rng.randrange(size[0] - width), rng.randrange(size[1] - height)
        outline = Image.new("L", (3 * size[0], 3 * size[1]))
        box = 3 * left, 3 * top, 3 * (left + width) - 1, 3 * (top + height) - 1
        ImageDraw.Draw(outline).rounded_rectangle(box, rng.choice((0, 12, 24)) * zoom, 255)
        outline = outline.reduce(3)
        if rng.random() < 0.4:
            image.paste(
                0, mask=outline.filter(ImageFilter.GaussianBlur(4 * zoom)).point(lambda v: v // 3)
            )
        image.paste(colour(rng, *papers), mask=outline)
        points, ink, has_icons = zoom * rng.randint(11, 16), colour(rng, *inks), rng.random() < 0.4
        for y in range(top + 6, top + height - 2 * points, points * rng.randint(3, 5) // 2):
            write(
                image,
                (left + 2 * points, y),
                lettering(rng, points, max(1, width - 2 * points), style),
                ink,
            )
            if has_icons:
                icon = Image.open(rng.choice(icons)).convert("RGBA").resize((points + 3,) * 2)
                face = photograph(rng).resize(icon.size) if rng.random() < 0.3 else colour(rng)
                image.paste(face, (left + 4, y), icon)
        if rng.random() < 0.15:
            image.paste(photograph(rng, 60 * zoom), (left + width // 2, top + 8))
    return image


def chart(rng: random.Random) -> Image.Image:
    numbers = np.random.default_rng(rng.randrange(1 << 32))
    figure = Figure(dpi=rng.choice((72, 100, 144)))
    axes = figure.subplots()
    kind = rng.choice((axes.plot, axes.plot, axes.scatter, axes.bar, axes.fill_between))
    for _ in range(rng.randint(1, 5)):
        steps = numbers.normal(size=rng.choice((8, 30, 200)))
        kind(
            range(len(steps)),
            steps.cumsum(),
            label=rng.choice(WORDS).strip("$_"),
            alpha=rng.choice((1, 1, 0.5)),
        )
    axes.grid(rng.random() < 0.5)
    figure.savefig(stream := io.BytesIO(), format="png", transparent=rng.random() < 0.2)
    return Image.open(stream).convert("RGBA")


def mask(rng: random.Random) -> Image.Image:
    """Return labels that follow a photograph's edges, or polygons as people draw them."""
    if rng.random() < 0.5:
        soft = photograph(rng, 500).filter(ImageFilter.GaussianBlur(rng.uniform(2, 5)))
        labels = segmentation.slic(np.asarray(soft), rng.randint(8, 40), rng.uniform(4, 20))
        image = Image.fromarray((labels * 37 % rng.randint(3, 30)).astype(np.uint8))
    else:
        image = Image.new("L", (600, 440))
        for _ in range(rng.randint(3, 14)):
            x, y, reach, corners = (
                rng.randrange(600),
                rng.randrange(440),
                rng.randint(20, 200),
                rng.randint(4, 40),
            )
            turns = np.exp(2j * np.pi * np.sort([rng.random() for _ in range(corners)]))
            points = [complex(x, y) + turn * reach * rng.uniform(0.7, 1) for turn in turns]
            ImageDraw.Draw(image).polygon([(p.real, p.imag) for p in points], rng.randrange(20))
    image.putpalette(rng.randbytes(768))
    return image.convert("RGB") if rng.random() < 0.4 else image


def pixel_art(rng: random.Random) -> Image.Image:
    """Return a sheet or a map of small tiles in few colours, some of them sprites."""
    side, tiles = rng.choice((8, 16, 16, 32)), []
    for _ in range(rng.randint(10, 90)):
        tile = photograph(rng, side * rng.randint(2, 6)).resize((side, side))
        tile = (
            tile.quantize(rng.randint(2, 7))
            .convert("RGB")
            .point(lambda v: v // 40 * 45)
            .convert("RGBA")
        )
        if rng.random() < 0.4:
            shape = Image.new("L", tile.size)
            ImageDraw.Draw(shape).ellipse(
                (rng.randrange(3), rng.randrange(3), side - 2, side - 1), 255
            )
            ImageDraw.Draw(tile).ellipse(shape.getbbox() or (), outline="black")
            tile = Image.composite(tile, Image.new("RGBA", tile.size), shape)
        tiles += [tile, tile.transpose(Image.Transpose.FLIP_LEFT_RIGHT)][: rng.randint(1, 2)]
    image, tile = Image.new("RGBA", (320, 256)), tiles[0]
    for row, column in np.ndindex(256 // side, 320 // side):
        tile = rng.choice((tile, tiles[0], rng.choice(tiles), rng.choice(tiles)))
        image.paste(tile, (column * side, row * side))
    zoom = rng.choice((1, 1, 1, 2, 3))
    return image.resize((320 * zoom, 256 * zoom), Image.Resampling.NEAREST).crop(
        (0, 0, 320 + 80 * zoom, 256)
    )


def sprite(rng: random.Random) -> Image.Image:
    """Return painted or drawn shapes with soft edges on a clear ground."""
    image, is_painted = Image.new("RGBA", (480, 360)), rng.random() < 0.5
    for _ in range(rng.randint(2, 30)):
        x, y, shape = rng.randrange(400), rng.randrange(300), Image.new("L", image.size)
        if rng.random() < 0.5:
            ImageDraw.Draw(shape).ellipse(
                (x, y, x + rng.randint(9, 200), y + rng.randint(9, 150)), 255
            )
        else:
            ImageDraw.Draw(shape).line(
                (x, y, rng.randrange(480), rng.randrange(360)), 255, rng.randint(2, 9)
            )
        image.paste(
            photograph(rng).resize(image.size) if is_painted else (*colour(rng), 255), mask=shape
        )
    return image.reduce(3)


def scan(rng: random.Random) -> Image.Image:
    page, size, style = (
        Image.new("RGB", (900, 600), "white"),
        rng.randint(24, 44),
        3 * rng.randrange(6),
    )
    for y in range(10, 540, size * 3 // 2):
        write(page, (20, y), lettering(rng, size, 860, style), (0, 0, 0))
    soft = np.asarray(
        page.convert("L").rotate(rng.uniform(-1, 1), Image.Resampling.BILINEAR, fillcolor=255)
    )
    return Image.fromarray(soft + np.random.default_rng(size).normal(0, 18, soft.shape) > 140)


KINDS: tuple[Callable[[random.Random], Image.Image], ...] = (
    *(screen, screen, screen, chart, mask, mask, pixel_art, pixel_art),
    *(sprite, sprite, photograph, photograph, grey, scan),
)


def pictures(rounds: int) -> Iterator[Image.Image]:
    rng = random.Random(0)
    for kind in KINDS * rounds:
        yield kind(rng)
