"""Measure the costliest files that we know how to build within each set of limits.

Each kind of file has one size parameter, which is made as large as the limits and 100 KB allow.
"""

import argparse
import io
import random
import sys
import time
import zlib
from bisect import bisect_left
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from itertools import product

import numpy as np
from common import SAMPLES, in_a_fresh_process, megabytes, print_table
from PIL import Image, ImageSequence

import vvformat
from vvformat.codings.quick import writing
from vvformat.codings.quick.layout import CodedTile
from vvformat.codings.quick.sources import RasterSource
from vvformat.file.album.reading import parts_in
from vvformat.file.reading import read_parts
from vvformat.modes import mode_named
from vvformat.tree.raster import Raster

sys.path.append(str(SAMPLES / "conformance"))
from recipes import forge, forge_albums, quick
from recipes.references import Chain

MOST_BYTES, QUICK_SIDE = 100_000, 2048
PRESETS = {"uploads": vvformat.Limits.for_uploads(), "default": vvformat.Limits()}


def flat(side: int, frames: int = 1, mode: str = "RGBA", *more: forge.Chunk) -> list[forge.Chunk]:
    """Return the chunks of a square picture of one colour, with `more` chunks before its body."""
    body = b"\1" * forge.levels_of((side, side)) + bytes(len(mode))
    return [forge.header((side, side), mode, forge.PLAIN, frames), *more, ("B", body)]


def many_parts(count: int) -> list[forge.Chunk]:
    more = forge.header((1, 1), "L", forge.PLAIN, flags=forge.MORE_PARTS), ("B", b"\1\0")
    return [*more * (count - 1), *flat(1, 1, "L")]


def texts(length: int) -> list[forge.Chunk]:
    pairs = b"k\0\0" * 65_535 + b"k\0" + b"a" * 4096 * length + "\U0001f600\0".encode()
    return flat(1, 1, "L", ("t", zlib.compress(pairs)))


