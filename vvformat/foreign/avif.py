"""AVIF. libavif codes the pixels; colour, timing and what else is there come from the boxes."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, repeat
from typing import IO, Any

import construct as c
from PIL import Image

from vvformat.foreign import boxes
from vvformat.foreign.base import Abilities, Format, Info, Request, without_timing
from vvformat.foreign.boxes import VERSION_BYTES, Box
from vvformat.foreign.decoding import encoded, file_behind, load, opened, whole
from vvformat.foreign.reporting import (
    changed,
    cut_to_8,
    leave_out,
    leave_out_aspect,
    leave_out_trailing,
    name_of,
)
from vvformat.frames import exif
from vvformat.frames.frame import Frame, frame_from
from vvformat.frames.info import EXIF_PREFIX
from vvformat.frames.lazy import Flipbook, mapped
from vvformat.frames.turning import upright
from vvformat.tree.limits import Limits

CONTAINERS = {
    **dict.fromkeys((b"iprp", b"ipco", b"moov", b"trak", b"edts", b"mdia", b"minf", b"stbl"), 0),
    b"meta": VERSION_BYTES,
    b"stsd": VERSION_BYTES + 4,
    b"av01": 78,
}
"""The boxes that hold others, and how many bytes precede those."""
KNOWN = {
    *CONTAINERS,
    *b"ftyp mdat free skip hdlr pitm iloc iinf iref idat dinf grpl ipma".split(),  # the structure
    *b"ispe pixi av1C a1op lsel a1lx ccst auxC auxi colr irot imir pasp".split(),  # the pixels
    *b"mvhd tkhd tref elst mdhd vmhd stco co64 stsc stsz stss stts ctts sdtp btrt fiel".split(),
}
NAMES = {
    b"clap": "the crop that a viewer may apply",
    b"clli": "the light levels",
    b"mdcv": "the mastering display",
    b"tmap": "an HDR gain map",
    b"smhd": "sound",
}
KNOWN_ITEMS = (b"av01", b"grid", b"Exif", b"mime")
ALPHA, XMP = b"urn:mpeg:mpegB:cicp:systems:auxiliary:alpha", b"application/rdf+xml"

COLOUR = c.Struct(
    c.Const(b"nclx"), "primaries" / c.Int16ub, "transfer" / c.Int16ub, "matrix" / c.Int16ub
)
SRGB_PRIMARIES, SRGB_TRANSFERS = (1, 2), (2, 13)
"""With "unspecified", which viewers take for sRGB."""
IDENTITY_MATRIX = 0

_TIME = c.IfThenElse(c.this.version == 1, c.Int64ub, c.Int32ub)
_FULL = ("version" / c.Byte, "flags" / c.Int24ub)
_CLOCK = (*_FULL, "created" / _TIME, "modified" / _TIME)
MEDIA_HEADER = c.Struct(*_CLOCK, "timescale" / c.Int32ub, "duration" / _TIME)
TRACK_HEADER = c.Struct(*_CLOCK, "track" / c.Bytes(8), "duration" / _TIME)
EDITS = c.Struct(*_FULL, "count" / c.Int32ub, "duration" / _TIME)
SAMPLE_TIMES = c.Struct(*_FULL, "runs" / c.PrefixedArray(c.Int32ub, c.Int32ub[2]))
ITEM = c.Struct(
    *_FULL,
    "number" / c.IfThenElse(c.this.version > 2, c.Int32ub, c.Int16ub),
    c.Padding(2),
    "kind" / c.Bytes(4),
)
ENDLESS = (0xFFFF_FFFF, 0xFFFF_FFFF_FFFF_FFFF)


class Avif(Format):
    signature = re.compile(b"....ftyp(?:....){0,12}?avi[fs]", re.DOTALL)

    def is_lossy(self, file: IO[bytes] | None) -> bool:
        """Only RGB that is coded as it is can be exact."""
        colour = _colour(_all_boxes(whole(file))) if file else None
        return colour is not None and colour.matrix != IDENTITY_MATRIX

    def read(self, file: IO[bytes], limits: Limits) -> Iterator[Frame]:
        data = whole(file)
        found = _all_boxes(data)
        image = opened(data, self.name, limits)
        info = {key: image.info.get(key) for key in ("icc_profile", "exif", "xmp")} | _stated(found)
        for what in _left_out(found):
            leave_out(what)
        leave_out_trailing(boxes.walk(memoryview(data))[1])
        depth = max((_depth(box) for box in found if box.tag == b"av1C"), default=8)
        durations = _durations(found) if "loop" in info else repeat(None)
        for current in self.each_frame(image):
            frame = replace(frame_from(load(current), info, {}), duration=next(durations, None))
            yield changed(frame, cut_to_8(depth)) if depth > 8 else frame

    def true_info(self, image: Image.Image) -> Info:
        stated = {}
        with file_behind(image) as file, suppress(ValueError, c.ConstructError):
            if file and self.signature.match(data := whole(file)):
                stated = _stated(_all_boxes(data))
        return without_timing(image, stated | super().true_info(image))

    def abilities(self) -> Abilities:
        return Abilities(
            ("RGB", "RGBA"), orientation=True, animation=True, quality=True, exact=False
        )

    def write(self, frames: Sequence[Frame], request: Request) -> bytes:
        if len(frames) > 1:  # Pillow 13.0 crashes on an animation that has an orientation
            first = frames[0].metadata
            frames = mapped(lambda frame: upright(replace(frame, metadata=first)), frames)
        metadata = exif.with_dpi_in_exif(frames[0].metadata)
        # Pillow makes the boxes that turn the picture from EXIF's orientation alone.
        metadata = exif.with_orientation(metadata, exif.orientation_of(metadata))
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


def _all_boxes(data: bytes) -> list[Box]:
    found, waiting = [], boxes.walk(memoryview(data))[0][::-1]
    while waiting:
        found.append(box := waiting.pop())
        if box.tag in CONTAINERS:
            waiting += box.inner(CONTAINERS[box.tag])[::-1]
    return found


def _first(found: list[Box], tag: bytes, layout: Any, prefix: bytes = b"") -> Any:
    box = next((box for box in found if box.tag == tag and box.data[: len(prefix)] == prefix), None)
    return box and layout.parse(box.data)


def _colour(found: list[Box]) -> Any:
    return _first(found, b"colr", COLOUR, b"nclx")


def _depth(configuration: Box) -> int:
    """From two flags of AV1's configuration record."""
    return {0x40: 10, 0x60: 12}.get(c.Byte[3].parse(configuration.data)[2] & 0x60, 8)


