"""Valid files with a layer. vvformat gives the expected pixels, and a second decoder must agree."""

import io
import random
from collections.abc import Iterator
from typing import Any

from PIL import Image, ImageDraw, ImageSequence

from recipes import forge
from recipes.forge import STORED, file, header, patch_list
from recipes.valid import SAMPLES, Case


def cases() -> Iterator[Case]:
    for name, data in (*_encoded(), *_forged()):
        frames = ImageSequence.Iterator(Image.open(io.BytesIO(data)))
        assert "W" in dict(forge.chunks_of(data)), name
        yield f"layer-{name}", data, b"".join(frame.tobytes() for frame in frames)


def _saved(image: Image.Image, **options: Any) -> bytes:
    stream = io.BytesIO()
    image.save(stream, "VVC", **options)
    return stream.getvalue()


def _encoded() -> Iterator[tuple[str, bytes]]:
    with Image.open(SAMPLES / "photo.png") as opened:
        photo = opened.crop((150, 60, 301, 179))
    yield "quality", _saved(photo, quality=60)
    yield "psnr", _saved(photo, psnr=33)
    yield "fine", _saved(photo.crop((0, 0, 64, 48)), quality=97)
    yield "grey", _saved(photo.convert("L"), psnr=35)
    for mode in ("LA", "RGBA"):
        faded = photo.convert(mode).crop((0, 0, 70, 45))
        faded.putalpha(Image.linear_gradient("L").resize(faded.size))
        yield mode, _saved(faded, quality=70)
    page = Image.new("RGB", (280, 170), "#fafafa")
    ImageDraw.Draw(page).text((8, 20), "Text stays\nin the tree", "navy", font_size=14)
    outline = Image.new("L", photo.size)
    ImageDraw.Draw(outline).rounded_rectangle((0, 0, 150, 118), 12, 255)
    page.paste(photo, (107, 23), outline)
    yield "page", _saved(page, quality=60)
    moved = photo.copy()
    moved.paste(photo.crop((0, 0, 30, 25)), (71, 50))
    yield "frames", _saved(photo, append_images=[photo, moved, moved.rotate(180)], quality=40)


def _forged() -> Iterator[tuple[str, bytes]]:
    """Yield layers of random bytes, which reach values and overflows that no photograph does."""
    rng = random.Random(0)
    for size in ((1, 1), (2, 9), (17, 1), (8, 8), (35, 19), (66, 41)):
        for mode in ("L", "RGB"):
            streams = [rng.randbytes(length) for length in (3, 40, 700, 1500)]
            patches = [(0, 0, *size, frame, 1, len(each)) for frame, each in enumerate(streams)]
            chunks = (
                patch_list(bytes(len(mode)), *patches),
                _blank(size, mode),
                ("L", b"".join(streams)),
            )
            yield (
                f"random-{mode}-{size[0]}x{size[1]}",
                file(header(size, mode, forge.PLAIN, 4, flags=0), *chunks),
            )
    values = b"".join(rng.choices((b"\7\0", b"\7\x80", b"\7\xff", b"\x08\xff"), k=2 * 9 * 6))
    streams = [rng.randbytes(90), b"", b"\xff" * 60]
    patches = [(0, 0, 6, 5, 0, 2, 90), (3, 2, 5, 4, 1, 1, 0), (4, 1, 2, 2, 0, 2, 60)]
    head, body = header((9, 6), "LA", STORED, 2, flags=0), ("B", values)
    yield "overlapping", file(head, patch_list(b"\7", *patches), body, ("L", b"".join(streams)))
    yield "empty", file(head, patch_list(b"\7"), body, ("L", b""))


def _blank(size: tuple[int, int], mode: str) -> forge.Chunk:
    """Return a plain body in which every value is 0."""
    return "B", forge.numbers(*[1] * forge.levels_of(size)) + bytes(len(mode))
