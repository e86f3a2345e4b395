"""How the lossy encoders' time and memory grow with the pixels of a photograph."""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
from common import SAMPLES, in_a_fresh_process, megabytes, print_table, timed
from PIL import Image, ImageOps

from vvformat.study.trials import saved


def large_photo(path: Path, megapixels: float) -> Image.Image:
    """Tile copies of a photograph, each with its own tint and grain so that no blocks repeat."""
    height = round((megapixels * 1e6 / 1.5) ** 0.5)
    large, rng = Image.new("RGB", (3 * height // 2, height)), np.random.default_rng(0)
    with Image.open(path) as opened:
        small = np.asarray(opened.convert("RGB"))
    for top in range(0, large.height, len(small) - 1):
        for left in range(0, large.width, small.shape[1] - 1):
            copy = small * rng.uniform(0.8, 1.1, 3) + rng.normal(0, 1, small.shape)
            large.paste(Image.fromarray(copy.clip(0, 255).astype(np.uint8)), (left, top))
    return large


def measure(path: Path, megapixels: float, options: dict[str, Any]) -> tuple[float, float]:
    """Return the seconds to encode a large photograph, and the peak MB of the whole process."""
    image = large_photo(path, megapixels)
    # This imports SciPy before the timing starts.
    saved(image.crop((0, 0, 64, 64)), "VVC", quality=50)
    return timed(lambda: saved(image, "VVC", **options))[1], megabytes("VmHWM")


def main(photo: Path) -> None:
    with Image.open(photo) as opened:
        grey = ImageOps.fit(opened.convert("L"), (512, 512))
    ours = timed(lambda: saved(grey, "VVC", v=256, coding="plain"))[1]
    published = timed(lambda: saved(grey, "VVC", v=256, coding="plain", method="paper"))[1]
    print(f"V=256 on 512x512: {ours / published:.2f} times the time of the published recipe")

    rows = []
    for name, value, megapixels in (("v", 1024, 12), ("quality", 80, 24)):
        small, _ = in_a_fresh_process(measure, photo, megapixels / 10, {name: value})
        large, memory = in_a_fresh_process(measure, photo, megapixels, {name: value})
        rows.append((f"{name}={value}", megapixels, large / small, round(memory)))
    headings = "", "megapixels", "time / that of a tenth of the pixels", "peak MB"
    print_table("Large photographs", headings, rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("photo", type=Path, nargs="?", default=SAMPLES / "photo.png")
    main(parser.parse_args().photo)
