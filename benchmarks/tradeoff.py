"""Plot the size of exact files against their time to read, and test that both scale linearly."""

import argparse
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import imagecodecs
import numpy as np
from common import (
    SAMPLES,
    images_in,
    in_a_fresh_process,
    loaded,
    megabytes,
    plain_pixels,
    print_table,
    reset_peak,
    time_ratio,
    timed,
)
from exact import Codec, by_pillow, jpeg_xl
from matplotlib.figure import Figure
from PIL import Image
from scaling import large_photo

from vvformat.study.trials import saved

Point = tuple[float, float]
"""The time to read over PNG's, and the size over lossless WebP's."""


def write_qoi(image: Image.Image) -> bytes:
    pixels = np.asarray(image.convert("RGBA" if image.mode == "RGBA" else "RGB"))
    return bytes(imagecodecs.qoi_encode(pixels))


CODECS: dict[str, Codec] = {
    ".vvc": by_pillow("VVC", lossless=True),
    ".vvc, context": by_pillow("VVC", lossless=True, coding="context"),
    "PNG": by_pillow("PNG"),
    "WebP": by_pillow("WEBP", lossless=True, exact=True),
    "QOI": (write_qoi, imagecodecs.qoi_decode),
    **{f"JPEG XL {effort}": jpeg_xl(effort) for effort in (1, 3, 7, 9)},
}
COLOURS = ("#d62728", "#f4a09b", "black", "#2ca02c", "#8c564b", *["#1f77b4"] * 4)


def points_of(folder: Path) -> dict[str, Point]:
    found: dict[str, list[Point]] = {name: [] for name in CODECS}
    for image in map(plain_pixels, images_in(folder)):
        files = {name: write(image) for name, (write, _) in CODECS.items()}
        for name, (_, read) in CODECS.items():
            ratio = time_ratio(partial(read, files[name]), partial(loaded, files["PNG"]), 3)
            found[name].append(
                (1.0 if name == "PNG" else ratio, len(files[name]) / len(files["WebP"]))
            )
    return {
        name: (geometric_mean(x for x, _ in each), geometric_mean(y for _, y in each))
        for name, each in found.items()
    }


def plot(results: dict[str, dict[str, Point]], path: Path) -> None:
    rows, columns = -(-len(results) // 3), min(len(results), 3)
    figure = Figure((3.8 * columns, 3.6 * rows), layout="constrained")
    for place, (title, points) in enumerate(results.items(), 1):
        axes = figure.add_subplot(rows, columns, place, xscale="log", yscale="log", title=title)
        for (name, point), colour in zip(points.items(), COLOURS, strict=True):
            axes.plot(*point, "o", color=colour, markersize=9 if name == ".vvc" else 5)
            label = name.replace("JPEG XL", "JXL").replace(".vvc, ", "")
            axes.annotate(label, point, (5, 3), textcoords="offset points", fontsize=8)
        for axis, ticks in (
            (axes.xaxis, (0.3, 1, 3, 10, 30)),
            (axes.yaxis, (0.5, 0.8, 1, 1.5, 2, 4)),
        ):
            least, most = axis.get_data_interval()
            shown = [tick for tick in ticks if least / 1.3 < tick < most * 1.3]
            axis.set_ticks(shown, map(str, shown))
        axes.minorticks_off()
        axes.margins(0.3, 0.1)
        axes.grid(alpha=0.3)
    figure.supxlabel("Time to read / PNG", fontsize=10)
    figure.supylabel("Size / lossless WebP", fontsize=10)
    figure.savefig(path, dpi=90)


def costs_at(megapixels: float) -> tuple[float, float, float, float]:
    """Return the seconds and the peak MB to write an exact photograph, and the same to read it."""
    image = large_photo(SAMPLES / "photo.png", megapixels)
    loaded(saved(image.crop((0, 0, 200, 200)), "VVC", lossless=True))
    reset_peak()
    before = megabytes("VmRSS")
    data, write = timed(lambda: saved(image, "VVC", lossless=True), 1)
    write_memory = megabytes("VmHWM") - before
    return write, write_memory, *in_a_fresh_process(reading_costs, data)


def reading_costs(data: bytes) -> tuple[float, float]:
    reset_peak()
    before = megabytes("VmRSS")
    return timed(lambda: loaded(data), 1)[1], megabytes("VmHWM") - before


def main(folders: list[Path], output: Path | None, megapixels: float) -> None:
    results = {folder.name: points_of(folder) for folder in folders}
    for title, axis in (("Size / lossless WebP", 1), ("Time to read / PNG", 0)):
        rows = [(name, *(each[name][axis] for each in results.values())) for name in CODECS]
        print_table(title, ["", *results], rows)
    if output:
        plot(results, output)
    small, large = (in_a_fresh_process(costs_at, size) for size in (megapixels / 10, megapixels))
    headings = "time to write", "memory to write", "time to read", "memory to read"
    ratios = [b / a for a, b in zip(small, large, strict=True)]
    print_table(f"{megapixels} megapixels / a tenth of that", headings, [ratios])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--plot", dest="output", type=Path)
    parser.add_argument("--megapixels", type=float, default=20)
    main(**vars(parser.parse_args()))
