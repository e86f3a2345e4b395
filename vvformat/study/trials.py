"""Write an image in one format, read it back, and measure what happened."""

import io
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from PIL import Image

import vvformat.encoder.rate  # noqa: F401  (or the first trial would be timed with its import)
from vvformat.ndarrays import Array
from vvformat.study.measures import psnr, ssim


@dataclass(frozen=True)
class Trial:
    codec: str
    setting: str
    bytes: int
    bits_per_pixel: float
    psnr: float
    ssim: float | None
    write_seconds: float
    read_seconds: float
    pixels: Array = field(repr=False)


def run_trial(
    image: Image.Image,
    codec: str,
    setting: str,
    write: Callable[[], bytes],
    read: Callable[[bytes], Array],
) -> Trial:
    start = time.perf_counter()
    data = write()
    written = time.perf_counter()
    pixels = read(data)
    times = written - start, time.perf_counter() - written
    original, rate = np.asarray(image), 8 * len(data) / (image.width * image.height)
    likeness = psnr(original, pixels), ssim(original, pixels)
    return Trial(codec, setting, len(data), rate, *likeness, *times, pixels)


def try_format(image: Image.Image, codec: str, setting: str, **options: Any) -> Trial:
    """Run a trial of one of Pillow's formats."""

    def read(data: bytes) -> Array:
        with Image.open(io.BytesIO(data)) as back:
            return np.asarray(back if back.mode == image.mode else back.convert(image.mode))

    return run_trial(image, codec, setting, lambda: saved(image, codec, **options), read)


def try_within(image: Image.Image, codec: str, budget: int, **options: Any) -> Trial:
    """Run a trial at the highest quality that fits `budget` bytes, or else at the lowest."""
    fits, too_large = 0, 101
    while too_large - fits > 1:
        quality = (fits + too_large) // 2
        if len(saved(image, codec, quality=quality, **options)) <= budget:
            fits = quality
        else:
            too_large = quality
    return try_format(image, codec, f"quality {fits}", quality=fits, **options)


def saved(image: Image.Image, codec: str, **options: Any) -> bytes:
    stream = io.BytesIO()
    image.save(stream, codec, **options)
    return stream.getvalue()
