"""Files that a decoder must read. The expected pixels are those that went in, where it is exact."""

import io
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

import vvformat
from recipes import forge
from recipes.forge import DEFLATE, MODES, PLAIN, STORED, VALUE_BYTES, file, header, number

SAMPLES = Path(__file__).parents[2]
CODINGS = ("plain", "deflate", "context")
WIDE_DTYPES = {"1": "?", "I;16": "<u2", "I": "<i4", "F": "<f4"}

Case = tuple[str, bytes, bytes]
"""A valid case: a name, the file's bytes, and the pixels that it must decode to."""

ODD = forge.Tree(
    (3, 4),
    "L",
    [[0], [0, 2, 1, 2], [3, 0, 1, 1, 3, 0, 1, 1, 2, 3, 4, 0]],
    [b"\x00", b"\x50", b"\x50", b"\xff", b"\x07"],
)
"""A valid tree that the encoder would never make.

It has two equal types, two equal values, a value that occurs only outside the image, and references
that are not in the order of first use.
"""


def cases() -> Iterator[Case]:
    for recipe in (_modes, _sizes, _pictures, _frames, _metadata, _oddities):
        yield from recipe()


def pattern(mode: str, size: tuple[int, int], seed: int = 0) -> np.ndarray[Any, Any]:
    """Return pixels with flat, repeated, smooth and random areas, using every bit of a value."""
    (width, height), rng = size, np.random.default_rng(seed)
    y, x = np.indices((height, width))
    colours = rng.integers(0, 256, (6, VALUE_BYTES[mode]), np.uint8)
    colours[:2] = [[0], [255]]
    data = colours[np.where(y % 16 < 4, 2, (x // 2 + y % 3) % 6)]
    data[(x + y) % 32 > 20] += (3 * x + y).astype(np.uint8)[(x + y) % 32 > 20, None]
    rough = (rng.random((height, width)) < 0.3) & (x % 24 > 16)
    data[rough] = rng.integers(0, 256, data[rough].shape)
    pixels = (data & 1 if mode == "1" else data).view(WIDE_DTYPES.get(mode, "u1"))
    return pixels[..., 0] if pixels.shape[2] == 1 else pixels


def written(pixels: Any, mode: str | None, coding: str, **goal: Any) -> bytes:
    stream = io.BytesIO()
    tree = vvformat.encode(pixels, mode=mode, coding=coding, **(goal or {"lossless": True}))
    vvformat.write(tree, stream)
    return stream.getvalue()


def _modes() -> Iterator[Case]:
    for mode in MODES:
        name, pixels = "mode-" + mode.replace(";", ""), pattern(mode, (45, 38))
        for coding in CODINGS:
            yield f"{name}-{coding}", written(pixels, mode, coding), pixels.tobytes()
        raw = pattern(mode, (5, 7)).tobytes() + pattern(mode, (5, 7), seed=1).tobytes()
        body = forge.run_of_bits(raw, 1, spare=1) if mode == "1" else raw
        yield f"{name}-stored", file(header((5, 7), mode, STORED, frames=2), ("B", body)), raw


def _sizes() -> Iterator[Case]:
    for size in ((1, 1), (2, 1), (1, 2), (3, 3), (4, 4), (1, 67), (130, 2), (33, 31)):
        pixels = pattern("RGB", size)
        for coding in CODINGS[: 2 if max(size) <= 2 else 3]:
            name = f"size-{size[0]}x{size[1]}-{coding}"
            yield name, written(pixels, "RGB", coding), pixels.tobytes()
    line = (np.arange(100_000) // 7001).astype(np.uint8)[None]
    for coding in CODINGS:
        yield f"size-100000x1-{coding}", written(line, "L", coding), line.tobytes()


def _pictures() -> Iterator[Case]:
    with Image.open(SAMPLES / "photo.png") as opened:
        photo = np.asarray(opened)[70:141, 180:263]
    y, x = np.indices((260, 260))
    rng = np.random.default_rng(0)
    tiles = rng.integers(0, 4, (12, 16, 16), np.uint8) * np.uint8(80)
    exact = {
        "photo": photo,
        "photo-16-bit": photo[..., 0].astype(np.uint16) * 251 + photo[..., 2],
        "many-types": np.dstack([x % 256, y % 256, x // 256 + y // 256]).astype(np.uint8),
        "random-tiles": vvformat.Tree.from_tiles(tiles, rng.integers(0, 12, (15, 21))).render(),
    }
    for name in ("text", "interface", "chart", "tiles"):
        with Image.open(SAMPLES / f"{name}.png") as opened:
            exact[name] = np.asarray(opened)[:250, :390]
    for name, pixels in exact.items():
        yield f"{name}-context", written(pixels, None, "context"), pixels.tobytes()
    yield "photo-deflate", written(photo, None, "deflate"), photo.tobytes()
    for coding in CODINGS:  # In these, one type is used both inside the image and across its edge.
        drawn = vvformat.encode(photo, v=6).render().tobytes()
        yield f"lossy-edges-{coding}", written(photo, None, coding, v=6), drawn


def _frames() -> Iterator[Case]:
    frames = [pattern("RGB", (40, 24)) for _ in range(5)]
    for step in (1, 2, 4):
        frames[step][5:9, 6 * step : 6 * step + 7] = (255, 0, 0)
    pages = [pattern("L", (9, 20)), pattern("RGBA", (21, 6)), pattern("RGBA", (21, 6), seed=1)]
    for coding in CODINGS:
        for name, arrays in (("frames", frames), ("parts", pages)):
            stream, (first, *others) = io.BytesIO(), map(Image.fromarray, arrays)
            options = {"lossless": True, "coding": coding, "duration": 250, "loop": 3}
            first.save(stream, "VVC", save_all=True, append_images=others, **options)
            yield f"{name}-{coding}", stream.getvalue(), b"".join(a.tobytes() for a in arrays)


def _metadata() -> Iterator[Case]:
    exif = b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0\x06\0\0\0\0\0\0\0"  # orientation 6
    everything = [
        ("l", number(2)),
        ("T", number(0x50)),
        ("i", zlib.compress(b"any bytes pass for a profile")),
        ("e", zlib.compress(exif)),
        ("x", zlib.compress(b"<x:xmpmeta xmlns:x='adobe:ns:meta/'/>")),
        ("m", zlib.compress(b"a comment \xff")),
        ("t", zlib.compress("Title\0<b>Ωμέγα</b> 地図\0empty\0\0".encode())),
        ("r", struct.pack("<2d", 300, 72.5)),
        ("g", struct.pack("<d", 0.45455)),
        ("c", struct.pack("<8d", 0.3127, 0.329, 0.64, 0.33, 0.3, 0.6, 0.15, 0.06)),
        ("s", b"\x01"),
        ("n", bytes([1, 13, 0, 1])),
        ("d", number(40_500)),
    ]
    yield "metadata", file(ODD.header(PLAIN), *everything, ODD.plain()), ODD.pixels()
    scale = struct.pack("<4sIHHHIII3d", b"II*\0", 8, 1, 33550, 12, 3, 26, 0, 30, 30, 0)
    more = [
        ("p", zlib.compress(b"\x1c\x02\x78\0\x09A caption")),
        ("o", zlib.compress(scale)),
        ("v", bytes(range(24))),
        ("u", struct.pack(">2I", 10_000_000, 2_500_000)),
        ("k", b"\5"),
    ]
    yield "metadata-press-map-hdr", file(ODD.header(PLAIN), *more, ODD.plain()), ODD.pixels()
    indices = bytes([0, 1, 2, 3, 200, 1])
    palettes = {
        "rgb": [("P", b"\3\xff\0\0\0\xff\0\0\0\xff")],
        "rgba": [("P", b"\4\xff\0\0\x80\0\xff\0\xff")],
        "alphas": [("A", b"\0\x80"), ("P", b"\3" + bytes(range(256)) * 3), ("T", number(200))],
        "empty": [("P", b"\3"), ("A", b"")],
        "compact": [("Q", zlib.compress(b"\3" + bytes([255, 1, 0, 0, 255, 1, 9, 0, 250])))],
        "compact-rgba": [("Q", zlib.compress(b"\4" + bytes([1, 1, 2, 2, 3, 3, 128, 127])))],
        "compact-empty": [("Q", zlib.compress(b"\4"))],
    }
    for name, chunks in palettes.items():
        yield f"palette-{name}", file(header((3, 2), "P", STORED), *chunks, ("B", indices)), indices


def _oddities() -> Iterator[Case]:
    """Yield valid files that vvformat itself never writes."""
    pixels = ODD.pixels()
    yield "odd-types-plain", file(ODD.header(PLAIN), ODD.plain(spare=1)), pixels
    for level in (0, 9):
        body = ODD.deflate(spare=1, level=level)
        yield f"odd-types-deflate-{level}", file(ODD.header(DEFLATE), body), pixels
    unknown = [("z", b"anything"), ("a", b""), ("z", b"again")]
    yield "unknown-chunks", file(ODD.header(PLAIN), *unknown, ODD.plain()), pixels
    fields = bytes([1, 0, 1, STORED, 2]) + number(2, 5) + number(1, 2) + number(1, 3)
    chunks = (b"H" + number(len(fields), 5) + fields, b"B" + number(2, 2) + b"\7\11")
    yield "long-numbers", forge.SIGNATURE + b"".join(map(forge.checksummed, chunks)), b"\7\11"
