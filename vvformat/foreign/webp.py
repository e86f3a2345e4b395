"""WebP. libwebp codes the pixels and composites frames, and we parse and build the container."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import IO

import construct as c
from PIL import Image

from vvformat.foreign.base import Abilities, Format, Info, Request, without_timing
from vvformat.foreign.decoding import encoded, load, opened, whole
from vvformat.foreign.reporting import TRUNCATED, leave_out, leave_out_trailing, name_of
from vvformat.frames.animation import changed_box
from vvformat.frames.damage import DamageError
from vvformat.frames.exif import with_dpi_in_exif
from vvformat.frames.frame import Frame, frame_from
from vvformat.frames.pixels import to_image
from vvformat.limits import Limits
from vvformat.metadata import Metadata
from vvformat.modes import MODES
from vvformat.ndarrays import Array
from vvformat.rectangles import area_of

HEAD = c.Struct("tag" / c.Bytes(4), "length" / c.Int32ul)
CANVAS = c.Struct("flags" / c.Byte, c.Padding(3), "last_column" / c.Int24ul, "last_row" / c.Int24ul)
ANIMATION = c.Struct("backdrop" / c.Int32ul, "plays" / c.Int16ul)
FRAME = c.Struct(
    "half_left" / c.Int24ul,
    "half_top" / c.Int24ul,
    "last_column" / c.Int24ul,
    "last_row" / c.Int24ul,
    "duration" / c.Int24ul,
    "flags" / c.Byte,
)
ANIMATION_FLAG, ALPHA_FLAG = 0x02, 0x10
REPLACES_FLAG = 0x02
MOST_SIDE, MOST_DURATION, MOST_PLAYS = 16_383, 0xFFFFFF, 0xFFFF

BLOCKS = {b"ICCP": ("icc_profile", 0x20), b"EXIF": ("exif", 0x08), b"XMP ": ("xmp", 0x04)}
"""For each chunk that is carried over, its `Metadata` field and its flag in the VP8X chunk."""
LOSSY, LOSSLESS, ALPHA = b"VP8 ", b"VP8L", b"ALPH"
PIXEL_STRUCTURE = (b"VP8X", b"ANIM", b"ANMF", LOSSY, LOSSLESS, ALPHA)


@dataclass(frozen=True)
class WebPChunk:
    tag: bytes
    data: bytes


class WebP(Format):
    signature = re.compile(b"RIFF....WEBP", re.DOTALL)

    def is_lossy(self, file: IO[bytes] | None) -> bool:
        tags = {chunk.tag for chunk in _with_inner(_split(whole(file))[0])} if file else set()
        return LOSSY in tags and LOSSLESS not in tags

    def read(self, file: IO[bytes], limits: Limits) -> Iterator[Frame]:
        chunks, trailing = _split(whole(file))
        info: Info = {}
        for chunk in _with_inner(chunks):
            if chunk.tag in BLOCKS and BLOCKS[chunk.tag][0] not in info:
                info[BLOCKS[chunk.tag][0]] = chunk.data
            elif chunk.tag not in PIXEL_STRUCTURE:
                leave_out(f"WebP's chunk {name_of(chunk.tag)}")
        leave_out_trailing(trailing)
        pixels = [chunk for chunk in chunks if chunk.tag in PIXEL_STRUCTURE]
        durations = [FRAME.parse(each.data).duration for each in pixels if each.tag == b"ANMF"]
        said_opaque = bool(durations) and not pixels[0].data[0] & ALPHA_FLAG
        # Pillow drops alpha unless the flag is set, but browsers show empty canvas as transparent.
        if durations:
            pixels[0] = WebPChunk(
                b"VP8X", bytes([ALPHA_FLAG | ANIMATION_FLAG]) + pixels[0].data[1:]
            )
        image = opened(_build(pixels), self.name, limits)
        if len(durations) > 1:
            info["loop"] = image.info["loop"]
        opaque = said_opaque and self._is_opaque(image)
        for number, current in enumerate(self.each_frame(image)):
            frame = frame_from(load(current), info, {})
            if opaque:
                frame = replace(frame, pixels=frame.pixels[..., :3], mode=MODES["RGB"])
            yield replace(frame, duration=durations[number]) if len(durations) > 1 else frame

    def corrected_info(self, image: Image.Image) -> Info:
        return without_timing(image, super().corrected_info(image))

    def abilities(self) -> Abilities:
        """Return abilities without an orientation, since browsers ignore the one in WebP's EXIF."""
        return Abilities(("RGB", "RGBA"), animation=True, quality=True)

    def write(self, frames: Sequence[Frame], request: Request) -> bytes:
        first, metadata = frames[0], with_dpi_in_exif(frames[0].metadata)
        if max(first.size) > MOST_SIDE:
            raise ValueError(f"WebP holds at most {MOST_SIDE:,} pixels a side; try --to png")
        blocks = {tag: getattr(metadata, name) for tag, (name, _) in BLOCKS.items()}
        profile, *others = ([WebPChunk(tag, data)] if data else [] for tag, data in blocks.items())
        flags = sum(flag for tag, (_, flag) in BLOCKS.items() if blocks[tag])
        if len(frames) > 1:
            flags, pixels = flags | ANIMATION_FLAG, list(_animation(frames, request))
        else:
            pixels = _coded(first.pixels, request)
        if not flags and len(pixels) == 1:
            return _build(pixels)
        flags |= ALPHA_FLAG * first.mode.has_alpha
        canvas = CANVAS.build(
            {"flags": flags, "last_column": first.size[0] - 1, "last_row": first.size[1] - 1}
        )
        return _build([WebPChunk(b"VP8X", canvas), *profile, *pixels, *others[0], *others[1]])

    def _is_opaque(self, image: Image.Image) -> bool:
        """Return whether every frame is opaque.

        Only frames of one mode can share types, so alpha is dropped from all of them or from none.
        """
        alphas = [load(each).getchannel("A").getextrema() for each in self.each_frame(image)]
        return set(alphas) == {(255, 255)}


