"""JPEG XL, which is only read.

This module splits the container into the codestream and the metadata boxes, and `header.py` parses
the start of the codestream. pillow-jxl-plugin decodes the pixels. If the file is a recompressed
JPEG, the plugin restores that JPEG, which is then read as any other.
"""

import io
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import IO

import numpy as np

from vvformat.foreign import boxes
from vvformat.foreign.base import Format, Info, Plugin
from vvformat.foreign.decoding import whole
from vvformat.foreign.jpeg import Jpeg
from vvformat.foreign.jpegxl import header
from vvformat.foreign.reporting import (
    changed,
    leave_out,
    leave_out_picture,
    leave_out_trailing,
    name_of,
)
from vvformat.foreign.samples import frame_of_samples
from vvformat.frames.damage import DamageError
from vvformat.frames.frame import Frame
from vvformat.frames.turning import already_turned
from vvformat.limits import Limits

PLUGIN = Plugin("pillow_jxl", "jxl", "JPEG XL", (".jxl",))
BROTLI = replace(PLUGIN, module="brotli", title="the compressed metadata of JPEG XL")
JPEG_RECIPE, COMPRESSED, GAIN_MAP = b"jbrd", b"brob", b"jhgm"
"""The boxes for JPEG reconstruction data, a Brotli-compressed box, and an HDR gain map."""
PIXEL_STRUCTURE = (b"JXL ", b"ftyp", b"jxll", b"jxli", b"jxlc", b"jxlp", JPEG_RECIPE)
BLOCKS = {b"Exif": "exif", b"xml ": "xmp"}
BROTLI_STEP = 16
"""How many bytes Brotli gets at a time, so that it cannot go far past the limit on metadata."""


class JpegXl(Format):
    signature = re.compile(header.SIGNATURE + b"|\0\0\0\x0cJXL \r\n\x87\n")
    plugin = PLUGIN

    def is_lossy(self, file: IO[bytes] | None) -> bool:
        if file is None:
            return False
        codestream, found, _ = _split(whole(file))
        return header.parse(codestream).is_xyb or any(box.tag == JPEG_RECIPE for box in found)

    def read(self, file: IO[bytes], limits: Limits) -> Iterator[Frame]:
        library, data = PLUGIN.imported(), whole(file)
        codestream, found, trailing = _split(data)
        stated = header.parse(codestream)
        limits.check("pixels", stated.pixels)
        info = _info_in(found, limits)
        leave_out_trailing(trailing)
        try:
            is_jpeg, image, pixels, profile, _ = library.Decoder()(data)
        except (RuntimeError, ValueError) as error:
            raise DamageError("damaged: libjxl cannot decode the pixels") from error
        if is_jpeg:  # The decoder returned the original JPEG file, with its metadata.
            yield from Jpeg("JPEG").read(io.BytesIO(pixels), limits)
            return
        shape = image.height, image.width, 1 if image.mode[0] in "IF" else len(image.mode)
        dtype = "f4" if image.mode[0] == "F" else f"u{len(pixels) // np.prod(shape)}"
        info["icc_profile"] = None if stated.is_srgb else bytes(profile)
        samples = np.frombuffer(pixels, dtype).reshape(shape)
        frame = frame_of_samples(samples, stated.depth, info, premultiplied=stated.is_premultiplied)
        if stated.is_animated:
            frame = changed(frame, "only the last frame of the animation is kept")
        if stated.other_channels:
            frame = changed(frame, f"{stated.other_channels} extra channels are left out")
        yield already_turned(frame, stated.orientation)


def _split(data: bytes) -> tuple[bytes, list[boxes.FileBox], bytes]:
    """Return the codestream, the boxes if the file has a container, and the bytes after them."""
    if data.startswith(header.SIGNATURE):
        return data, [], b""
    found, trailing = boxes.walk(memoryview(data))
    skipped = {b"jxlc": 0, b"jxlp": 4}  # A jxlp box starts with a sequence number of 4 bytes.
    pieces = (box.data[skipped[box.tag] :] for box in found if box.tag in skipped)
    return b"".join(pieces), found, trailing


def _info_in(found: list[boxes.FileBox], limits: Limits) -> Info:
    info: Info = {}
    for box in (box for box in found if box.tag not in PIXEL_STRUCTURE):
        tag, data = box.tag, bytes(box.data)
        if tag == COMPRESSED:
            tag = data[:4]
            data = _decompressed(data[4:], limits) if tag in BLOCKS else b""
        if tag == GAIN_MAP:
            leave_out_picture("the HDR gain map")
        elif tag not in BLOCKS or BLOCKS[tag] in info or not data:
            leave_out(f"JPEG XL's box {name_of(tag)}")
        else:  # An Exif box starts with the number of bytes to skip.
            info[BLOCKS[tag]] = data[4 + int.from_bytes(data[:4]) :] if tag == b"Exif" else data
    return info


def _decompressed(data: bytes, limits: Limits) -> bytes:
    """Decompress the data of a Brotli box, or return b"" if it is damaged."""
    brotli = BROTLI.imported()
    decompressor, result = brotli.Decompressor(), bytearray()
    try:
        for start in range(0, len(data), BROTLI_STEP):
            result += decompressor.process(data[start : start + BROTLI_STEP])
            limits.check("metadata", len(result))
    except brotli.error:
        return b""
    return bytes(result) if decompressor.is_finished() else b""
