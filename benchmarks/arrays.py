"""Compare .vvc in Zarr with its default Zstandard, Blosc and crackle, on label volumes.

python benchmarks/arrays.py FOLDER     of .npz files, each with a 3-D array called `labels`
"""

import lzma
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import crackle
import numcodecs.blosc
import numpy as np
import zarr
from common import print_table, timed
from zarr.codecs import BloscCodec

SIDE = 64
CODECS: dict[str, dict[str, Any]] = {
    "Zstandard": {},
    ".vvc": {"serializer": {"name": "vvc"}, "compressors": None},
    **{
        f".vvc, {coding}": {
            "serializer": {"name": "vvc", "configuration": {"coding": coding}},
            "compressors": None,
        }
        for coding in ("quick", "deflate")
    },
    "Blosc": {"compressors": BloscCodec()},
}

Figures = tuple[float, float, float]
"""The size in bytes, the seconds to write, and the seconds to read."""


def in_zarr(labels: Any, chunks: tuple[int, ...], threads: int, options: dict[str, Any]) -> Figures:
    store: dict[str, Any] = {}
    numcodecs.blosc.use_threads = False
    with zarr.config.set({"async.concurrency": threads}):
        array = zarr.create_array(
            store, shape=labels.shape, dtype=labels.dtype, chunks=chunks, **options
        )
        write = timed(lambda: array.__setitem__(..., labels))[1]
        back, read = timed(lambda: array[...])
    assert np.array_equal(back, labels)
    return sum(len(value) for key, value in store.items() if key != "zarr.json"), write, read


def by_crackle(labels: Any, chunks: tuple[int, ...], threads: int, *, smallest: bool) -> Figures:
    """Measure crackle chunk by chunk, outside Zarr, which has no codec for it.

    `smallest` turns on crackle's Markov model, and compresses the result with xz.
    """
    corners = product(*(range(0, n, side) for n, side in zip(labels.shape, chunks, strict=True)))
    boxes = (labels[tuple(map(slice, at, np.add(at, chunks)))] for at in corners)
    pieces = [np.asfortranarray(box.T.astype(f"u{box.itemsize}")) for box in boxes if box.any()]
    within = threads if len(pieces) == 1 else 1

    def write(piece: Any) -> bytes:
        data = crackle.compress(piece, markov_model_order=5 * smallest, parallel=within)
        return lzma.compress(data) if smallest else data

    def read(data: bytes) -> Any:
        return crackle.decompress(lzma.decompress(data) if smallest else data, parallel=within)

    with ThreadPoolExecutor(threads) as pool:
        files, writing = timed(lambda: list(pool.map(write, pieces)))
        return sum(map(len, files)), writing, timed(lambda: list(pool.map(read, files)))[1]


def figures(labels: Any, chunks: tuple[int, ...], threads: int) -> dict[str, Figures]:
    found = {name: in_zarr(labels, chunks, threads, options) for name, options in CODECS.items()}
    found["crackle"] = by_crackle(labels, chunks, threads, smallest=False)
    found["crackle, then xz"] = by_crackle(labels, chunks, threads, smallest=True)
    return found


def main() -> None:
    volumes = [np.load(path)["labels"] for path in sorted(Path(sys.argv[1]).glob("*.npz"))]
    headings = ["", "size", "write", "read", "write, 2 threads", "read, 2 threads"]
    for title, most in (("Whole volumes", sys.maxsize), (f"Chunks of side {SIDE}", SIDE)):
        ratios: dict[str, list[Any]] = {}
        for labels in volumes:
            chunks = tuple(min(most, length) for length in labels.shape)
            one, two = (figures(labels, chunks, threads) for threads in (1, 2))
            peer = [*one["Zstandard"], *one["Zstandard"][1:]]
            for name in one:
                ratios.setdefault(name, []).append(np.divide([*one[name], *two[name][1:]], peer))
        rows = ([name, *map(geometric_mean, np.transpose(each))] for name, each in ratios.items())
        print_table(f"{title} / Zstandard on one thread", headings, rows)


if __name__ == "__main__":
    main()
