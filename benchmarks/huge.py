"""Measure memory, regions and thumbnails of gigapixel maps and masks.

This needs 1 GB of temporary disk space.
"""

import argparse
import io
import mmap
import tempfile
from itertools import product
from pathlib import Path

import numpy as np
from common import SAMPLES, in_a_fresh_process, megabytes, plain_pixels, print_table, timed
from PIL import Image, ImageDraw

import vvformat
from vvformat.ndarrays import Array
from vvformat.study.trials import saved

TILES, TILE_SIDE = 64, 64
REGION = (1500, 1700, 2524, 2724)
MASK_SIDE, STRIP_ROWS = 32_768, 1024

Row = tuple[str, object]


def noise_tiles() -> Array:
    return np.random.default_rng(0).integers(0, 256, (TILES, TILE_SIDE, TILE_SIDE, 3), np.uint8)


def tiles_of(sheet: Path) -> Array:
    pixels = np.asarray(plain_pixels(sheet).convert("RGB"))
    corners = product(*(range(0, length - TILE_SIDE + 1, TILE_SIDE) for length in pixels.shape[:2]))
    return np.stack([pixels[y : y + TILE_SIDE, x : x + TILE_SIDE] for y, x in corners][:TILES])


def tile_map(tiles: Array, side: int, coding: str | None = None) -> bytes:
    """Return a .vvc of the tiles placed at random. A smaller map is a corner of a larger one."""
    grid = np.random.default_rng(1).integers(0, len(tiles), (1024, 1024))
    tree = vvformat.Tree.from_tiles(tiles, grid[: side // TILE_SIDE, : side // TILE_SIDE])
    stream = io.BytesIO()
    vvformat.write(tree, stream, coding=coding)
    return stream.getvalue()


def regions() -> list[Row]:
    data = tile_map(noise_tiles(), 65_536)
    huge, memory = vvformat.read(io.BytesIO(data)), megabytes("VmHWM")
    small = vvformat.read(io.BytesIO(tile_map(noise_tiles(), 4096)))
    pixels, region = timed(lambda: huge.render(REGION), 50)
    small_region = timed(lambda: small.render(REGION), 50)[1]
    png = saved(Image.fromarray(pixels), "PNG")
    png_region = timed(lambda: Image.open(io.BytesIO(png)).load())[1]
    return [
        ("65,536 x 65,536 map of noise tiles: MB of file", len(data) / 1e6),
        ("The same: peak MB to build, write and read", round(memory)),
        ("A 1024 x 1024 region of it: time / that in a 4096 x 4096 map", region / small_region),
        ("The same: time / decoding a PNG of the region", region / png_region),
    ]


def thumbnail_gains(tiles: Array) -> list[float]:
    def seconds(data: bytes) -> float:
        return timed(lambda: Image.open(io.BytesIO(data)).thumbnail((256, 256)))[1]

    files = [tile_map(tiles, 4096, coding) for coding in (None, "deflate")]
    png = seconds(saved(Image.open(io.BytesIO(files[0])), "PNG"))
    return [png / seconds(data) for data in files]


def write_mask(path: Path) -> None:
    """Write a raw 8-bit mask of 20,000 round cells with 255 labels."""
    rng = np.random.default_rng(0)
    cells = np.column_stack(
        [rng.integers(0, MASK_SIDE, (20_000, 2)), rng.integers(20, 120, 20_000)]
    )
    with path.open("wb") as file:
        for top in range(0, MASK_SIDE, STRIP_ROWS):
            strip = Image.new("L", (MASK_SIDE, STRIP_ROWS))
            pen = ImageDraw.Draw(strip)
            for label, (x, y, r) in enumerate((cells - (0, top, 0)).tolist()):
                if -r <= y <= STRIP_ROWS + r:
                    pen.ellipse((x - r, y - r, x + r, y + r), 1 + label % 255)
            file.write(strip.tobytes())


def mask(path: Path) -> list[Row]:
    with path.open("rb") as file:
        mapped = mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ)
    labels = np.frombuffer(mapped, np.uint8).reshape(MASK_SIDE, MASK_SIDE)
    labels.max()  # This makes the whole file resident, so its size can be subtracted from the peak.
    stream = io.BytesIO()
    vvformat.write(vvformat.encode(labels, lossless=True), stream)
    return [
        ("1-gigapixel mapped mask: MB of file", stream.tell() / 1e6),
        ("The same: peak MB beyond the mapping", round(megabytes("VmHWM") - labels.size / 1e6)),
    ]


def main(sheets: list[Path]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        write_mask(Path(folder, "mask"))
        rows = in_a_fresh_process(regions) + in_a_fresh_process(mask, Path(folder, "mask"))
    print_table("Huge images", ("", "measured"), rows)
    sets = {"noise": noise_tiles()} | {sheet.name: tiles_of(sheet) for sheet in sheets}
    print_table(
        "A 256-pixel thumbnail of a 4096 x 4096 map: times as fast as from PNG",
        ("tiles", "default coding", "deflate"),
        [(name, *thumbnail_gains(tiles)) for name, tiles in sets.items()],
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sheets", nargs="*", type=Path, help="more images to cut tiles from")
    main([SAMPLES / "tiles.png", *parser.parse_args().sheets])
