"""Write frames as a PNG or an APNG. Pillow codes each patch separately."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import count

import construct as c
import numpy as np

from vvformat.foreign.decoding import encoded
from vvformat.foreign.png import chunks as png
from vvformat.foreign.png import deep
from vvformat.foreign.png.chunks import PngChunk
from vvformat.foreign.png.metadata import chunks_of
from vvformat.frames.animation import changed_box
from vvformat.frames.frame import Frame
from vvformat.frames.info import to_info
from vvformat.frames.pixels import to_image
from vvformat.metadata import Metadata, Palette
from vvformat.ndarrays import Array
from vvformat.rectangles import area_of

MOST_DELAY = 0xFFFF
"""The largest numerator or denominator of a frame's delay, since each has 16 bits."""
MOST_PLAYS = 2**31 - 1


def write(frames: Sequence[Frame]) -> bytes:
    first = frames[0]
    look = _with_every_index(first.metadata, frames)
    key = to_info(look, first.mode, 0).get("transparency")

    def coded(pixels: Array) -> list[PngChunk]:
        if first.mode.is_deep:
            return deep.encoded(pixels, first.mode, look.transparent_value)
        options = {} if key is None else {"transparency": key}
        return png.walk(encoded(to_image(pixels, first.mode, look), "PNG", **options))[0][:-1]

    header, *rest = coded(first.pixels)
    chunks = [header, *chunks_of(first), *(chunk for chunk in rest if chunk.tag != b"IDAT")]
    pixels = [chunk for chunk in rest if chunk.tag == b"IDAT"]
    if len(frames) == 1:
        return png.build([*chunks, *pixels])
    plays = 1 if first.metadata.loop is None else min(first.metadata.loop, MOST_PLAYS)
    chunks.append(PngChunk(b"acTL", png.ANIMATION.build({"frames": len(frames), "plays": plays})))
    sequence, before = count(), None
    latest: tuple[Array, list[PngChunk]] | None = None
    for frame in frames:
        box = changed_box(before, frame.pixels)
        chunks.append(_control(next(sequence), box, frame.duration or 0))
        if before is None:
            chunks += pixels
        else:
            patch = frame.pixels[area_of(box)]
            # While a recording stands still, each of its patches is the same single pixel.
            if latest is None or not np.array_equal(patch, latest[0]):
                latest = patch, coded(patch)
            chunks += _as_frame_data(latest[1], sequence)
        before = frame.pixels
    return png.build(chunks)


def _with_every_index(metadata: Metadata, frames: Sequence[Frame]) -> Metadata:
    """Extend the palette to every index in use, since Pillow changes indices past its end."""
    if (palette := metadata.palette) is None:
        return metadata
    used = max(len(palette.colours) // palette.channels, *(int(f.pixels.max()) + 1 for f in frames))
    colours = Metadata(palette=palette).palette_colours()[:used, : palette.channels]
    return replace(metadata, palette=Palette(palette.channels, colours.tobytes()))


def _control(sequence: int, box: tuple[int, ...], milliseconds: float) -> PngChunk:
    seconds = min(milliseconds / 1000, MOST_DELAY)
    delay = Fraction(seconds).limit_denominator(int(MOST_DELAY / max(1.0, seconds)))
    left, top, right, bottom = box
    fields = {"sequence": sequence, "left": left, "top": top, "disposal": 0, "blends": False}
    fields |= {"width": right - left, "height": bottom - top}
    return PngChunk(b"fcTL", png.FRAME_CONTROL.build({**fields, "delay": delay.as_integer_ratio()}))


def _as_frame_data(chunks: list[PngChunk], sequence: Iterator[int]) -> list[PngChunk]:
    pixels = (chunk.data for chunk in chunks if chunk.tag == b"IDAT")
    return [PngChunk(b"fdAT", c.Int32ub.build(next(sequence)) + data) for data in pixels]
