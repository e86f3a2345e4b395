"""Decode and encode PNG's colour of 16 bits, for which Pillow has no mode."""

import zlib
from typing import Any

import numpy as np
from PIL import Image

from vvformat.foreign.png import chunks as png
from vvformat.foreign.png.chunks import PngChunk
from vvformat.frames.damage import DamageError
from vvformat.modes import Mode
from vvformat.ndarrays import Array
from vvformat.tree.skeleton import strip_rows

KINDS = {channels: kind for kind, channels in png.CHANNELS.items()}
SUB, UP, PAETH = 1, 2, 4
"""The filters that the encoder chooses from for each row."""


def is_deep(header: Any) -> bool:
    return bool(header.depth == 16 and header.kind in png.CHANNELS)


def decoded(header: Any, data: bytes) -> Array:
    """Return the pixels in the data of the IDAT chunks.

    Pillow's decoder keeps one byte of each sample, so it is run once for each byte order.
    """
    size, is_interlaced = (header.width, header.height), header.methods[-1]

    def unfiltered(mode: str, raw_mode: str) -> Array:
        try:
            return np.asarray(Image.frombytes(mode, size, data, "zip", raw_mode, is_interlaced))
        except ValueError as error:
            raise DamageError(f"damaged: the pixels do not decode ({error})") from error

    if header.kind == png.GREY_ALPHA:  # Its four bytes pass for a pixel of RGBA.
        return unfiltered("RGBA", "RGBA").view(">u2").astype(np.uint16)
    mode = "RGB" if header.kind == png.RGB else "RGBA"
    high, low = (unfiltered(mode, f"{mode};16{order}") for order in "BL")
    return np.asarray(high.astype(np.uint16) << 8 | low)


def encoded(pixels: Array, mode: Mode, key: int | None) -> list[PngChunk]:
    """Return the chunks IHDR, perhaps tRNS, and IDAT."""
    height, width = pixels.shape[:2]
    fields = {"width": width, "height": height, "depth": 16, "kind": KINDS[mode.channels]}
    chunks = [PngChunk(b"IHDR", png.HEADER.build(fields | {"methods": bytes(3)}))]
    if key is not None:
        chunks.append(PngChunk(b"tRNS", mode.pixel_of(key).astype(">u2").tobytes()))
    deflater, above, pieces = zlib.compressobj(), np.zeros_like(pixels[:1]), []
    for top in range(0, height, rows := strip_rows(width * mode.value_bytes)):
        strip = np.concatenate([above, pixels[top : top + rows]])
        data = np.ascontiguousarray(strip, ">u2").view(np.uint8)
        pieces.append(deflater.compress(_filtered(data)))
        above = strip[-1:]
    return chunks + [PngChunk(b"IDAT", piece) for piece in (*pieces, deflater.flush()) if piece]


def _filtered(data: Array) -> bytes:
    """Filter all rows but the first of (rows, columns, bytes), each as makes its sum the least."""
    padded = np.pad(data, ((0, 0), (1, 0), (0, 0))).astype(np.int16)
    own, left, up, corner = padded[1:, 1:], padded[1:, :-1], padded[:-1, 1:], padded[:-1, :-1]
    a, b, c = abs(up - corner), abs(left - corner), abs(left + up - 2 * corner)
    paeth = np.where((a <= b) & (a <= c), left, np.where(b <= c, up, corner))
    tried = np.stack([own - each for each in (left, up, paeth)]).astype(np.int8)
    tried = tried.reshape(3, len(own), -1)
    best = abs(tried.astype(np.int16)).sum(axis=2).argmin(axis=0)
    filters = np.array([SUB, UP, PAETH], np.int8)[best]
    return np.column_stack([filters, tried[best, np.arange(len(own))]]).tobytes()
