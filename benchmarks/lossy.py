"""Lossy .vvc beside JPEG, WebP and AVIF: sizes at equal PSNR, times, and rate-distortion curves."""

import argparse
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import numpy as np
from common import images_in, plain_pixels, print_table, timed
from PIL import Image

from vvformat.study.comparison import LOSSY
from vvformat.study.plots import plot_curves
from vvformat.study.trials import Trial, saved, try_format

MOST_SIZE = (1024, 768)
PEER_QUALITIES = (5, 25, 50, 70, 85, 96)
STEPS = (-4, 0, 4)
"""Decibels around the PSNR that is asked for."""


def size_at(curve: list[Trial], psnr: float) -> float:
    """Interpolated; the curve's nearest end where it does not get there."""
    decibels, sizes = zip(*sorted((trial.psnr, trial.bytes) for trial in curve), strict=True)
    return float(np.exp(np.interp(psnr, decibels, np.log(sizes))))


def time_ratios(image: Image.Image, psnr: float) -> list[float]:
    data, once = timed(lambda: saved(image, "VVC", quality=80))
    peers = [timed(partial(saved, image, codec))[1] for codec in LOSSY]
    by_psnr = timed(lambda: saved(image, "VVC", psnr=psnr))[1]
    by_size = timed(lambda: saved(image, "VVC", max_bytes=len(data) // 2))[1]
    return [*(once / peer for peer in peers), by_psnr / once, by_size / once]


def main(folder: Path, psnr: float, plot: Path | None) -> None:
    sizes, times, panels = [], [], []
    for path in images_in(folder):
        image = plain_pixels(path).convert("RGB")
        image = image.crop((0, 0, *map(min, image.size, MOST_SIZE)))
        ours = [try_format(image, "VVC", "", psnr=psnr + step) for step in STEPS]
        curves = [
            [try_format(image, codec, "", quality=q, **options) for q in PEER_QUALITIES]
            for codec, options in LOSSY.items()
        ]
        # Overshooting is no merit, so the peers are asked for the goal and not for more.
        goals = zip(ours, STEPS, strict=True)
        sizes.append([[t.bytes / size_at(c, psnr + step) for c in curves] for t, step in goals])
        times.append(time_ratios(image, psnr))
        panels.append((path.name, [*ours, *(trial for curve in curves for trial in curve)]))

    means = np.exp(np.log(sizes).mean(axis=0))
    rows = [(f"{psnr + step:g} dB", *row) for step, row in zip(STEPS, means, strict=True)]
    print_table(f"{folder.name}: size at equal PSNR", ["", *(f"/ {c}" for c in LOSSY)], rows)
    names = [*(f"quality 80 / {c}" for c in LOSSY), "psnr / quality 80", "max_bytes / quality 80"]
    columns = zip(names, zip(*times, strict=True), strict=True)
    rows = [(name, geometric_mean(column), max(column)) for name, column in columns]
    print_table(f"{folder.name}: time to write", ["", "mean", "worst"], rows)
    if plot:
        plot_curves(panels).save(plot)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--psnr", type=float, default=36)
    parser.add_argument("--plot", type=Path, help="draw the curves to this PNG")
    main(**vars(parser.parse_args()))
