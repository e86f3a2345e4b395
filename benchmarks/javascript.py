"""Compare the CPU times of the JavaScript and Python decoders, run in turn on the same files."""

import argparse
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean, median
from typing import NamedTuple

from common import SAMPLES, images_in, loaded, plain_pixels, print_table

from vvformat.study.trials import saved

TURNS = 12
LEAST_SECONDS = 1.5
"""The least time that Node spends on a file. A small one needs many turns to warm up the JIT."""
GOALS: dict[str, dict[str, object]] = {
    "exact": {"lossless": True},
    "quality=80": {"quality": 80},
    "quality=95": {"quality": 95},
    "psnr=38": {"psnr": 38},
}
READER = """
const VVC = require(process.argv[1]), bytes = require("node:fs").readFileSync(process.argv[2]);
require("node:readline").createInterface(process.stdin).on("line", () => {
  const start = process.cpuUsage();
  VVC.decode(bytes).parts[0].pixels();
  const { user, system } = process.cpuUsage(start);
  console.log((user + system) / 1e6);
});
"""


class Seconds(NamedTuple):
    python: float
    warm: float
    cold: float
    """The time of the first call in a Node process, including its compiler's threads."""


def seconds_for(data: bytes) -> Seconds:
    python, javascript = list[float](), list[float]()
    with tempfile.NamedTemporaryFile() as file:
        Path(file.name).write_bytes(data)
        command = ["node", "-e", READER, SAMPLES / "web" / "vvc.js", file.name]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as node:
            while len(javascript) < TURNS or sum(javascript) < LEAST_SECONDS:
                node.stdin.write(b"\n")
                node.stdin.flush()
                javascript.append(float(node.stdout.readline()))
                start = time.process_time()
                loaded(data)
                python.append(time.process_time() - start)
    return Seconds(min(python), min(javascript), javascript[0])


def rows_of(folders: list[Path], goals: list[str]) -> Iterator[list[object]]:
    for folder in folders:
        images = list(map(plain_pixels, images_in(folder)))
        for goal in goals:
            times = [seconds_for(saved(image, "VVC", **GOALS[goal])) for image in images]
            warm = [each.warm / each.python for each in times]
            cold = geometric_mean(each.cold / each.python for each in times)
            medians = (1000 * median(column) for column in zip(*times, strict=True))
            yield [folder.name, goal, len(times), geometric_mean(warm), max(warm), cold, *medians]


def main(folders: list[Path], goals: list[str]) -> None:
    ratios = ["warm / Python", "worst file", "cold / Python"]
    medians = [f"median ms: {name}" for name in Seconds._fields]
    headings = ["folder", "saved with", "files", *ratios, *medians]
    print_table("Decoding in Node", headings, rows_of(folders, goals))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--goals", nargs="+", choices=GOALS, default=["exact"])
    main(**vars(parser.parse_args()))
