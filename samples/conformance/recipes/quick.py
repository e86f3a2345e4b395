"""Files in the quick coding (SPEC.md, section 13). A valid one's pixels are those that went in."""

import io
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from skimage import data as photographs

from recipes import forge, invalid, valid
from recipes.forge import MODES, QUICK, file, header, numbers
from recipes.valid import pattern
from vvformat.codings.quick import sources, writing
from vvformat.modes import mode_named
from vvformat.tree.raster import Raster

Pixels = np.ndarray[Any, Any]
OPAQUE, TILED = 0x08, 0x10
WEST_SLOT = 4494
"""In a picture of one cell, kinds 3 and 4 have this slot and the next, and kind 5 follows."""


def body_of(frames: list[Pixels], mode: str, **fields: Any) -> bytes:
    """Return the body of these frames, with any field of the encoder's `TileGrid` replaced."""
    raster = Raster.of_frames(frames, mode_named(mode))
    source = (
        sources.RasterSource(raster)
        if raster.mode.is_deep
        else sources.source_of(raster.whole().skeleton, raster.mode)
    )
    if fields.get("levels") == 0:
        source.ranking = None
    body = writing.encode(source, replace(writing.grid_for(source), **fields), lambda *_: None)
    assert body is not None
    return body


def _case(name: str, frames: list[Pixels], mode: str, **fields: Any) -> valid.Case:
    head = header(frames[0].shape[1::-1], mode, QUICK, len(frames))
    data = file(head, ("B", body_of(frames, mode, **fields)))
    return f"quick-{name}", data, b"".join(frame.tobytes() for frame in frames)


def page_of_text(size: tuple[int, int]) -> Pixels:
    """Return coloured text with soft edges, whose letters repeat off the grid."""
    image, font = Image.new("RGB", size, "ivory"), ImageFont.load_default(13)
    for line, top in enumerate(range(2, size[1], 17)):
        text = "equal blocks are stored once, and copied from anywhere "[line * 5 % 23 :]
        colour = ("black", "navy", "firebrick")[line % 3]
        ImageDraw.Draw(image).text((3 * line % 11, top), text, colour, font)
    return np.asarray(image)


def valid_cases() -> Iterator[valid.Case]:
    photograph = photographs.chelsea()[100:170, 150:230]
    rng = np.random.default_rng(0)
    for mode in MODES:
        name = mode.replace(";", "")
        yield _case(f"mode-{name}", [pattern(mode, (45, 38))], mode, levels=0)
        if mode != "1":
            samples = np.dstack([photograph, photograph[::-1]])[:30, :40, : forge.VALUE_BYTES[mode]]
            pixels = samples.copy().view(valid.WIDE_DTYPES.get(mode, "u1")).squeeze()
            yield _case(f"smooth-{name}", [pixels], mode, levels=0)
    for size in ((1, 1), (1, 9), (3, 70), (4, 4), (5, 2), (130, 1)):
        frames = [pattern("RGB", size, seed) for seed in (0, 0, 1)]
        yield _case("size-{}x{}".format(*size), frames[:1], "RGB")
        yield _case("frames-{}x{}".format(*size), frames, "RGB")
    yield _case("photograph", [photograph], "RGB")
    yield _case("few-colours", [photograph & 0xFC], "RGB")
    yield _case("noise", [rng.integers(0, 256, (20, 24, 4), np.uint8)], "RGBA")
    grain = rng.normal(0, 1, (48, 64)) * np.geomspace(1, 9000, 64)
    yield _case("deep", [(grain + 30000 + 99 * np.arange(48)[:, None]).astype("<u2")], "I;16")
    page = page_of_text((260, 150))
    yield _case("opaque", [np.dstack([page[:40], np.full((40, 260), 255, np.uint8)])], "RGBA")
    for bits in (10, 13, 16):
        yield _case(f"text-{bits}-bits", [page], "RGB", table_bits=bits)
    tiles = pattern("RGBA", (8, 8 * 6)).reshape(6, 8, 8, 4)[rng.integers(0, 6, (14, 20))]
    yield _case("aligned", [np.hstack(list(np.hstack(list(tiles))))], "RGBA")
    mixed = page.copy()
    mixed[40:110, 100:180] = photograph
    yield _case("tiles", [mixed[:, :194]], "RGB", tile_size=(64, 128))
    scrolled = [mixed[top : top + 75] for top in (0, 7, 7, 30)]
    yield _case("scrolled", scrolled, "RGB")
    yield _case("scrolled-tiles", scrolled, "RGB", tile_size=(192, 64))
    stream, palette = io.BytesIO(), Image.fromarray(page[:30]).quantize(20)
    palette.save(stream, "VVC", lossless=True, coding="quick")
    yield "quick-palette", stream.getvalue(), palette.tobytes()
    # The same tree must show the same layer, whichever coding holds it.
    stream = io.BytesIO()
    Image.fromarray(photographs.chelsea()[:128, :160]).save(stream, "VVC", quality=40)
    lossy = Image.open(stream)
    stream, pixels = io.BytesIO(), lossy.tobytes()
    Image.fromarray(photographs.chelsea()[:128, :160]).save(
        stream, "VVC", quality=40, coding="quick"
    )
    yield "quick-layer", stream.getvalue(), pixels


