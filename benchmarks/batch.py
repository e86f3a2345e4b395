"""Measure vvconvert on batches: the gain from a second core, memory, and one small file's cost."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import SAMPLES, megabytes, print_table, timed
from PIL import Image

BATCH_SECONDS = 60
VVCONVERT = Path(sys.executable).with_name("vvconvert")


def copies(source: Path, count: int) -> Path:
    folder = source.with_name(f"{source.stem}-{count}")
    folder.mkdir()
    for number in range(count):
        os.link(source, folder / f"{number}.png")
    return folder


def convert(*arguments: object) -> tuple[float, float]:
    """Run vvconvert. Return the seconds that it took, and the peak MB of its main process."""
    start, peak = time.perf_counter(), 0.0
    command = [VVCONVERT, "--quiet", "-rf", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            peak = max(peak, megabytes("VmHWM", process.pid))
            time.sleep(0.005 + (time.perf_counter() - start) / 200)
    if process.returncode:
        sys.exit("vvconvert failed")
    return time.perf_counter() - start, peak


def main(folder: Path) -> None:
    photo, small = Path(shutil.copy(SAMPLES / "photo.png", folder)), folder / "small.png"
    with Image.open(SAMPLES / "interface.png") as opened:
        opened.crop((0, 0, 64, 64)).save(small)
    each = (convert(copies(photo, 12), "-j1")[0] - convert(copies(photo, 2), "-j1")[0]) / 10
    batch = copies(photo, max(13, round(BATCH_SECONDS / each)))
    gain = convert(batch, "-j1")[0] / convert(batch, "-j2")[0]
    few, many = (convert(copies(small, count))[1] for count in (1000, 10_000))
    alone = timed(lambda: convert(small))[1] / timed(lambda: convert("--version"))[1]
    rows = [
        ("-j2 on a batch of a minute: times as fast as -j1", gain),
        ("Peak memory for 10,000 small files / that for 1,000", many / few),
        ("One small file: time / that of `vvconvert --version`", alone),
    ]
    print_table("Batches", ("", "measured"), rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
