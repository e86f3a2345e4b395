"""Compare exact .vvc with PNG, WebP and JPEG XL in size, time and memory, folder by folder."""

import argparse
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

import imagecodecs
import numpy as np
from common import (
    images_in,
    in_a_fresh_process,
    loaded,
    megabytes,
    plain_pixels,
    print_table,
    reset_peak,
    timed,
)
from PIL import Image

from vvformat.study.trials import saved

Codec = tuple[Callable[[Image.Image], bytes], Callable[[bytes], Any]]


def by_pillow(format: str, **options: Any) -> Codec:
    return partial(saved, codec=format, **options), loaded


def jpeg_xl(effort: int) -> Codec:
    def write(image: Image.Image) -> bytes:
        pixels = np.asarray(image.convert("L") if image.mode == "1" else image)
        return bytes(imagecodecs.jpegxl_encode(pixels, lossless=True, effort=effort, numthreads=1))

    return write, partial(imagecodecs.jpegxl_decode, numthreads=1)


CODECS = {
    ".vvc": by_pillow("VVC", lossless=True),
    ".vvc, deflate": by_pillow("VVC", lossless=True, coding="deflate"),
    "PNG, optimised": by_pillow("PNG", optimize=True),
    "WebP": by_pillow("WEBP", lossless=True, exact=True),
    "WebP, best": by_pillow("WEBP", lossless=True, exact=True, quality=100, method=6),
    "JPEG XL, effort 7": jpeg_xl(7),
    "JPEG XL, effort 9": jpeg_xl(9),
}


@dataclass(frozen=True)
class Figures:
    """The file's size in bytes, the seconds to write and to read it, and the peak MB to write."""

    size: int
    write: float
    read: float
    memory: float


def measure(path: Path, codec: str) -> Figures:
    image, (write, read) = plain_pixels(path), CODECS[codec]
    read(write(image.crop((0, 0, 16, 16))))  # This loads the codec before anything is measured.
    reset_peak()
    before = megabytes("VmRSS")
    data, write_seconds = timed(lambda: write(image))
    memory = megabytes("VmHWM") - before
    back, read_seconds = timed(lambda: read(data))
    back = back if isinstance(back, Image.Image) else Image.fromarray(back)
    if back.convert(image.mode).tobytes() != image.tobytes():
        raise AssertionError(f"{codec} changed {path}")
    return Figures(len(data), write_seconds, read_seconds, memory)


def report(folder: Path) -> None:
    paths = list(images_in(folder))
    results = {c: [in_a_fresh_process(measure, path, c) for path in paths] for c in CODECS}

    def ratio(codec: str, peer: str, figure: str) -> float:
        pairs = zip(results[codec], results[peer], strict=True)
        return geometric_mean(getattr(a, figure) / getattr(b, figure) for a, b in pairs)

    rows = [
        (
            codec,
            ratio(codec, "WebP", "size"),
            ratio(codec, "WebP", "write"),
            ratio(codec, "PNG, optimised", "read"),
            round(median(figures.memory for figures in results[codec])),
        )
        for codec in CODECS
    ]
    headings = "", "size / WebP", "write / WebP", "read / PNG", "peak MB to write"
    print_table(f"{folder.name}: {len(paths)} images", headings, rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    for folder in parser.parse_args().folders:
        report(folder)
