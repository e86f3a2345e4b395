"""Compare the times of exact .vvc with PNG, WebP and another release, and measure small files."""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import geometric_mean

from common import SAMPLES, images_in, loaded, plain_pixels, print_table, timed
from PIL import Image

import vvformat
from vvformat.study.trials import saved

TURNS = 3
READER = """
import sys, time, vvformat
from PIL import Image
for line in sys.stdin:
    start = time.perf_counter()
    Image.open(line.rstrip("\\n")).load()
    print(time.perf_counter() - start, flush=True)
"""
IMPORTER = "import time; start = time.process_time(); import {}; print(time.process_time() - start)"


def gain_over(other: str, files: list[bytes]) -> float:
    """Return how many times as fast this vvformat reads as the one in the interpreter `other`."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with (
        tempfile.NamedTemporaryFile() as file,
        subprocess.Popen([other, "-P", "-c", READER], **pipes) as theirs,
        subprocess.Popen([sys.executable, "-P", "-c", READER], **pipes) as ours,
    ):
        gains = []
        for data in files:
            Path(file.name).write_bytes(data)
            times = {theirs: list[float](), ours: list[float]()}
            for reader in [theirs, ours] * TURNS:
                print(file.name, file=reader.stdin, flush=True)
                times[reader].append(float(reader.stdout.readline()))
            gains.append(min(times[theirs]) / min(times[ours]))
    return geometric_mean(gains)


def interpreted_slowdowns() -> Iterator[tuple[str, float]]:
    """Yield how many times as long a sample takes to read without the compiled modules."""
    image = plain_pixels(SAMPLES / "interface.png")
    with tempfile.TemporaryDirectory() as folder:
        compiled = shutil.ignore_patterns("*.so", "*.pyd")
        shutil.copytree(Path(vvformat.__file__).parent, Path(folder, "vvformat"), ignore=compiled)
        for coding in ("quick", "context", "deflate"):
            (path := Path(folder, "sample.vvc")).write_bytes(saved(image, "VVC", coding=coding))
            command, times = [sys.executable, "-P", "-W", "ignore", "-c", READER], []
            for environment in (os.environ | {"PYTHONPATH": folder}, None):
                said = subprocess.check_output(
                    command, input=f"{path}\n" * TURNS, env=environment, text=True
                )
                times.append(min(map(float, said.split())))
            yield coding, times[0] / times[1]


def time_ratios(images: list[Image.Image], peer: str, **options: object) -> tuple[float, float]:
    """Return the time to read the images as .vvc over PNG's, and to write them over `peer`'s."""
    ours, write = timed(lambda: [saved(image, "VVC", **options) for image in images])
    peer_write = timed(lambda: [saved(image, peer, lossless=True) for image in images])[1]
    pngs = [saved(image, "PNG") for image in images]
    read, png_read = (timed(partial(load_all, files))[1] for files in (ours, pngs))
    return read / png_read, write / peer_write


def load_all(files: list[bytes]) -> None:
    for data in files:
        loaded(data)


def rows_of(folder: Path, against: str | None) -> Iterator[tuple[str, float]]:
    images = list(map(plain_pixels, images_in(folder)))
    read, write = zip(*(time_ratios([each], "WEBP", lossless=True) for each in images), strict=True)
    yield "read / PNG", geometric_mean(read)
    yield "write / WebP", geometric_mean(write)
    if against:
        files = [saved(image, "VVC", lossless=True, coding="context") for image in images]
        yield "read: times as fast as the other release", gain_over(against, files)
    for side in (32, 128):
        crops = [
            image.crop((left, image.height // 2, left + side, image.height // 2 + side))
            for image in images
            for left in range(0, 400, 40)
        ]
        ratios = time_ratios(crops, "PNG")
        yield from zip(
            (f"{side}x{side}: {what} / PNG" for what in ("read", "write")), ratios, strict=True
        )
        quickly, _ = time_ratios(crops, "PNG", lossless=True, coding="deflate")
        yield f"{side}x{side}: deflate's read / PNG", quickly
        ours = sum(len(saved(crop, "VVC", lossless=True)) for crop in crops)
        webp = sum(len(saved(crop.convert("RGBA"), "WEBP", lossless=True)) for crop in crops)
        yield f"{side}x{side}: size / WebP", ours / webp
    originals = (loaded(path.read_bytes()) for path in images_in(folder))
    if sizes := [
        len(saved(image, "VVC")) / len(saved(image.convert("RGBA"), "WEBP", lossless=True))
        for image in originals
        if image.mode == "P"
    ]:
        yield f"{len(sizes)} in mode P, with their palettes: size / WebP", geometric_mean(sizes)


def import_seconds(module: str) -> float:
    command = [sys.executable, "-P", "-c", IMPORTER.format(module)]
    return min(float(subprocess.check_output(command)) for _ in range(5))


def main(folders: list[Path], against: str | None) -> None:
    ratio = import_seconds("vvformat") / import_seconds("PIL.ImageFile")
    print(f"import vvformat / Pillow's: {ratio:.2f}")
    print_table("Read without a compiler / with one", ["", "ratio"], interpreted_slowdowns())
    for folder in folders:
        print_table(folder.name, ["", "ratio"], rows_of(folder, against))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument(
        "--against", metavar="PYTHON", help="one that has another release installed"
    )
    main(**vars(parser.parse_args()))