def _stated(found: list[Box]) -> Info:
    """What Pillow passes over."""
    info: Info = {}
    colour = _colour(found)
    if colour and not (colour.primaries in SRGB_PRIMARIES and colour.transfer in SRGB_TRANSFERS):
        # The pixels have become RGB of full range.
        info["cicp"] = bytes([colour.primaries & 255, colour.transfer & 255, IDENTITY_MATRIX, 1])
    times = _first(found, b"stts", SAMPLE_TIMES)
    if times and sum(count for count, _ in times.runs) > 1:
        edits, track = _first(found, b"elst", EDITS), _first(found, b"tkhd", TRACK_HEADER)
        if edits and not edits.flags & 1:
            info["loop"] = 1
        elif edits and track and edits.duration and track.duration not in ENDLESS:
            info["loop"] = min(-(-track.duration // edits.duration), ENDLESS[0])
        else:  # browsers repeat a file that does not say
            info["loop"] = 0
    return info


def _durations(found: list[Box]) -> Iterator[float | None]:
    """Pillow rounds them to milliseconds."""
    timescale = _first(found, b"mdhd", MEDIA_HEADER).timescale or 1
    runs = _first(found, b"stts", SAMPLE_TIMES).runs
    return chain.from_iterable(repeat(1000 * ticks / timescale, count) for count, ticks in runs)


def _left_out(found: list[Box]) -> Iterator[str]:
    pictures, accounted_for = 0, set()
    for box in found:
        if box.tag not in KNOWN:
            yield _describe("box", box.tag)
        elif box.tag == b"pasp":
            leave_out_aspect(*c.Int32ub[2].parse(box.data))
        elif box.tag in (b"auxC", b"auxi") and ALPHA not in bytes(box.data):
            yield "a depth map or another auxiliary picture"
        elif box.tag == b"iref":  # tiles, alpha and thumbnails
            accounted_for |= set(_dependent_items(box))
        elif box.tag == b"iinf":
            for entry in box.inner(VERSION_BYTES + (4 if box.data[0] else 2)):
                kind = ITEM.parse(entry.data).kind
                pictures += kind in (b"av01", b"grid")
                if kind not in KNOWN_ITEMS or (kind == b"mime" and XMP not in bytes(entry.data)):
                    yield _describe("item", kind)
    if pictures > len(accounted_for) + 1:
        yield "each picture of the AVIF but the main one"


def _dependent_items(references: Box) -> Iterator[int]:
    number = c.Int32ub if references.data[0] else c.Int16ub
    layout = c.Struct("source" / number, "targets" / c.PrefixedArray(c.Int16ub, number))
    for box in references.inner(VERSION_BYTES):
        fields = layout.parse(box.data)
        if box.tag == b"dimg":
            yield from fields.targets
        elif box.tag in (b"auxl", b"thmb"):
            yield fields.source


def _describe(what: str, tag: bytes) -> str:
    return f"AVIF's {what} {name_of(tag)}" + (f" ({NAMES[tag]})" if tag in NAMES else "")


def _with_colour_and_plays(data: bytes, cicp: bytes | None, plays: int) -> bytes:
    """Pillow has no option for either, but writes both in fields of a fixed length."""
    found, patched = _all_boxes(data), bytearray(data)
    edits = _first(found, b"elst", EDITS)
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
