"""PBM, PGM, PPM and PFM."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import IO

import numpy as np
from PIL import Image

from vvformat.foreign.base import Abilities, Format, Info, Request
from vvformat.foreign.decoding import encoded, load, opened, whole
from vvformat.foreign.reporting import (
    TRUNCATED,
    changed,
    leave_out,
    leave_out_picture,
    leave_out_trailing,
)
from vvformat.frames.damage import DamageError
from vvformat.frames.frame import Frame, frame_from
from vvformat.frames.info import to_metadata
from vvformat.frames.pixels import to_image
from vvformat.limits import NO_LIMITS, Limits
from vvformat.modes import mode_of
from vvformat.ndarrays import Array
from vvformat.notes import note

COMMENT = re.compile(rb"#[ ]?([^\r\n]*)[\r\n]")
NO_NUMBER = re.compile(rb"#[^\r\n]*|[^\d\s]")
NEXT_IMAGE = re.compile(rb"\s*P[1-6f]\s")
BINARY = (b"P4", b"P5", b"P6", b"Pf")
PEAK = 0xFFFF
USUAL_EXTENSIONS = {
    "1": "pbm",
    "L": "pgm",
    "I;16": "pgm",
    "RGB": "ppm",
    "RGB;16": "ppm",
    "F": "pfm",
}


class Netpbm(Format):
    def read(self, file: IO[bytes], limits: Limits) -> Iterator[Frame]:
        data = whole(file)
        image = opened(data, self.name, limits)
        start = _start_of(image)
        end = start if data[:2] in BINARY else _end_of_numbers(data, start)
        info = {"comment": b"\n".join(COMMENT.findall(data[:end]))}
        most = _maximum_of(data, image)
        frame = (
            _wide_frame(_wide_samples(data, image, end), most, info)
            if most > 255
            else frame_from(load(image), info, {})
        )
        if data[:2] in BINARY:
            bits = {"1": 1, "F": 32}.get(image.mode, 8 * frame.mode.channels * (1 + (most > 255)))
            end += image.height * -(-image.width * bits // 8)
        if NEXT_IMAGE.match(data, end):
            leave_out_picture("each picture after the end of the first")
        else:
            leave_out_trailing(data[end:])
        if image.mode == "F" and abs(_last_number(data, image)) != 1:
            leave_out("the scale of the floats")
        if most not in (255, PEAK) and not frame.metadata.sbit:
            frame = changed(
                frame, f"values from 0 to {most} are stretched to {8 << (most > 255)} bits"
            )
        yield frame

    def has_deep_colour(self, file: IO[bytes]) -> bool:
        image = opened(data := whole(file), self.name, NO_LIMITS)
        return image.mode == "RGB" and _maximum_of(data, image) > 255

    def abilities(self) -> Abilities:
        return Abilities(tuple(USUAL_EXTENSIONS))

    def write(self, frames: Sequence[Frame], request: Request) -> bytes:
        frame, usual = frames[0], USUAL_EXTENSIONS[frames[0].mode.name]
        if request.extension not in (usual, "pnm"):
            note(f"mode {frame.mode.name} makes this a {usual.upper()} file, despite its name")
        if frame.mode.bits == 16:
            data = _wide_file(frame)
        else:
            data = encoded(to_image(frame.pixels, frame.mode, frame.metadata), self.name)
        if not frame.metadata.comment or frame.mode.is_float:
            return data
        kind, rest = data.split(b"\n", 1)
        return b"\n".join(
            [kind, *(b"# " + line for line in frame.metadata.comment.splitlines()), rest]
        )


def _start_of(image: Image.Image) -> int:
    return int(image.tile[0][2])  # type: ignore[attr-defined]


def _last_number(data: bytes, image: Image.Image) -> float:
    """Return the header's last number, which is the maximum value, or the scale in a PFM."""
    return float(COMMENT.sub(b"", data[: _start_of(image)]).split()[-1])


def _maximum_of(data: bytes, image: Image.Image) -> int:
    return 255 if image.mode in ("1", "F") else int(_last_number(data, image))


def _wide_samples(data: bytes, image: Image.Image, end: int) -> Array:
    """Return the samples of a file whose maximum is over 255, as (rows, columns, channels)."""
    shape, start = (image.height, image.width, len(image.getbands())), _start_of(image)
    if shape[2] not in (1, 3):
        raise ValueError("this kind of Netpbm file can have only 8 bits")
    count = math.prod(shape)
    if data[:2] in BINARY:
        samples = np.frombuffer(data, ">u2", min(count, (len(data) - start) // 2), start)
    else:
        samples = np.array(COMMENT.sub(b" ", data[start:end] + b"\n").split()[:count], float)
    if len(samples) < count:
        raise DamageError(TRUNCATED)
    return samples.reshape(shape)


def _wide_frame(samples: Array, most: int, info: Info) -> Frame:
    """Stretch the samples to 16 bits. Their true depth is kept, so that writing can undo that."""
    mode = mode_of(samples.shape[2], 16)
    if most < PEAK and most & (most + 1) == 0:
        info = info | {"sbit": bytes([most.bit_length()] * mode.channels)}
    pixels = _rescaled(samples.clip(0, most), most, PEAK).reshape(
        samples.shape[:2] + mode.pixel_shape
    )
    frame = Frame(pixels, mode, to_metadata(mode, None, info, {}), None)
    return changed(frame, f"values over {most} are clipped") if samples.max() > most else frame


def _wide_file(frame: Frame) -> bytes:
    """Return a binary file of 16 bits, or of the significant bits if the samples have no more."""
    most = (1 << min(max(frame.metadata.sbit or [16]), 16)) - 1
    samples = _rescaled(frame.pixels, PEAK, most)
    if most < 256 or not np.array_equal(_rescaled(samples, most, PEAK), frame.pixels):
        samples, most = frame.pixels, PEAK
    header = b"P%d\n%d %d\n%d\n" % (5 + frame.mode.is_rgb, *frame.size, most)
    return header + samples.astype(">u2").tobytes()


def _rescaled(samples: Array, old: int, new: int) -> Array:
    return np.asarray(np.rint(samples / old * new) if old != new else samples, np.uint16)


def _end_of_numbers(data: bytes, start: int) -> int:
    """Return the offset at which the pixels of an ASCII file end.

    Comments may occur among the numbers, and another image may follow them.
    """
    others = (found for found in NO_NUMBER.finditer(data, start) if not found[0].startswith(b"#"))
    return next((found.start() for found in others), len(data))
