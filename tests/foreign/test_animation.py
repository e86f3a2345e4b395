"""What each frame shows, for how long and how often, with Chromium as the judge."""

import struct
import zlib
from itertools import product
from pathlib import Path

import numpy as np
import png
import pytest
from PIL import Image, features

from tests.judges import Shown
from tests.support import picture, saved
from vvformat.cli import convert_files

BOXES = [(0, 0, 12, 10), (2, 2, 8, 8), (4, 0, 12, 6), (0, 4, 6, 10)]
DELAYS = [50, 120, 20, 1000]
AVIF = pytest.param("avif", marks=pytest.mark.skipif("avif" not in features.modules, reason="old"))


def as_shown(frames):
    pixels = [np.asarray(frame.convert("RGBA")) for frame in frames]
    return Shown(pixels, [f.info["duration"] for f in frames], frames[0].info.get("loop", 1))


def agree(a, b):
    return a.looks_like(b) and (a.durations, a.plays) == (b.durations, b.plays)


def patches(channels, values):
    rng = np.random.default_rng(1)
    return [rng.choice(values, (y1 - y0, x1 - x0, channels)) for x0, y0, x1, y1 in BOXES]


def apng(kind, disposal, blend, plays=3):
    """Written from the specification. Kind 3 has a palette with alphas, and kind 0 a key."""
    tables = {
        0: [(b"tRNS", b"\0\2")],
        3: [(b"PLTE", bytes(range(40, 256)) * 3 + bytes(120)), (b"tRNS", b"\0\x80\xff")],
    }
    header = struct.pack(">2I5B", 12, 10, 8, kind, 0, 0, 0)
    chunks = [(b"IHDR", header), *tables.get(kind, ()), (b"acTL", struct.pack(">2I", 4, plays))]
    pixels = patches({0: 1, 2: 3, 3: 1, 4: 2, 6: 4}[kind], np.array([0, 1, 2, 128, 255], "u1"))
    for number, ((x0, y0, x1, y1), patch, delay) in enumerate(
        zip(BOXES, pixels, DELAYS, strict=True)
    ):
        place = max(0, 2 * number - 1), x1 - x0, y1 - y0, x0, y0
        chunks.append((b"fcTL", struct.pack(">5I2H2B", *place, delay, 1000, disposal, blend)))
        data = zlib.compress(b"".join(b"\0" + row.tobytes() for row in patch))
        chunks.append(
            (b"fdAT", struct.pack(">I", 2 * number) + data) if number else (b"IDAT", data)
        )
    with open("a.png", "wb") as file:
        png.write_chunks(file, [*chunks, (b"IEND", b"")])