def plain_types(frames: int) -> list[forge.Chunk]:
    """Return a plain file with many types. A level takes no bytes if each reference is new."""
    counts = [frames * 4**level for level in range(3)]
    data = b"\2" + bytes(counts[-1] // 2 - 1) + b"\0\1"
    return [forge.header((8, 8), "L", forge.PLAIN, frames), ("B", forge.numbers(*counts, 2) + data)]


def deflate_types(frames: int) -> list[forge.Chunk]:
    counts = [frames * 4**level for level in range(8)]
    marks = b"".join(b"\xff" * ((count + 7) // 8) for count in counts)
    data = zlib.compress(marks + b"\1" + bytes(counts[-1] // 2 - 1) + bytes(4))
    head = forge.header((256, 256), "RGBA", forge.DEFLATE, frames)
    return [head, ("B", forge.numbers(*counts, 1) + data)]


def respelled_blocks(frames: int) -> list[forge.Chunk]:
    """Return a file whose stream rejects every guess, and so codes one block again and again."""
    counts = [min(4096, frames * 4**level) for level in range(10)]
    body = forge.numbers(*counts, frames * (4**8 // 3), 1) + b"\xff" * (MOST_BYTES - 100)
    return [forge.header((512, 512), "RGBA", forge.CONTEXT, frames), ("B", body)]


def new_values(rows: int) -> list[forge.Chunk]:
    """Return a file of distinct pixels, each taking dozens of decisions but hardly a bit."""
    y, x = np.mgrid[: 64 * rows, :1024]
    pixels = np.dstack([x, y, x >> 8 | y >> 8 << 2, x + y + (y >> 14 << 6)]).astype(np.uint8)
    stream = io.BytesIO()
    vvformat.write(vvformat.encode(pixels, lossless=True), stream, coding="context")
    return forge.chunks_of(stream.getvalue())


@cache
def spelled_tile() -> tuple[bytes, CodedTile]:
    """Return the form and the stream of a tile of new colours that take hardly a bit each."""
    y, x = np.mgrid[:QUICK_SIDE, :QUICK_SIDE]
    pixels = np.dstack([x, y, x + y, x - y]).astype(np.uint8)
    source = RasterSource(Raster.of_frames([pixels], mode_named("RGBA")))
    grid = replace(writing.grid_for(source), tile_size=(QUICK_SIDE, QUICK_SIDE))
    source.painter(grid, 0, canvases := grid.new_canvases(0))(0)
    trial = writing._Pass(canvases, grid.table_bits)  # It does not look for copies.
    trial.coder.write_to(np.empty(4 * pixels.size, np.uint32).data)
    trial.code(0, lambda rows: None)
    return bytes([grid.table_bits - 10 | quick.TILED]), trial.coded([trial.coder.flush()])


def quick_cells(tiles: int) -> list[forge.Chunk]:
    form, tile = spelled_tile()
    table = *[QUICK_SIDE // 64] * 2, *[tile.cells] * tiles, *[len(tile.stream)] * (tiles - 1)
    body = form + forge.numbers(*table) + tile.stream * tiles
    return [forge.header((QUICK_SIDE, QUICK_SIDE * tiles), "RGBA", forge.QUICK), ("B", body)]


def patches(side: int, patch: int, count: int, frames: int = 1) -> list[forge.Chunk]:
    """Return a file of `count` patches of random bytes, which overlap once they fill the frame."""
    corners = list(product(range(0, side - patch + 1, patch), repeat=2))
    length = max(0, (MOST_BYTES - 200) // count - 20)
    listed = [(*corners[n % len(corners)], patch, patch, 0, frames, length) for n in range(count)]
    layer = "L", random.Random(0).randbytes(length * count)
    return [*flat(side, frames, "RGBA", forge.patch_list(bytes(3), *listed)), layer]


def album(side: int, members: int, bases: int) -> bytes:
    """Return an album of flat members, which cycle through copies of a base with maximal tables."""
    stream, image = io.BytesIO(), Image.new("RGBA", (side, side))
    vvformat.write_album({str(number): image for number in range(50)}, stream, coding="context")
    made = forge_albums.album_of(stream.getvalue())
    (base,), member = made.commons, made.members[0]
    listed = [replace(member, name=b"%d" % n, base=1 + n % bases) for n in range(members)]
    return forge_albums.Album([base[:1] + bytes([20, 19]) + base[3:]] * bases, listed).file()


def references(side: int, members: int) -> bytes:
    """Return an album of flat members, each of which has a flat reference of its own."""
    flat = np.zeros((side, side, 4), np.uint8)
    chain = Chain().add("RGBA", flat)
    member = chain.member("", "RGBA", flat + 1, 0)
    listed = [replace(member, name=b"%d" % n, base=1 + n) for n in range(members)]
    return forge_albums.Album(chain.pieces * members, listed, [0] * members).file()


ALBUMS = {
    "album: members": partial(album, 512, 4096, 1),
    "album: bases": partial(album, 64, 4096, 300),
    "album: references": partial(references, 2048, 800),
}
"""The function that builds each kind of hostile album.

An album's work is counted as it is read, so a reader may refuse these part of the way through.
"""
KINDS: dict[str, tuple[Callable[[int], list[forge.Chunk]], int]] = {
    "one flat frame": (flat, 13_377),
    "flat frames of 512x512": (lambda count: flat(512, count), 65_536),
    "parts": (many_parts, 8000),
    "text": (texts, 1 << 14),
    "plain: types": (plain_types, 65_536),
    "deflate: types": (deflate_types, 4096),
    "context: blocks": (respelled_blocks, 2048),
    "context: values": (new_values, 700),
    "quick: cells": (quick_cells, 64),
    "layer: large patches": (lambda count: patches(5016, 4096, count), 32),
    "layer: a full frame": (lambda count: patches(5016, 1672, count), 256),
    "layer: small patches": (lambda count: patches(512, 33, count), 5000),
    "layer: small patches in 32 frames": (lambda count: patches(512, 33, count, 32), 1200),
}
"""For each kind of file, the function that builds it and the largest parameter to try."""


def costliest(kind: str, preset: str) -> bytes | None:
    if kind in ALBUMS:
        return ALBUMS[kind]()
    (build, most), limits = KINDS[kind], PRESETS[preset]
    # This kind is too slow to build for a search. `cost` raises if the limits refuse it.
    if build is new_values:
        return forge.file(*build(most if limits.work is None else 36))

    def is_refused(number: int) -> bool:
        with suppress(vvformat.VVCError):
            data = forge.file(*build(number))
            return len(data) > MOST_BYTES or not read_parts(io.BytesIO(data), limits)
        return True

    number = bisect_left(range(1, most + 1), True, key=is_refused)
    return forge.file(*build(number)) if number else None


def cost(data: bytes, preset: str) -> str:
    """Return the time and the process's peak memory to load every frame in Pillow, as text."""
    vvformat.VVCImageFile.limits, Image.MAX_IMAGE_PIXELS = PRESETS[preset], None
    assert len(data) <= MOST_BYTES
    parts_in(io.BytesIO(data), PRESETS[preset])
    start = time.perf_counter()
    with suppress(vvformat.VVCError):  # Some of these files turn out to be invalid only at the end.
        for frame in ImageSequence.Iterator(Image.open(io.BytesIO(data))):
            frame.load()
    return f"{time.perf_counter() - start:.1f} s, {megabytes('VmHWM'):.0f} MB"


def main(presets: list[str], only: str) -> None:
    def measured(kind: str, preset: str) -> str:
        data = costliest(kind, preset)
        return in_a_fresh_process(cost, data, preset) if data else "refused"

    kinds = [kind for kind in (*KINDS, *ALBUMS) if only in kind]
    rows = ((kind, *(measured(kind, preset) for preset in presets)) for kind in kinds)
    print_table("Files of up to 100 KB", ["", *presets], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--presets", nargs="+", choices=PRESETS, default=list(PRESETS))
    parser.add_argument("--only", default="", help="the kinds whose names have this in them")
    main(**vars(parser.parse_args()))
