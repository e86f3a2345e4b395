"""AVIF. libavif codes the pixels, and we parse the boxes for colour, timing and the rest."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, repeat
from typing import IO

import construct as c
from PIL import Image

from vvformat.foreign.base import Abilities, Format, Info, Request, without_timing
from vvformat.foreign.boxes import FileBox
from vvformat.foreign.decoding import encoded, load, opened, whole
from vvformat.foreign.items import (
    COLOUR,
    all_boxes,
    aspect_info,
    cicp_info,
    colour_of,
    first_box,
    is_in_ycbcr,
    report_the_rest,
)
from vvformat.foreign.reopening import file_behind
from vvformat.foreign.reporting import (
    changed,
    cut_to_8,
    leave_out_unconfirmed,
)
from vvformat.frames import exif
from vvformat.frames.frame import Frame, frame_from
from vvformat.frames.info import EXIF_PREFIX
from vvformat.frames.lazy import Flipbook, mapped
from vvformat.frames.turning import upright
from vvformat.limits import Limits

_TIME = c.IfThenElse(c.this.version == 1, c.Int64ub, c.Int32ub)
_FULL = ("version" / c.Byte, "flags" / c.Int24ub)
_CLOCK = (*_FULL, "created" / _TIME, "modified" / _TIME)
MEDIA_HEADER = c.Struct(*_CLOCK, "timescale" / c.Int32ub, "duration" / _TIME)
TRACK_HEADER = c.Struct(*_CLOCK, "track" / c.Bytes(8), "duration" / _TIME)
EDITS = c.Struct(*_FULL, "count" / c.Int32ub, "duration" / _TIME)
SAMPLE_TIMES = c.Struct(*_FULL, "runs" / c.PrefixedArray(c.Int32ub, c.Int32ub[2]))
ENDLESS = (0xFFFF_FFFF, 0xFFFF_FFFF_FFFF_FFFF)
"""The track durations, of 32 and 64 bits, which mean that an animation repeats for ever."""


class Avif(Format):
    signature = re.compile(b"....ftyp(?:....){0,12}?avi[fs]", re.DOTALL)

    def is_lossy(self, file: IO[bytes] | None) -> bool:
        """Return whether the file codes YCbCr. Only RGB that is coded directly can be exact."""
        return file is not None and is_in_ycbcr(whole(file))

    def read(self, file: IO[bytes], limits: Limits) -> Iterator[Frame]:
        data = whole(file)
        found = all_boxes(data)
        image = opened(data, self.name, limits)
        info = {key: image.info.get(key) for key in ("icc_profile", "exif", "xmp")} | _stated(found)
        info |= aspect_info(found)
        report_the_rest(data, self.name, pictures_read=1)
        depth = max((_depth(box) for box in found if box.tag == b"av1C"), default=8)
        durations = _durations(found) if "loop" in info else repeat(None)
        for current in self.each_frame(image):
            frame = replace(frame_from(load(current), info, {}), duration=next(durations, None))
            yield changed(frame, cut_to_8(depth)) if depth > 8 else frame

    def corrected_info(self, image: Image.Image) -> Info:
        stated = {}
        with file_behind(image) as file, suppress(ValueError, c.ConstructError):
            if file and self.signature.match(data := whole(file)):
                stated = _stated(all_boxes(data))
            if stated and not self.is_file_of(image, file):
                leave_out_unconfirmed(
                    *sorted(without_timing(image, stated).keys() - image.info.keys())
                )
                stated = {}
        return without_timing(image, stated | super().corrected_info(image))

    def abilities(self) -> Abilities:
        return Abilities(
            ("RGB", "RGBA"), orientation=True, animation=True, quality=True, exact=False
        )

    def write(self, frames: Sequence[Frame], request: Request) -> bytes:
        if len(frames) > 1:  # Pillow 13.0 crashes on an animation that has an orientation.
            first = frames[0].metadata
            frames = mapped(lambda frame: upright(replace(frame, metadata=first)), frames)
        metadata = exif.with_dpi_in_exif(frames[0].metadata)
        data = encoded(
            Flipbook(frames),
            self.name,
            quality=request.lossy_quality,
            subsampling="4:4:4",
            icc_profile=metadata.icc_profile,
            exif=metadata.exif and EXIF_PREFIX + metadata.exif,
            xmp=metadata.xmp,
            save_all=True,
            duration=[max(1, round(frame.duration or 0)) for frame in frames],
        )
        return _with_colour_and_plays(
            data, metadata.cicp, 1 if metadata.loop is None else metadata.loop
        )


def _depth(configuration: FileBox) -> int:
    """Return the bits of a sample, from the flags high_bitdepth and twelve_bit of an av1C box."""
    return {0x40: 10, 0x60: 12}.get(c.Byte[3].parse(configuration.data)[2] & 0x60, 8)


def _stated(found: list[FileBox]) -> Info:
    """Return the colour space and the loop count, which Pillow does not read from the boxes."""
    colour = colour_of(found)
    info = cicp_info(colour.primaries, colour.transfer) if colour else {}
    times = first_box(found, b"stts", SAMPLE_TIMES)
    if times and sum(count for count, _ in times.runs) > 1:
        edits, track = first_box(found, b"elst", EDITS), first_box(found, b"tkhd", TRACK_HEADER)
        # Bit 0 of the edit list's flags says that the animation repeats.
        if edits and not edits.flags & 1:
            info["loop"] = 1
        elif edits and track and edits.duration and track.duration not in ENDLESS:
            info["loop"] = min(-(-track.duration // edits.duration), ENDLESS[0])
        else:  # Browsers loop for ever if the file gives no count.
            info["loop"] = 0
    return info


def _durations(found: list[FileBox]) -> Iterator[float | None]:
    """Return each frame's duration in milliseconds. Pillow would round them to whole numbers."""
    timescale = first_box(found, b"mdhd", MEDIA_HEADER).timescale or 1
    runs = first_box(found, b"stts", SAMPLE_TIMES).runs
    return chain.from_iterable(repeat(1000 * ticks / timescale, count) for count, ticks in runs)


def _with_colour_and_plays(data: bytes, cicp: bytes | None, plays: int) -> bytes:
    """Patch the colour space and the loop count into an AVIF that Pillow has written.

    Pillow has no option for either, but it writes fields of a fixed length that can be overwritten.
    """
    found, patched = all_boxes(data), bytearray(data)
    edits = first_box(found, b"elst", EDITS)
    for box in found:
        if box.tag == b"colr" and bytes(box.data[:4]) == b"nclx" and cicp:
            fields = COLOUR.build(
                {**COLOUR.parse(box.data), "primaries": cicp[0], "transfer": cicp[1]}
            )
        elif box.tag in (b"mvhd", b"tkhd") and edits and plays:
            layout = TRACK_HEADER if box.tag == b"tkhd" else MEDIA_HEADER
            fields = layout.build({**layout.parse(box.data), "duration": plays * edits.duration})
        else:
            continue
        patched[box.start : box.start + len(fields)] = fields
    return bytes(patched)
