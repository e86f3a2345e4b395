"""Compare lossy .vvc with JPEG, WebP, AVIF and JPEG XL: sizes at equal fidelity, and times."""

import argparse
import io
from collections.abc import Callable
from functools import partial
from itertools import cycle
from pathlib import Path
from statistics import geometric_mean

import imagecodecs
import numpy as np
from common import images_in, loaded, plain_pixels, print_table, timed
from PIL import AvifImagePlugin, Image, ImageDraw
from ssimulacra2 import compute_ssimulacra2

from vvformat.study.plots import plot_curves
from vvformat.study.trials import Trial, run_trial, saved, try_format

MOST_SIZE = (1024, 768)
QUALITIES = (5, 25, 50, 70, 85, 96)
OUR_QUALITIES = (35, 50, 65, 75, 85)
DISTANCES = (12, 6, 3.5, 2, 1, 0.4)
STEPS = (-4, 0, 4)
"""The offsets in dB from the requested PSNR at which sizes are compared."""
SCORES = (65, 78)
"""The SSIMULACRA2 scores at which sizes are compared."""

FOR_PSNR = {
    "JPEG": {"optimize": True},
    "WebP": {},
    "AVIF": {"subsampling": "4:4:4", "advanced": {"tune": "psnr"}},
}
FOR_THE_EYE = FOR_PSNR | {"AVIF": {}}
PEERS = (*FOR_PSNR, "JPEG XL")


def peer_curves(image: Image.Image, settings: dict[str, dict[str, object]]) -> list[list[Trial]]:
    curves = [
        [try_format(image, codec, "", quality=q, **options) for q in QUALITIES]
        for codec, options in settings.items()
    ]
    write = partial(imagecodecs.jpegxl_encode, np.asarray(image), lossless=False)
    jpeg_xl = (partial(write, distance=distance) for distance in DISTANCES)
    return [
        *curves,
        [run_trial(image, "JPEG XL", "", each, imagecodecs.jpegxl_decode) for each in jpeg_xl],
    ]


def sizes_at(
    curve: list[Trial], fidelity: Callable[[Trial], float], goals: list[float]
) -> list[float]:
    """Interpolate the size in bytes at each goal. A goal beyond the curve gets its nearest end."""
    reached, sizes = zip(*sorted((fidelity(trial), trial.bytes) for trial in curve), strict=True)
    return list(np.exp(np.interp(goals, reached, np.log(sizes))))


def score(image: Image.Image, trial: Trial) -> float:
    files = (io.BytesIO(saved(each, "BMP")) for each in (image, Image.fromarray(trial.pixels)))
    return float(compute_ssimulacra2(*files))


def time_ratios(image: Image.Image, psnr: float) -> list[float]:
    data, once = timed(lambda: saved(image, "VVC", quality=80))
    avif, avif_once = timed(lambda: saved(image, "AVIF"))
    jpeg, jpeg_once = timed(lambda: saved(image, "JPEG"))
    read = [timed(partial(loaded, each))[1] for each in (data, avif, jpeg)]
    by_psnr = timed(lambda: saved(image, "VVC", psnr=psnr))[1]
    by_size = timed(lambda: saved(image, "VVC", max_bytes=len(data) // 2))[1]
    return [
        once / avif_once,
        once / jpeg_once,
        read[0] / read[1],
        read[0] / read[2],
        by_psnr / once,
        by_size / once,
    ]


def with_photograph(page: Image.Image, photo: Image.Image) -> Image.Image:
    """Paste a photograph on the page, with round corners and a caption, off any block grid."""
    photo = photo.crop((0, 0, min(480, page.width // 2), min(420, page.height // 2)))
    ImageDraw.Draw(photo).text((14, 10), "Taken on a Tuesday", "white", font_size=15)
    outline = Image.new("L", photo.size)
    ImageDraw.Draw(outline).rounded_rectangle((0, 0, photo.width - 1, photo.height - 1), 12, 255)
    page.paste(photo, (page.width // 2 - 37, 91), outline)
    return page


def main(folder: Path, psnr: float, eye: bool, photos: Path | None, plot: Path | None) -> None:
    AvifImagePlugin.DEFAULT_MAX_THREADS = 1
    sizes, times, panels = [], [], []
    goals = [psnr + step for step in STEPS]
    insets = cycle(images_in(photos)) if photos else None
    for path in images_in(folder):
        image = plain_pixels(path).convert("RGB")
        image = image.crop((0, 0, *map(min, image.size, MOST_SIZE)))
        if insets:
            image = with_photograph(image, plain_pixels(next(insets)).convert("RGB"))
        ours, curves = (
            [try_format(image, "VVC", "", psnr=goal) for goal in goals],
            peer_curves(image, FOR_PSNR),
        )
        # Exceeding the goal earns no credit, so the other formats are measured at the goal itself.
        theirs = [sizes_at(curve, lambda trial: trial.psnr, goals) for curve in curves]
        ratios = np.array([trial.bytes for trial in ours]) / theirs
        if eye:
            by_quality = [try_format(image, "VVC", "", quality=q) for q in OUR_QUALITIES]
            found = [
                sizes_at(curve, partial(score, image), list(SCORES))
                for curve in (by_quality, *peer_curves(image, FOR_THE_EYE))
            ]
            ratios = np.hstack([ratios, np.array(found[0]) / found[1:]])
        sizes.append(ratios.T)
        times.append(time_ratios(image, psnr))
        panels.append((path.name, [*ours, *(trial for curve in curves for trial in curve)]))

    names = [*(f"{goal:g} dB" for goal in goals), *(f"SSIMULACRA2 {each}" for each in SCORES)]
    rows = [
        (name, *row) for name, row in zip(names, np.exp(np.log(sizes).mean(axis=0)), strict=False)
    ]
    print_table(f"{folder.name}: size at equal fidelity", ["", *(f"/ {c}" for c in PEERS)], rows)
    names = [f"{what} / {peer}" for what in ("write", "read") for peer in ("AVIF", "JPEG")]
    columns = zip(
        [*names, "psnr / quality", "max_bytes / quality"], zip(*times, strict=True), strict=True
    )
    rows = [(name, geometric_mean(column), max(column)) for name, column in columns]
    print_table(f"{folder.name}: time at quality 80", ["", "mean", "worst"], rows)
    if plot:
        plot_curves(panels).save(plot)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--psnr", type=float, default=36)
    parser.add_argument("--eye", action="store_true", help="compare by SSIMULACRA2 too")
    parser.add_argument("--photos", type=Path, help="lay one from this folder on each image")
    parser.add_argument("--plot", type=Path, help="draw the curves to this PNG")
    main(**vars(parser.parse_args()))
