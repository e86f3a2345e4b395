"""Compare .vvc with JPEG XL, JPEG-LS and Zstandard on pictures and stacks of 16 bits.

python benchmarks/deep.py FOLDER     of PNG and TIFF files of 16 bits
"""

import io
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import imagecodecs
import numpy as np
import tifffile
from common import in_a_fresh_process, megabytes, print_table, time_ratio, timed
from scipy import ndimage

import vvformat
from vvformat.cli import convert_files

PLANE, PLANE_COUNTS = (1024, 1024), (20, 200)


def to_vvc(pixels: Any) -> bytes:
    vvformat.write(vvformat.encode(pixels), stream := io.BytesIO())
    return stream.getvalue()


def jpeg_xl(effort: int) -> tuple[Callable[[Any], Any], Callable[[Any], Any]]:
    encode = partial(imagecodecs.jpegxl_encode, lossless=True, effort=effort, numthreads=1)
    return encode, partial(imagecodecs.jpegxl_decode, numthreads=1)


FORMATS: dict[str, tuple[Callable[[Any], Any], Callable[[Any], Any]]] = {
    ".vvc": (to_vvc, lambda data: np.asarray(vvformat.read(io.BytesIO(data)))),
    "JPEG XL, effort 3": jpeg_xl(3),
    "JPEG XL, effort 7": jpeg_xl(7),
    "JPEG-LS": (imagecodecs.jpegls_encode, imagecodecs.jpegls_decode),
    "Zstandard": (imagecodecs.zstd_encode, imagecodecs.zstd_decode),
}


def against_png(pictures: list[Any], name: str) -> tuple[float, float, float]:
    """Return the mean ratio of the sizes, and the ratios of the total times to write and read."""
    encode, decode = FORMATS[name]
    ours, write = timed(lambda: list(map(encode, pictures)))
    pngs, png_write = timed(lambda: list(map(imagecodecs.png_encode, pictures)))
    read = time_ratio(
        lambda: list(map(decode, ours)), lambda: list(map(imagecodecs.png_decode, pngs)), 5
    )
    sizes = (len(a) / len(b) for a, b in zip(ours, pngs, strict=True))
    return geometric_mean(sizes), write / png_write, read


def camera_plane(number: int, glow: Any) -> Any:
    """Return a plane of a time lapse: a drifting glow, with the noise of counting photons."""
    return np.random.default_rng(number).poisson(np.roll(glow, number, 1)).astype(np.uint16)


def converted(source: Path, to: str) -> tuple[float, float]:
    (result,), seconds = timed(lambda: convert_files([source], to=to, force=True), 1)
    assert result.exact, result
    return seconds, megabytes("VmHWM")


def long_stack(planes: int, glow: Any) -> list[float]:
    """Return the TIFF's megabytes, and the seconds and the peak memory to convert it each way."""
    with tempfile.TemporaryDirectory() as folder:
        path, frames = Path(folder, "stack.tif"), (camera_plane(n, glow) for n in range(planes))
        tifffile.imwrite(path, frames, shape=(planes, *PLANE), dtype=np.uint16)
        there = in_a_fresh_process(converted, path, "vvc")
        back = in_a_fresh_process(converted, path.with_suffix(".vvc"), "tiff")
        return [path.stat().st_size / 1e6, *there, *back]


def main() -> None:
    pictures = [imagecodecs.imread(path) for path in sorted(Path(sys.argv[1]).iterdir())]
    rows = ([name, *against_png(pictures, name)] for name in FORMATS)
    print_table("Pictures / libpng", ["", "size", "write", "read"], rows)

    glow = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=PLANE), 6)
    glow = 100 + 3000 * (glow - glow.min()) / np.ptp(glow)
    stack = np.stack([camera_plane(number, glow[:512, :512]) for number in range(8)])
    ours, theirs = vvformat.encode_array(stack), imagecodecs.zstd_encode(stack)
    write = time_ratio(
        lambda: vvformat.encode_array(stack), lambda: imagecodecs.zstd_encode(stack), 3
    )
    read = time_ratio(lambda: vvformat.decode_array(ours), lambda: imagecodecs.zstd_decode(theirs))
    row = [len(ours) / len(theirs), write, read]
    print_table("A noisy stack as an array / Zstandard", ["size", "write", "read"], [row])

    headings = ["MB of TIFF", "seconds to .vvc", "peak MB", "seconds to TIFF", "peak MB"]
    print_table("Long stacks", headings, (long_stack(planes, glow) for planes in PLANE_COUNTS))


if __name__ == "__main__":
    main()
