"""PNG and APNG."""

import struct
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import IO, Any

import numpy as np
from PIL import Image, PngImagePlugin

from vvformat.foreign.base import Abilities, Format
from vvformat.frames.frame import Frame
from vvformat.frames.info import XMP_TEXT_KEY
from vvformat.tree.metadata import Metadata

PNG_SCALE = 100_000
"""PNG keeps gamma and chromaticities as whole numbers of this many parts."""


_PNG_KEYS = ("1", "L", "P", "RGB", "I;16")


class Png(Format):
    def abilities(self) -> Abilities:
        return Abilities((*_PNG_KEYS, "LA", "RGBA"), _PNG_KEYS, exif=True, animation=True)

    def text_of(self, image: Image.Image) -> dict[str, str]:
        return {} if image.tell() > 0 else super().text_of(image)  # it would decode every frame

    def each_frame(self, image: Image.Image) -> Iterator[Image.Image]:
        if image.tell():  # Pillow can rewind an APNG only from its last frame
            image.seek(getattr(image, "n_frames", 1) - 1)
        return super().each_frame(image)

    def skipped_info(self, stream: IO[bytes]) -> dict[str, Any]:
        return {"cicp": png_cicp(stream)}

    def left_out(self, image: Image.Image) -> Iterator[str]:
        if image.info.get("default_image"):
            yield "the still image that an APNG player would skip becomes the first frame"

    def options(self, metadata: Metadata, quality: float | None) -> dict[str, Any]:
        return {"pnginfo": _png_chunks(metadata)}

    def timing(self, frames: Sequence[Frame]) -> dict[str, Any]:
        # Pillow joins equal frames, unless they are disposed of differently.
        disposals = [0]
        for before, frame in pairwise(frames):
            disposals.append(int(not disposals[-1] and np.array_equal(before.pixels, frame.pixels)))
        durations = [frame.duration or 0 for frame in frames]
        return super().timing(frames) | {"duration": durations, "disposal": disposals}


def png_cicp(stream: IO[bytes]) -> bytes | None:
    """The cICP chunk of a PNG, which Pillow skips."""
    position = stream.tell()
    try:
        stream.seek(8)
        while len(head := stream.read(8)) == 8:
            length, tag = struct.unpack(">I4s", head)
            if tag == b"IDAT":
                break
            if (tag, length) == (b"cICP", 4):
                return stream.read(4)
            stream.seek(length + 4, 1)
        return None
    finally:
        stream.seek(position)


def _png_chunks(metadata: Metadata) -> PngImagePlugin.PngInfo:
    chunks = PngImagePlugin.PngInfo()
    for key, text in metadata.text or ():
        chunks.add_text(key.encode("latin-1", "replace"), text)
    if metadata.comment is not None:
        chunks.add_text("Comment", metadata.comment.decode(errors="replace"))
    if metadata.xmp is not None:
        chunks.add_itxt(XMP_TEXT_KEY, metadata.xmp)
    gamma = (metadata.gamma,) if metadata.gamma else None
    for tag, numbers in ((b"gAMA", gamma), (b"cHRM", metadata.chromaticity)):
        if numbers:
            chunks.add(tag, b"".join(struct.pack(">I", round(n * PNG_SCALE)) for n in numbers))
    if metadata.srgb is not None:
        chunks.add(b"sRGB", bytes([metadata.srgb]))
    if metadata.cicp is not None:
        chunks.add(b"cICP", metadata.cicp)
    return chunks
