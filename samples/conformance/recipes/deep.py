"""Deep colour, ranks, stacks, the zipped coding, and the chunks that came with them."""

import struct
import zlib
from collections.abc import Iterator

import numpy as np
from skimage import data as photographs

from recipes import arrays, invalid, valid
from recipes.forge import QUICK, STORED, ZIPPED, file, header, numbers
from recipes.quick import Pixels, body_of
from recipes.valid import pattern

RANKED, STACK = 0x20, 0x40
CHANNELS = {"I;16": 1, "LA;16": 2, "RGB;16": 3, "RGBA;16": 4}


def _case(
    name: str, frames: list[Pixels], mode: str, *chunks: tuple[str, bytes], **fields: object
) -> valid.Case:
    head = header(frames[0].shape[1::-1], mode, QUICK, len(frames))
    data = file(head, *chunks, ("B", body_of(frames, mode, **fields)))
    return name, data, b"".join(frame.tobytes() for frame in frames)


def _grainy(channels: int, size: tuple[int, int] = (70, 66), top: int = 0) -> Pixels:
    """Return a photograph of 16 bits with grain that grows to the right, and a flat corner."""
    (width, height), rng = size, np.random.default_rng(top)
    photograph = photographs.chelsea()[100 + top :, 150:][:height, :width, [1, 0, 2, 1][:channels]]
    grain = rng.normal(0, 1, photograph.shape) * np.geomspace(1, 5000, width)[:, None]
    pixels = (photograph * 257.0 + grain).clip(0, 65535).astype("<u2")
    pixels[: height // 3, : width // 4] = 513
    return pixels[..., 0] if channels == 1 else pixels


def _zipped(data: bytes, stride: int) -> tuple[str, bytes]:
    planes = b"".join(data[start::stride] for start in range(stride))
    return "B", bytes([stride]) + zlib.compress(planes)


def _ranked(count: int, table: bytes, mode: str = "I;16") -> bytes:
    """Return a file whose ranks are 0, 1, 2 and 3, with this table of levels."""
    body = body_of([np.arange(4, dtype="u1").reshape(1, 4)], "L")
    payload = bytes([body[0] | RANKED]) + numbers(count, len(table)) + table + body[1:]
    return file(header((4, 1), mode, QUICK), ("B", payload))


def valid_cases() -> Iterator[valid.Case]:
    for mode, channels in CHANNELS.items():
        name, pixels = mode.replace(";", ""), _grainy(channels)
        yield _case(f"deep-{name}", [pixels], mode, levels=0)
        yield _case(f"ranked-{name}", [pixels & 0xFFC0], mode)
        yield _case(f"ranked-few-{name}", [(pixels[:30] >> 8) * 257], mode)
        frames = [_grainy(channels, (30, 21), top) for top in (0, 1, 1)]
        yield _case(f"deep-frames-{name}", frames, mode, levels=0)
    drawing = pattern("RGB", (45, 38)).astype("<u2") * 251
    yield _case("deep-drawing", [drawing], "RGB;16", ("K", drawing[0, 0].tobytes()), levels=0)
    yield _case("deep-tiles", [_grainy(3)], "RGB;16", tile_size=(64, 64))
    yield _case("deep-1x1", [np.array([[[1, 2, 65535]]], "<u2")], "RGB;16", levels=0)
    signed = _grainy(1, (40, 30)).astype("<i4") - 30000
    yield _case("ranked-I", [signed], "I")
    yield _case("ranked-F", [(signed / 7).astype("<f4")], "F")
    past = _ranked(2, zlib.compress(bytes([0xFF, 3, 0xFF, 0])))
    yield "ranked-past-the-end", past, np.array([65535, 2, 2, 2], "<u2").tobytes()
    z, y, x = np.indices((6, 41, 50))
    labels = (np.hypot(y - 20 + z, x - 25) // (7 + z // 2) + (x + z > 40)).astype("u1")
    yield _case("stack-labels", list(labels), "L")
    yield _case("stack-bilevel", list(labels % 2 == 0), "1")
    yield _case("stack-I", list(labels.astype("<i4") * 1_000_003), "I", levels=0)
    yield _case("stack-one-row", list(labels[:, 20:21]), "L")
    yield _case("stack-tiles", list(np.dstack([labels, labels])), "L", tile_size=(64, 64))
    yield _case("stack-L", [(_grainy(1, top=top) >> 8).astype("u1") for top in range(3)], "L")
    for mode, stride in (("1", 1), ("L", 1), ("RGB", 3), ("F", 8)):
        pixels = pattern(mode, (12, 7))
        data = (np.packbits(pixels, bitorder="little") if mode == "1" else pixels).tobytes()
        coded = file(header((12, 7), mode, ZIPPED), _zipped(data, stride))
        yield f"zipped-{mode}", coded, pixels.tobytes()
    chunks = [("f", b""), ("w", b"\3"), ("b", struct.pack("<2d", 9.5, 4.75)), ("j", b"\4")]
    yield "stack-metadata", file(header((1, 1), "I", STORED), *chunks, ("B", b"abcd")), b"abcd"
    yield _case("array-in-colour", [_grainy(3, (6, 5))], "RGB;16", arrays.chunk(3, 0, (5, 6, 3)))


def invalid_cases() -> Iterator[invalid.Case]:
    def stored(mode: str, data: bytes, *chunks: tuple[str, bytes]) -> bytes:
        return file(header((1, 1), mode, STORED), *chunks, ("B", data))

    def deep(*chunks: tuple[str, bytes], mode: str = "RGB;16", form: int = 0) -> bytes:
        body = body_of([_grainy(CHANNELS[mode], (6, 5))], mode, levels=0)
        return file(header((6, 5), mode, QUICK), *chunks, ("B", bytes([body[0] | form]) + body[1:]))

    def zipped(chunk: tuple[str, bytes]) -> bytes:
        return file(header((3, 2), "L", ZIPPED), chunk)

    table = zlib.compress(bytes(8))
    yield "deep", "stored", "a deep mode has the stored coding", stored("RGB;16", bytes(6))
    yield "misfit", "key-deep", "chunk T is in a deep mode", deep(("T", b"\0"))
    yield (
        "misfit",
        "key-shallow",
        "chunk K is in mode RGB",
        stored("RGB", bytes(3), ("K", bytes(6))),
    )
    yield (
        "misfit",
        "key-alpha",
        "chunk K is in a mode with alpha",
        deep(("K", bytes(6)), mode="LA;16"),
    )
    yield (
        "misfit",
        "array-channels",
        "the channels are no axis",
        deep(arrays.chunk(3, 0, (3, 5, 6))),
    )
    yield "malformed", "key", "chunk K has 5 bytes", deep(("K", bytes(5)))
    yield "malformed", "first-only", "chunk f is not empty", stored("L", b"a", ("f", b"a"))
    yield "malformed", "sample-type", "chunk j has no dtype", stored("L", b"a", ("j", b"\x0c"))
    yield "quick-form", "stack", "colour is marked as a stack", deep(form=STACK)
    yield "quick-form", "ranked", "mode L is ranked", _ranked(4, table, "L")
    yield "quick-form", "no-levels", "there are no levels", _ranked(0, zlib.compress(b""))
    yield "quick-form", "levels", "there are too many levels", _ranked(65537, table)
    yield "quick-levels", "short", "a level is missing", _ranked(5, table)
    yield "quick-levels", "long", "a level is left over", _ranked(3, table)
    yield "zlib", "levels", "the table of levels is cut short", _ranked(4, table[:-1])
    cut = file(header((4, 1), "I;16", QUICK), ("B", bytes([RANKED]) + numbers(4, 99) + table))
    yield "quick-table", "levels", "the table of levels runs past the body", cut
    yield "stride", "zero", "the stride is 0", zipped(("B", b"\0" + zlib.compress(bytes(6))))
    yield "stride", "uneven", "the stride does not divide", zipped(_zipped(bytes(6), 4))
    yield "stride", "missing", "the body is empty", zipped(("B", b""))
    yield "length", "zipped-short", "a byte is missing", zipped(_zipped(bytes(5), 1))
    yield "length", "zipped-long", "a byte is left over", zipped(_zipped(bytes(7), 1))
    yield "zlib", "zipped", "the stream is cut short", zipped(("B", _zipped(bytes(6), 1)[1][:-1]))
    slices = body_of([np.zeros((4, 4), "u1")] * 2, "L")
    many = file(header((4096, 4096), "L", QUICK, 65), ("B", slices))
    yield "limit-types", "stack", "a stack has too many pixels", many
