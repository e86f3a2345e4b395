"""PBM, PGM, PPM and PFM."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import IO

import numpy as np

from vvformat.foreign.base import Abilities, Format, Request
from vvformat.foreign.decoding import encoded, load, opened, whole
from vvformat.foreign.reporting import (
    changed,
    cut_to_8,
    leave_out,
    leave_out_picture,
    leave_out_trailing,
)
from vvformat.frames.frame import Frame, frame_from
from vvformat.frames.pixels import to_image
from vvformat.limits import Limits
from vvformat.modes import MODES
from vvformat.notes import note

COMMENT = re.compile(rb"#[ ]?([^\r\n]*)[\r\n]")
NO_NUMBER = re.compile(rb"#[^\r\n]*|[^\d\s]")
NEXT_IMAGE = re.compile(rb"\s*P[1-6f]\s")
BINARY = (b"P4", b"P5", b"P6", b"Pf")
USUAL_EXTENSIONS = {"1": "pbm", "L": "pgm", "I;16": "pgm", "RGB": "ppm", "F": "pfm"}


class Netpbm(Format):
    def read(self, file: IO[bytes], limits: Limits) -> Iterator[Frame]:
        data = whole(file)
        image = opened(data, self.name, limits)
        start = image.tile[0][2]  # type: ignore[attr-defined]
        end = start if data[:2] in BINARY else _end_of_numbers(data, start)
        frame = frame_from(load(image), {"comment": b"\n".join(COMMENT.findall(data[:end]))}, {})
        # The header's last number is the maximum value, or the scale in a PFM.
        last = float(COMMENT.sub(b"", data[:start]).split()[-1])
        most = 255 if image.mode in ("1", "F") else int(last)
        if image.mode == "I":
            frame = replace(frame, pixels=frame.pixels.astype(np.uint16), mode=MODES["I;16"])
        if data[:2] in BINARY:
            bits = {"1": 1, "F": 32}.get(image.mode, 8 * frame.mode.channels * (1 + (most > 255)))
            end += image.height * -(-image.width * bits // 8)
        if NEXT_IMAGE.match(data, end):
            leave_out_picture("each picture after the end of the first")
        else:
            leave_out_trailing(data[end:])
        if image.mode == "F" and abs(last) != 1:
            leave_out("the scale of the floats")
        if most > 255 and image.mode != "I":
            frame = changed(frame, cut_to_8(most.bit_length()))
        elif most not in (255, 65_535):
            frame = changed(
                frame, f"values from 0 to {most} are stretched to {8 << (most > 255)} bits"
            )
        yield frame

    def abilities(self) -> Abilities:
        return Abilities(tuple(USUAL_EXTENSIONS))

    def write(self, frames: Sequence[Frame], request: Request) -> bytes:
        frame, usual = frames[0], USUAL_EXTENSIONS[frames[0].mode.name]
        if request.extension not in (usual, "pnm"):
            note(f"mode {frame.mode.name} makes this a {usual.upper()} file, despite its name")
        image = to_image(frame.pixels, frame.mode, frame.metadata)
        # Before version 11, Pillow writes 16 bits only from mode I.
        data = encoded(image.convert("I") if image.mode == "I;16" else image, self.name)
        if not frame.metadata.comment or image.mode == "F":
            return data
        kind, rest = data.split(b"\n", 1)
        return b"\n".join(
            [kind, *(b"# " + line for line in frame.metadata.comment.splitlines()), rest]
        )


def _end_of_numbers(data: bytes, start: int) -> int:
    """Return the offset at which the pixels of an ASCII file end.

    Comments may occur among the numbers, and another image may follow them.
    """
    others = (found for found in NO_NUMBER.finditer(data, start) if not found[0].startswith(b"#"))
    return next((found.start() for found in others), len(data))