def _split(data: bytes) -> tuple[list[WebPChunk], bytes]:
    """Return the chunks of a file, and the bytes after its end."""
    end = HEAD.sizeof() + HEAD.parse(data).length
    return list(_walk(data[HEAD.sizeof() + len(b"WEBP") : end])), data[end:]


def _walk(data: bytes) -> Iterator[WebPChunk]:
    at = 0
    while at + HEAD.sizeof() <= len(data):
        start = at + HEAD.sizeof()
        head = HEAD.parse(data[at:start])
        if start + head.length > len(data):
            raise DamageError(TRUNCATED)
        yield WebPChunk(head.tag, data[start : start + head.length])
        at = start + head.length + head.length % 2


def _with_inner(chunks: list[WebPChunk]) -> Iterator[WebPChunk]:
    """Yield each chunk, and after an animation frame the chunks that it contains."""
    for chunk in chunks:
        yield chunk
        if chunk.tag == b"ANMF":
            yield from _walk(chunk.data[FRAME.sizeof() :])


def _joined(chunks: Iterable[WebPChunk]) -> bytes:
    return b"".join(
        HEAD.build({"tag": each.tag, "length": len(each.data)})
        + each.data
        + bytes(len(each.data) % 2)
        for each in chunks
    )


def _build(chunks: Iterable[WebPChunk]) -> bytes:
    return _joined([WebPChunk(b"RIFF", b"WEBP" + _joined(chunks))])


def _coded(pixels: Array, request: Request) -> list[WebPChunk]:
    image = to_image(pixels, MODES["RGBA"[: pixels.shape[2]]], Metadata())
    if request.quality is None:
        data = encoded(image, "WEBP", lossless=True, exact=True)
    else:
        data = encoded(image, "WEBP", quality=request.lossy_quality)
    return [chunk for chunk in _split(data)[0] if chunk.tag != b"VP8X"]


def _animation(frames: Sequence[Frame], request: Request) -> Iterator[WebPChunk]:
    """Yield the chunks of an animation, with each frame coded separately.

    libwebp's own animation encoder would merge equal frames, and change the colour under alpha 0.
    """
    loop = frames[0].metadata.loop
    plays = 1 if loop is None else min(loop, MOST_PLAYS)
    yield WebPChunk(b"ANIM", ANIMATION.build({"backdrop": 0, "plays": plays}))
    before = None
    for frame in frames:
        left, top, right, bottom = box = changed_box(before, frame.pixels, step=2)
        fields = {
            "half_left": left // 2,
            "half_top": top // 2,
            "last_column": right - left - 1,
            "last_row": bottom - top - 1,
            "duration": min(round(frame.duration or 0), MOST_DURATION),
            "flags": REPLACES_FLAG,
        }
        yield WebPChunk(
            b"ANMF", FRAME.build(fields) + _joined(_coded(frame.pixels[area_of(box)], request))
        )
        before = frame.pixels
