"""Timing, memory and tables for the benchmarks. Memory is measured on Linux only."""

import io
import multiprocessing
import re
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from itertools import chain
from pathlib import Path
from typing import Any, TypeVar

from PIL import Image

import vvformat

vvformat.register()

SAMPLES = Path(__file__).parent.parent / "samples"
PATIENCE_SECONDS = 1.0
"""`timed` stops repeating once its runs have taken this long in all."""

T = TypeVar("T")


def timed(action: Callable[[], T], repeats: int = 5) -> tuple[T, float]:
    """Return the action's result, and its best time in seconds over up to `repeats` runs."""
    times = list[float]()
    while len(times) < repeats and sum(times) < PATIENCE_SECONDS:
        start = time.perf_counter()
        result = action()
        times.append(time.perf_counter() - start)
    return result, min(times)


def time_ratio(action: Callable[[], object], peer: Callable[[], object], turns: int = 10) -> float:
    """Return the best time of `action` divided by that of `peer`.

    They run alternately, so that both meet the same load on the machine.
    """
    times = [(timed(action, 1)[1], timed(peer, 1)[1]) for _ in range(turns)]
    ours, theirs = map(min, zip(*times, strict=True))
    return ours / theirs


def megabytes(field: str, process: int | str = "self") -> float:
    """Return a process's resident memory in MB: "VmHWM" for the peak, "VmRSS" for the present."""
    found = re.search(rf"{field}:\s*(\d+)", Path(f"/proc/{process}/status").read_text())
    return int(found[1]) * 1024 / 1e6 if found else 0.0


def reset_peak() -> None:
    Path("/proc/self/clear_refs").write_text("5")


def in_a_fresh_process(function: Callable[..., T], *arguments: Any) -> T:
    """Call the function in a new process, so that earlier work does not distort its memory use."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def images_in(folder: Path) -> Iterator[Path]:
    extensions = Image.registered_extensions().keys() - {".vvc"}
    return (path for path in sorted(folder.iterdir()) if path.suffix.lower() in extensions)


def plain_pixels(path: Path) -> Image.Image:
    """Load an image without metadata or a palette, so that every format stores the same thing."""
    with Image.open(path) as opened:
        mode = opened.mode if opened.mode in ("1", "L") else "RGB"
        image = opened.convert("RGBA" if opened.has_transparency_data else mode)
    image.info = {}
    return image


def print_table(title: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a table in Markdown."""
    print(f"\n{title}\n")
    for row in chain([headings, ["---"] * len(headings)], rows):
        cells = (f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in row)
        print(f"| {' | '.join(cells)} |", flush=True)


def loaded(data: bytes) -> Image.Image:
    image = Image.open(io.BytesIO(data))
    image.load()
    return image
