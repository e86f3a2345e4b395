"""Draw the sample images into this folder. Needs matplotlib and scikit-image."""

from pathlib import Path
from textwrap import wrap

import numpy as np
import skimage.data
from matplotlib.figure import Figure
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont
from scipy.ndimage import gaussian_filter

import vvformat

HERE = Path(__file__).parent

PARAGRAPHS = (
    "Cut a picture into four quadrants, and each of those into four again, until only single "
    "pixels are left. On every level of this tree, many blocks turn out to be the same: an empty "
    "margin, the stem of a letter, the corner of a button.",
    "Give each distinct block a number, its type, and describe a type by the four types that it "
    "is made of. The picture has now become a short list of rules. Nothing was lost on the way, "
    "and any pixel can be found by following one rule on each level.",
    "If only V types are allowed on a level, similar blocks have to share one. The file then has "
    "a size that is known in advance: 1216 bytes for V = 64, 5120 bytes for V = 256, and 19456 "
    "bytes for V = 1024, whatever the picture shows.",
    "Blank paper is a type of its own, so it stays blank right up to the edge of the ink. That "
    "is why small print survives, where a cosine transform would surround it with ripples.",
)


def text_page() -> Image.Image:
    page = Image.new("L", (512, 512), 255)
    pen, top = ImageDraw.Draw(page), 76
    pen.text((32, 26), "A picture as a list of rules", 0, ImageFont.load_default(26))
    for paragraph in PARAGRAPHS:
        for line in wrap(paragraph, 62):
            pen.text((32, top), line, 20, ImageFont.load_default(15))
            top += 22
        top += 12
    return page


def interface() -> Image.Image:
    window = Image.new("RGB", (800, 500), "white")
    pen, font, rng = ImageDraw.Draw(window), ImageFont.load_default(14), np.random.default_rng(1)
    pen.rectangle((0, 0, 800, 48), "#23395d")
    pen.text((20, 13), "Harbour traffic", "white", ImageFont.load_default(19))
    pen.rounded_rectangle((672, 10, 780, 38), 6, "#e8833a")
    pen.text((726, 24), "Add a ship", "white", font, anchor="mm")
    pen.rectangle((0, 49, 170, 500), "#eef1f6")
    pen.rounded_rectangle((8, 62, 162, 92), 6, "#d5deee")
    for row, name in enumerate(("Arrivals", "Departures", "Berths", "Pilots", "Tides", "Settings")):
        pen.ellipse((20, 70 + 36 * row, 34, 84 + 36 * row), outline="#23395d", width=2)
        pen.text((44, 68 + 36 * row), name, "#1c2533", font)
    columns = (192, 310, 420, 520, 690)
    for left, name in zip(columns, ("Ship", "Cargo", "Due", "Unloaded", "State"), strict=True):
        pen.text((left, 66), name, "#68748a", font)
    states = (("moored", "#d6f0dc"), ("waiting", "#fdeccb"), ("at sea", "#dce8fb"))
    for row in range(12):
        top = 94 + 33 * row
        pen.line((184, top, 784, top), "#dde2ea")
        cargo = rng.choice(["timber", "grain", "containers", "gravel", "steel"])
        due = f"{6 + row:02}:{rng.integers(60):02}"
        for left, text in zip(
            columns, (f"MV-{rng.integers(1000, 9999)}", cargo, due), strict=False
        ):
            pen.text((left, top + 8), text, "#1c2533", font)
        pen.rounded_rectangle((520, top + 13, 660, top + 21), 4, "#e3e7ee")
        pen.rounded_rectangle((520, top + 13, int(rng.integers(530, 660)), top + 21), 4, "#3d72c4")
        state, colour = states[rng.integers(len(states))]
        pen.rounded_rectangle((686, top + 6, 762, top + 27), 10, colour)
        pen.text((724, top + 16), state, "#1c2533", font, anchor="mm")
    return window


def chart() -> None:
    figure, rng = Figure((7.2, 4.2), dpi=100, layout="constrained"), np.random.default_rng(2)
    walks, bars = figure.subplots(1, 2, width_ratios=(3, 2))
    for name in "ABC":
        walks.plot(rng.normal(size=40).cumsum(), label=f"walk {name}")
    walks.set(title="Three random walks", xlabel="step", ylabel="distance")
    walks.grid(alpha=0.3)
    walks.legend()
    bars.hist(rng.normal(size=2000), 16, color="#4c9a6a", edgecolor="white")
    bars.set(title="Their steps", xlabel="length")
    figure.savefig(HERE / "chart.png", metadata={"Software": None})


def tile_set() -> NDArray[np.uint8]:
    """Three variants each of deep water, water, sand, grass, forest and rock, 16 pixels wide."""
    grounds = ("#2b5797", "#3f7fc4", "#e3cf94", "#6fae55", "#4d8f45", "#8d8a83")
    tiles, rng = [], np.random.default_rng(3)
    for kind in range(3 * len(grounds)):
        tile = Image.new("RGB", (16, 16), grounds[kind // 3])
        pen = ImageDraw.Draw(tile, "RGBA")
        for x, y in rng.integers(0, 14, (7, 2)).tolist():
            pen.line((x, y, x + 2, y), "#ffffff30" if x % 2 else "#00000020")
        x = 2 + kind % 3
        if kind // 3 == 4:
            pen.rectangle((x + 4, 11, x + 5, 14), "#5b3d22")
            pen.polygon((x, 11, x + 4, 1, x + 5, 1, x + 9, 11), "#24602f", "#184521")
        elif kind // 3 == 5:
            pen.polygon((x - 1, 13, x + 5, 2, x + 11, 13), "#a9a69e", "#5f5d58")
            pen.polygon((x + 3, 6, x + 5, 2, x + 7, 6), "white")
        tiles.append(np.asarray(tile))
    return np.stack(tiles)


def terrain(rows: int, columns: int, *scales: float) -> NDArray[np.int64]:
    """A grid of numbers from `tile_set`, with features of these sizes."""
    rng = np.random.default_rng(4)
    heights = sum(gaussian_filter(rng.normal(size=(rows, columns)), s) * s**1.6 for s in scales)
    grounds = np.digitize(heights, np.quantile(heights, (0.2, 0.38, 0.48, 0.72, 0.9)))
    return np.asarray(3 * grounds + np.indices((rows, columns)).prod(axis=0) % 4 % 3)


def main() -> None:
    text_page().save(HERE / "text.png")
    interface().save(HERE / "interface.png")
    chart()
    island = vvformat.Tree.from_tiles(tile_set(), terrain(32, 48, 3))
    Image.fromarray(island.render()).save(HERE / "tiles.png")
    photo = Image.fromarray(skimage.data.astronaut())
    photo.save(HERE / "photo.png", optimize=True)

    photo.convert("L").save(HERE / "photo-v256.vvc", v=256, coding="plain")
    world = vvformat.Tree.from_tiles(tile_set(), terrain(2048, 2048, 16, 48, 120))
    vvformat.write(world, HERE / "world.vvc")
    first, *others = (
        Image.fromarray(island.render((x, 0, x + 256, 192))) for x in range(0, 512, 32)
    )
    first.save(HERE / "flight.vvc", save_all=True, append_images=others, duration=120, loop=0)


if __name__ == "__main__":
    main()