def gif(disposal, key, repeats, first):
    """Written from the specification, with a clear code before every pixel."""
    data = b"GIF89a" + struct.pack("<2H3B", 12, 10, 0xF6, 1, 0) + bytes(range(128)) * 3
    if repeats is not None:
        data += b"!\xff\x0bNETSCAPE2.0\3\1" + struct.pack("<HB", repeats, 0)
    frames = list(zip(BOXES, patches(1, np.array([0, 9, 33, 100], "u1")), DELAYS, strict=True))
    for (x0, y0, x1, y1), patch, delay in frames[first:]:
        data += b"!\xf9\4" + struct.pack("<BHBB", disposal << 2 | key, delay // 10, 9, 0)
        data += b"," + struct.pack("<4H2B", x0, y0, x1 - x0, y1 - y0, 0, 7)
        data += b"".join(bytes([2, 128, index]) for index in patch.ravel()) + b"\1\x81\0"
    Path("a.gif").write_bytes(data + b";")


def webp(flags, alpha):
    def chunk(tag, data):
        return tag + struct.pack("<I", len(data)) + data + bytes(len(data) % 2)

    def triples(*numbers):
        return b"".join(number.to_bytes(3, "little") for number in numbers)

    data = chunk(b"VP8X", bytes([2 | alpha << 4, 0, 0, 0]) + triples(11, 9))
    data += chunk(b"ANIM", b"\1\2\3\xff\2\0")
    pixels = patches(3 + alpha, np.array([0, 128, 255], "u1"))
    for (x0, y0, x1, y1), patch, delay in zip(BOXES, pixels, DELAYS, strict=True):
        place = triples(x0 // 2, y0 // 2, x1 - x0 - 1, y1 - y0 - 1, delay) + bytes([flags])
        data += chunk(b"ANMF", place + saved(Image.fromarray(patch), "WEBP", lossless=True)[12:])
    Path("a.webp").write_bytes(chunk(b"RIFF", b"WEBP" + data))


@pytest.fixture
def check(converted, chromium):
    """The .vvc shows what the source does, and so does the source's format written from it."""

    def there_and_back(name):
        result, frames = converted(name)
        assert (result.exact, result.notes) == (True, ())
        shown = chromium(name)
        assert agree(as_shown(frames), shown)
        result, _ = converted("a.vvc", to=Path(name).suffix, out_dir="back")
        assert result.notes == ()
        assert agree(chromium(result.output), shown)

    return there_and_back


@pytest.mark.parametrize("kind", [0, 2, 3, 4, 6])
def test_an_apng_is_blended_and_disposed_of_as_in_a_browser(check, kind):
    for disposal, blend in product(range(3), range(2)):
        apng(kind, disposal, blend)
        check("a.png")


@pytest.mark.parametrize("disposal", range(5))
def test_a_gif_is_disposed_of_and_repeated_as_in_a_browser(check, disposal):
    for key, (repeats, first) in product(range(2), ((None, 0), (0, 1), (2, 0))):
        gif(disposal, key, repeats, first)
        check("a.gif")


@pytest.mark.parametrize("flags", range(4))
def test_a_webp_is_blended_and_disposed_of_as_in_a_browser(check, flags):
    for alpha in range(2):
        webp(flags, alpha)
        check("a.webp")


@pytest.mark.parametrize("plays", [None, 0, 1, 3])
@pytest.mark.parametrize("to", ["png", "gif", "webp", AVIF])
@pytest.mark.parametrize("mode", ["1", "L", "P", "RGB", "RGBA"])
def test_repeated_frames_durations_and_plays_reach_every_format(
    converted, chromium, mode, to, plays
):
    frames = [Image.new("RGBA", (16, 16)) for _ in BOXES]
    for frame, box in zip(frames, [BOXES[1], *BOXES[1:]], strict=True):
        frame.paste("white", box)
    first, *others = (
        frame.convert("RGB").convert(mode) if mode != "RGBA" else frame for frame in frames
    )
    first.save("a.vvc", append_images=others, duration=DELAYS, loop=plays, lossless=True)
    (result,) = convert_files(["a.vvc"], to=to)
    shown = chromium(f"a.{to}")
    expected = Shown([np.asarray(f.convert("RGBA")) for f in (first, *others)], DELAYS, None)
    assert shown.looks_like(expected, within=12 if to == "avif" else 0)
    assert (shown.durations, shown.plays, result.notes) == (
        DELAYS,
        1 if plays is None else plays,
        (),
    )
    back = as_shown(converted(f"a.{to}", out_dir="again")[1])
    assert (back.durations, back.plays) == (shown.durations, shown.plays)


@pytest.mark.parametrize(("given", "kept"), [(1000 / 60, 20), (11, 20), (34, 30), (45, 50)])
def test_a_gif_gets_the_nearest_delay_that_a_browser_honours(converted, chromium, given, kept):
    picture("L").save("a.vvc", append_images=[picture("L", seed=1)], duration=given)
    (note,) = converted("a.vvc", to="gif")[0].notes
    assert note == f"GIF does not keep the durations as they are: {given:.5g} ms becomes {kept} ms"
    assert chromium("a.gif").durations == [kept, kept]


def test_an_animation_of_over_256_colours_is_exact_if_each_frame_adds_few(converted, chromium):
    frames = np.zeros((3, 30, 20, 3), np.uint8)
    for number in range(3):
        frames[number:, 10 * number : 10 * number + 10] = np.random.default_rng(number).integers(
            1, 255, (10, 20, 3)
        )
    first, *others = map(Image.fromarray, frames)
    first.save("a.vvc", append_images=others, duration=50, lossless=True)
    assert converted("a.vvc", to="gif")[0].exact
    assert np.array_equal(np.array(chromium("a.gif").frames)[..., :3], frames)


def test_frames_of_16_bits_keep_their_values_in_an_apng(converted):
    frames = np.full((2, 16, 16), 1000, "u2")
    frames[1, 3, 4], frames[1, 9, 9] = 5, 2000
    Image.fromarray(frames[0]).save("a.vvc", append_images=[Image.fromarray(frames[1])])
    assert converted("a.vvc", to="png")[0].exact
    chunks = list(png.Reader(bytes=Path("a.png").read_bytes()).chunks())
    assert struct.unpack(">4I", chunks[-3][1][4:20]) == (6, 7, 4, 3)
    header = struct.pack(">2I", 6, 7) + chunks[0][1][8:]
    with open("patch.png", "wb") as file:
        png.write_chunks(file, [(b"IHDR", header), (b"IDAT", chunks[-2][1][4:]), chunks[-1]])
    rows = png.Reader(bytes=Path("patch.png").read_bytes()).read()[2]
    assert np.array_equal(list(rows), frames[1, 3:10, 4:10])


def test_an_apngs_still_image_is_kept_and_reported(converted):
    picture().save("a.png", save_all=True, append_images=[picture(seed=1)], default_image=True)
    result, frames = converted("a.png")
    assert (len(frames), "becomes the first frame" in result.notes[0]) == (2, True)


@pytest.mark.parametrize(("stray", "notes"), [(b"\7\7", 1), (b"!\xf9\0", 0)])
def test_stray_bytes_in_a_gif_cost_no_frame(converted, chromium, stray, notes):
    gif(1, 0, 0, 0)
    shown = chromium("a.gif")
    front, control, back = Path("a.gif").read_bytes().rpartition(b"!\xf9\4")
    Path("a.gif").write_bytes(front + stray + control + back)
    result, frames = converted("a.gif")
    assert (len(result.notes), agree(as_shown(frames), shown)) == (notes, True)


@pytest.mark.parametrize("to", [AVIF])
def test_a_turned_animation_becomes_an_upright_avif(chromium, to):
    tags = Image.Exif()
    tags[274] = 6
    wedges = [Image.fromarray(255 * np.tri(18, 24, shift, "u1")) for shift in (0, 5)]
    wedges[0].save("a.vvc", append_images=wedges[1:], duration=50, exif=tags)
    assert convert_files(["a.vvc"], to=to)[0].notes == ()
    turned = [np.rot90(wedge.convert("RGBA"), -1) for wedge in wedges]
    assert chromium("a.avif").looks_like(Shown(turned, [], 1), within=8)


def test_pages_that_differ_in_size_once_turned_make_no_gif(converted):
    turned = picture()
    turned.info["xmp"] = b'<x tiff:Orientation="6"/>'
    picture().save("a.vvc", append_images=[turned])
    assert "pages of different sizes" in converted("a.vvc", to="gif")[0].reason