def _file(body: bytes, size: tuple[int, int] = (45, 38), frames: int = 1) -> bytes:
    return file(header(size, "L", QUICK, frames), ("B", body))


def _starting_at(slot: int) -> bytes:
    """Return a file of one cell, whose kind is the symbol that has this slot in the prior."""
    return _file(b"\0\0" + (2**38 + slot).to_bytes(5, "little") + bytes(16), (4, 4))


def invalid_cases() -> Iterator[invalid.Case]:
    body = body_of([pattern("L", (45, 38))], "L")
    stream = io.BytesIO(body[1:])
    form, cells, data = body[0], forge.read_number(stream), stream.read()

    def changed(form: int = form, cells: int = cells, data: bytes = data) -> bytes:
        return _file(bytes([form]) + numbers(cells) + data)

    yield "quick-form", "based", "a part without a base is marked as based", changed(form | 0x80)
    yield "quick-form", "bits", "the tables have 17 bits", changed(form | 7)
    yield "quick-form", "opaque", "mode L is marked as opaque", changed(form | OPAQUE)
    tiled = bytes([TILED])
    yield "quick-tiles", "empty", "tiles have no width", _file(tiled + numbers(0, 1, cells) + data)
    yield "quick-tiles", "wide", "a tile is too wide", _file(body, (2**15 + 1, 1))
    yield "quick-tiles", "large", "a tile has too many pixels", _file(body, (4097, 4096))
    many = _file(tiled + numbers(1, 1), (64 * 2**16 + 1, 1))
    yield "quick-tiles", "many", "there are too many tiles", many
    yield "quick-table", "empty", "the body is empty", _file(b"")
    yield "quick-table", "short", "a length is missing", _file(tiled + numbers(1, 1, 0, 0), (65, 1))
    yield "quick-state", "low", "the state is too low", changed(data=bytes(5) + data[5:])
    yield (
        "quick-state",
        "high",
        "the state is too high",
        changed(data=data[:4] + b"\x80" + data[5:]),
    )
    yield "quick-short", "word", "the last word is missing", changed(data=data[:-2])
    yield "quick-short", "frame", "a frame is missing", _file(body, frames=2)
    far = _file(
        tiled + numbers(1, 1, 0, 0, 99) + body_of([np.zeros((1, 64), "u1")], "L")[2:], (65, 1)
    )
    yield "quick-short", "tile", "the second tile has no stream", far
    blank = body_of([np.zeros((4, 4), "u1")], "L")
    doubled = (int.from_bytes(blank[2:], "little") + 2**15).to_bytes(5, "little")
    yield "quick-end", "state", "the state is wrong at the end", _file(blank[:2] + doubled, (4, 4))
    yield "quick-left-over", "byte", "a byte is left over", changed(data=data + b"\0")
    yield "quick-cells", "few", "one cell too few is stated", changed(cells=cells - 1)
    yield "quick-cells", "many", "one cell too many is stated", changed(cells=cells + 1)
    yield "quick-split", "cell", "a cell is split", _starting_at(0)
    yield "quick-offset", "none", "a block takes an offset of 0", _starting_at(WEST_SLOT)
    yield "quick-offset", "far", "a block copies from too far", _starting_at(WEST_SLOT + 2)
    yield "limit-blocks", "quick", "there are too many cells", changed(cells=2**25 + 1)
    yield "limit-types", "quick", "there are too many pixels", _file(body, (4096, 4096), 13)
