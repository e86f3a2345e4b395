"""PNG's chunks, with pypng as the judge."""

import io
import struct
import zlib
from pathlib import Path

import numpy as np
import png
import pytest
from PIL import Image

from tests.support import SAMPLES, SRGB, loaded, picture, same, saved


def chunks_in(name):
    return list(png.Reader(bytes=Path(name).read_bytes()).chunks())


def write(*extra, chunks=None):
    header, *rest = chunks or png.Reader(bytes=saved(picture(), "PNG")).chunks()
    with open("a.png", "wb") as file:
        png.write_chunks(file, [header, *extra, *rest])


CARRIED = [
    (b"gAMA", struct.pack(">I", 45455)),
    (b"cHRM", struct.pack(">8I", 31270, 32900, 64000, 33000, 30000, 60000, 15000, 6000)),
    (b"sRGB", b"\1"),
    (b"cICP", b"\x09\x10\0\1"),
    (b"mDCV", bytes(range(24))),
    (b"cLLI", bytes(range(8))),
    (b"sBIT", b"\5\6\5"),
    (b"pHYs", struct.pack(">2IB", 3780, 2835, 1)),
    (b"tEXt", b"Author\0one"),
    (b"tEXt", b"Author\0another"),
    (b"iTXt", "Title\0\0\0\0\0地図".encode()),
]


def test_colour_chunks_and_text_come_back_byte_for_byte(converted):
    write(*CARRIED)
    assert converted("a.png")[0].notes == converted("a.vvc", to="png", out_dir="b")[0].notes == ()
    assert chunks_in("b/a.png")[1:-2] == CARRIED


@pytest.mark.parametrize(
    "source", [lambda: "a.png", lambda: io.BytesIO(Path("a.png").read_bytes())]
)
def test_saving_through_pillow_keeps_the_chunks_that_it_skips(source):
    write(*CARRIED)
    with Image.open(source()) as image:
        info = loaded(saved(image)).info
    assert [info[name] for name in ("cicp", "mdcv", "clli", "sbit")] == [c[1] for c in CARRIED[3:7]]


@pytest.mark.parametrize(
    ("chunk", "note"),
    [
        ((b"npTc", b"nine patch"), "PNG's chunk 'npTc' is left out"),
        ((b"oFFs", bytes(range(9))), "PNG's chunk 'oFFs' is left out"),
        ((b"ab1d", b"x"), "PNG's chunk 'ab1d' is left out"),
        ((b"tRNS", b"\0"), "PNG's chunk 'tRNS', which is malformed, is left out"),
        ((b"gAMA", b"\1"), "PNG's chunk 'gAMA', which is malformed, is left out"),
        ((b"iCCP", b"x\0\0no zlib"), "PNG's chunk 'iCCP', which is malformed, is left out"),
        ((b"iTXt", b"Title\0\0\0fi\0\0Kartta"), "the language of the text 'Title' is left out"),
    ],
)
def test_a_chunk_that_is_not_carried_is_named(converted, chunk, note):
    write(chunk)
    result, (frame,) = converted("a.png")
    assert (len(result.notes), result.exact, same(frame, picture())) == (1, True, True)
    assert note in result.notes[0]


def test_what_screenshots_and_plots_have_gives_no_warning(converted):
    write((b"iDOT", bytes(28)), (b"bKGD", bytes(6)), (b"tIME", bytes(7)), (b"sBIT", b"\x08" * 3))
    assert converted("a.png")[0].notes == ()
    write((b"deBG", b"0123456789ABCDEF"), (b"oFFs", bytes(9)))
    assert converted("a.png")[0].notes == ()
    assert converted(SAMPLES / "chart.png", out_dir=".")[0].notes == ()


def test_what_pillow_refuses_and_viewers_open_converts(converted):
    long_text = b"Notes\0\0" + zlib.compress(b"x" * 2_000_000)
    write((b"zTXt", long_text), (b"iCCP", b"sRGB\0\0" + zlib.compress(SRGB)))
    Path("a.png").write_bytes(Path("a.png").read_bytes().replace(b"sRGB\0\0", b"sRGC\0\0")[:-12])
    result, (frame,) = converted("a.png")
    assert result.notes == (
        "PNG's chunk 'iCCP', whose checksum is wrong, is left out",
        "the PNG has no end, so metadata that followed its pixels may be missing",
    )
    assert (same(frame, picture()), len(frame.info["Notes"])) == (True, 2_000_000)


def test_a_wrong_checksum_of_the_pixels_is_not_called_exact(converted):
    data = saved(picture(), "PNG")
    Path("a.png").write_bytes(data[:-13] + bytes([data[-13] ^ 1]) + data[-12:])
    result, _ = converted("a.png")
    assert (result.exact, "checksum of PNG's chunk 'IDAT'" in result.notes[0]) == (False, True)


@pytest.mark.parametrize(("alpha", "exact"), [(255, True), (51, False)])
def test_apples_variant_converts(converted, alpha, exact):
    rows = (b"\0" + bytes([0, alpha // 3, alpha, alpha]) * 2) * 2  # blue first, and premultiplied
    header = b"IHDR", struct.pack(">2I5B", 2, 2, 8, 6, 0, 0, 0)
    pixels = b"IDAT", zlib.compress(rows)[2:-4]
    write(header, chunks=[(b"CgBI", b"P\0 \2"), pixels, (b"IEND", b"")])
    result, (frame,) = converted("a.png")
    assert (frame.getpixel((1, 1)), result.exact) == ((255, 85, 0, alpha), exact)


@pytest.mark.parametrize("depth", [1, 2, 4, 8])
@pytest.mark.parametrize("key", [0, 1, -1])
def test_a_transparent_grey_of_any_depth_stays_transparent(converted, depth, key):
    with open("a.png", "wb") as file:
        writer = png.Writer(4, 1, greyscale=True, bitdepth=depth, transparent=key % 2**depth)
        writer.write(file, [[0, 1, 2 % 2**depth, 2**depth - 1]])
    alphas = next(png.Reader(bytes=Path("a.png").read_bytes()).asRGBA8()[2])[3::4]
    result, (frame,) = converted("a.png")
    assert (result.exact, result.notes) == (True, ())
    for image in (frame, loaded(saved(loaded("a.png")))):
        assert image.convert("RGBA").getchannel("A").tobytes() == bytes(alphas)


def test_indices_past_a_short_palette_are_not_cut(converted):
    image = Image.fromarray(np.array([[0, 1, 200]], np.uint8))
    image.putpalette(bytes(range(6)))
    image.save("a.vvc")
    converted("a.vvc", to="png")
    assert list(next(png.Reader(bytes=Path("a.png").read_bytes()).read()[2])) == [0, 1, 200]
