"""Time the JavaScript: its decoder beside Python's, or a page of pictures beside its PNG twin."""

import argparse
import shutil
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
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
    "context": {"lossless": True, "coding": "context"},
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
WITHOUT_KERNEL = "delete globalThis.WebAssembly;"

VISITS = 5
BYTES_PER_SECOND = 10_000_000 / 8
PACKET = 1 << 14
TIME_UNTIL_SHOWN = """async () => {
    await Promise.all(Array.from(document.images, (image) => image.decode()));
    return performance.now();
}"""


class Seconds(NamedTuple):
    python: float
    warm: float
    cold: float
    """The time of the first call in a Node process, including its compiler's threads."""


def seconds_for(data: bytes, script: str) -> Seconds:
    python, javascript = list[float](), list[float]()
    with tempfile.NamedTemporaryFile() as file:
        Path(file.name).write_bytes(data)
        command = ["node", "-e", script, SAMPLES / "web" / "vvc.js", file.name]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as node:
            while len(javascript) < TURNS or sum(javascript) < LEAST_SECONDS:
                node.stdin.write(b"\n")
                node.stdin.flush()
                javascript.append(float(node.stdout.readline()))
                start = time.process_time()
                loaded(data)
                python.append(time.process_time() - start)
    return Seconds(min(python), min(javascript), javascript[0])


def rows_of(folders: list[Path], goals: list[str], script: str) -> Iterator[list[object]]:
    for folder in folders:
        images = list(map(plain_pixels, images_in(folder)))
        for goal in goals:
            times = [seconds_for(saved(image, "VVC", **GOALS[goal]), script) for image in images]
            warm = [each.warm / each.python for each in times]
            cold = geometric_mean(each.cold / each.python for each in times)
            medians = (1000 * median(column) for column in zip(*times, strict=True))
            yield [folder.name, goal, len(times), geometric_mean(warm), max(warm), cold, *medians]


class SlowLine(ThreadingHTTPServer):
    """A server whose answers all take turns on one line of limited speed."""

    def __init__(self, files: dict[str, bytes]) -> None:
        super().__init__(("127.0.0.1", 0), SlowAnswer)
        self.files, self.turn = files, threading.Lock()


class SlowAnswer(BaseHTTPRequestHandler):
    server: SlowLine

    def do_GET(self) -> None:
        data = self.server.files.get(self.path[1:], b"")
        self.send_response(200)
        self.send_header("Content-Length", str(len(data)))
        self.send_header("Cache-Control", "max-age=3600")
        self.end_headers()
        with suppress(ConnectionError):
            for packet in (data[at : at + PACKET] for at in range(0, len(data), PACKET)):
                with self.server.turn:
                    time.sleep(len(packet) / BYTES_PER_SECOND)
                self.wfile.write(packet)

    def log_message(self, *_: object) -> None:
        pass


def page_row(folder: Path) -> list[object]:
    """Time a page of all pictures in a folder, as PNG and as .vvc, with an empty cache."""
    from playwright.sync_api import sync_playwright

    images = list(map(plain_pixels, images_in(folder)))
    files = {"vvc-img.js": (SAMPLES / "web" / "vvc-img.js").read_bytes()}
    times, sizes = {"png": list[float](), "vvc": list[float]()}, []
    for kind, options in ("png", {"optimize": True}), ("vvc", GOALS["exact"]):
        made = {
            f"{n}.{kind}": saved(each, kind.upper(), **options) for n, each in enumerate(images)
        }
        tags = ['<script src="vvc-img.js"></script>'] * (kind == "vvc")
        tags += [f'<img src="{name}" width="300">' for name in made]
        files |= {**made, f"{kind}.html": "".join(["<!doctype html>", *tags]).encode()}
        sizes.append(sum(map(len, made.values())))
    with SlowLine(files) as server, sync_playwright() as playwright:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for kind in [*times] * VISITS:
            with browser.new_page() as page:
                page.goto(f"http://127.0.0.1:{server.server_port}/{kind}.html", timeout=0)
                times[kind].append(page.evaluate(TIME_UNTIL_SHOWN))
        server.shutdown()
    png, vvc = map(min, times.values())
    return [folder.name, len(images), *sizes, png, vvc, vvc / png]


def main(folders: list[Path], goals: list[str], plain: bool, page: bool) -> None:
    if page:
        headings = ["folder", "files", "PNG bytes", "VVC bytes", "PNG ms", "VVC ms", "VVC / PNG"]
        print_table("A page in Chromium, over 10 Mbit/s", headings, map(page_row, folders))
        return
    ratios = ["warm / Python", "worst file", "cold / Python"]
    medians = [f"median ms: {name}" for name in Seconds._fields]
    headings = ["folder", "saved with", "files", *ratios, *medians]
    script = WITHOUT_KERNEL * plain + READER
    print_table("Decoding in Node", headings, rows_of(folders, goals, script))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--goals", nargs="+", choices=GOALS, default=["exact"])
    parser.add_argument("--plain", action="store_true", help="decode without WebAssembly")
    parser.add_argument("--page", action="store_true", help="time a page in place of the decoder")
    main(**vars(parser.parse_args()))
