"""Compare albums with folders of files: size and time, growth in git, and many members.

python benchmarks/albums.py [FOLDER...]     each a collection of PNG files
"""

import io
import random
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path

from common import in_a_fresh_process, loaded, megabytes, print_table, time_ratio, timed
from PIL import Image, ImageDraw

import vvformat
from vvformat.study.trials import saved

UPDATES, CHANGED_EACH_TIME = 20, 3
FEW, MANY = 2000, 20_000
VVCONVERT = Path(sys.executable).with_name("vvconvert")


def tar_with_xz(files: Mapping[str, bytes]) -> int:
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w:xz") as archive:
        for name, data in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return len(stream.getvalue())


def files_in(folder: Path) -> dict[str, bytes]:
    return {p.relative_to(folder).as_posix(): p.read_bytes() for p in sorted(folder.rglob("*.png"))}


def read_together(path: Path, names: list[str]) -> None:
    with vvformat.Album(path) as album:
        for name in names:
            album[name]


def read_apart(path: Path, names: list[str]) -> None:
    for name in names:
        read_together(path, [name])


def beside_folders(folder: Path, path: Path) -> list[object]:
    files = files_in(folder)
    images = {name: loaded(data) for name, data in files.items()}
    colours = [image.convert("RGBA") for image in images.values()]
    webps, webp_time = timed(lambda: [saved(c, "WEBP", lossless=True, exact=True) for c in colours])
    _, write_time = timed(lambda: vvformat.write_album(images, path))
    order = random.Random(0).sample(list(files), len(files))

    def read_pngs(names: list[str]) -> None:
        for name in names:
            loaded(files[name])

    raw = {name: saved(image, "PNG", compress_level=0) for name, image in images.items()}
    apart = sum(len(saved(image, "VVC", lossless=True)) for image in images.values())
    sizes = (
        path.stat().st_size,
        apart,
        sum(map(len, files.values())),
        tar_with_xz(files),
        tar_with_xz(raw),
    )
    return [
        f"{folder.name} ({len(files)})",
        *(size / sum(map(len, webps)) for size in sizes),
        write_time / webp_time,
        time_ratio(lambda: read_together(path, order), lambda: read_pngs(order)),
        time_ratio(lambda: read_apart(path, order[:8]), lambda: read_pngs(order[:8]), 3),
    ]


def growth_in_git(folder: Path, scratch: Path) -> list[object]:
    """Return a row that compares how git repositories of PNG files and of an album grow.

    Each update draws a new line of text on three pictures.
    """
    pngs, albums = scratch / f"{folder.name}-png", scratch / f"{folder.name}-album"
    for name, data in files_in(folder).items():
        (pngs / name).parent.mkdir(parents=True, exist_ok=True)
        (pngs / name).write_bytes(data)
    albums.mkdir()

    def git(repository: Path, *arguments: str) -> None:
        identity = ["-c", "user.name=benchmark", "-c", "user.email=benchmark@example.invalid"]
        subprocess.run(
            ["git", *identity, *arguments], cwd=repository, check=True, capture_output=True
        )

    def commit() -> None:
        subprocess.run(
            [VVCONVERT, "--quiet", "-r", pngs, "--album", albums / "all.vvc"], check=True
        )
        for repository in (pngs, albums):
            for arguments in (["init"], ["add", "."], ["commit", "-m", "Update"]):
                git(repository, *arguments)

    def packed_size(repository: Path) -> int:
        git(repository, "gc", "--prune=now")
        return sum(pack.stat().st_size for pack in repository.glob(".git/objects/pack/*.pack"))

    commit()
    first, rng = [packed_size(pngs), packed_size(albums)], random.Random(0)
    for update in range(UPDATES):
        for path in rng.sample(sorted(pngs.rglob("*.png")), CHANGED_EACH_TIME):
            image = loaded(path.read_bytes())
            ink = 1 if image.mode == "P" else "black"
            ImageDraw.Draw(image).text(
                (4, rng.randrange(image.height // 2)), f"Update {update}", ink
            )
            image.save(path)
        commit()
    grown = [packed_size(pngs) - first[0], packed_size(albums) - first[1]]
    return [folder.name, *(f"{size // 1000:,}" for size in (*first, *grown)), grown[1] / grown[0]]


class Masks(Mapping[str, Image.Image]):
    """Synthetic segmentation masks, each drawn on demand so that they take no memory."""

    def __init__(self, count: int) -> None:
        self._count = count

    def __getitem__(self, name: str) -> Image.Image:
        rng, image = random.Random(name), Image.new("P", (256, 256))
        for _ in range(12):
            circle = rng.randrange(256), rng.randrange(256), rng.randrange(8, 60)
            ImageDraw.Draw(image).regular_polygon(
                circle, rng.randrange(3, 12), rng.random() * 90, rng.randrange(20)
            )
        image.putpalette(random.Random(0).randbytes(768))
        return image

    def __iter__(self) -> Iterator[str]:
        return (f"train/{number:06}.png" for number in range(self._count))

    def __len__(self) -> int:
        return self._count


def packing(count: int, path: Path) -> list[float]:
    """Pack `count` masks. Return the seconds a member, the peak MB, and the bytes a member."""
    start = time.perf_counter()
    vvformat.write_album(Masks(count), path)
    return [(time.perf_counter() - start) / count, megabytes("VmHWM"), path.stat().st_size / count]


def many_members(scratch: Path) -> Iterator[tuple[str, float]]:
    few, many, names = scratch / "few.vvc", scratch / "many.vvc", list(Masks(FEW))[::10]
    figures = in_a_fresh_process(packing, FEW, few), in_a_fresh_process(packing, MANY, many)
    labels = "time to pack a member", "peak memory to pack", "bytes for a member"
    yield from ((label, b / a) for label, a, b in zip(labels, *figures, strict=True))
    with vvformat.Album(few) as small, vvformat.Album(many) as large:
        ratio = time_ratio(lambda: list(map(large.get, names)), lambda: list(map(small.get, names)))
    yield "time to read a member", ratio
    opening = (partial(read_apart, path, names[:8]) for path in (many, few))
    yield "time to open and read one", time_ratio(*opening)


def main() -> None:
    folders = list(map(Path, sys.argv[1:]))
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        sizes = ["album", ".vvc files", "PNG files", "tar.xz of PNG", "tar.xz of raw PNG"]
        times = ["write / WebP", "read all / PNG", "open and read one / one PNG"]
        rows = (beside_folders(folder, scratch / "album.vvc") for folder in folders)
        print_table("Size / lossless WebP, and times", ["", *sizes, *times], rows)
        headings = ["", "PNG at first", "album at first", "PNG grew", "album grew", "album / PNG"]
        rows = (growth_in_git(folder, scratch) for folder in folders)
        print_table(f"KB of a git repository, over {UPDATES} updates", headings, rows)
        print_table(f"{MANY:,} members / {FEW:,}", ["", "ratio"], many_members(scratch))


if __name__ == "__main__":
    main()
