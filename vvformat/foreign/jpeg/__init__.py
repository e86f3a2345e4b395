"""JPEG, and MPO, which is a JPEG with more pictures after its end."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import IO

import construct as c
from PIL import Image
from PIL.ExifTags import Base as Tag

from vvformat.foreign import photoshop
from vvformat.foreign.base import Abilities, Format, Info, Request
from vvformat.foreign.decoding import encoded, load, opened, whole
from vvformat.foreign.reporting import TRUNCATED, leave_out, leave_out_aspect, leave_out_trailing
from vvformat.frames import exif
from vvformat.frames.frame import Frame, frame_from
from vvformat.frames.info import EXIF_PREFIX
from vvformat.frames.pixels import to_image
from vvformat.notes import collecting, note
from vvformat.tree.limits import Limits
from vvformat.tree.metadata import Metadata

START, END = b"\xff\xd8", b"\xff\xd9"
APP0, APP1, APP2, COMMENT = 0xE0, 0xE1, 0xE2, 0xFE
APP11, APP12, APP13, APP14 = 0xEB, 0xEC, 0xED, 0xEE
SCAN, LOSSLESS_FRAME = 0xDA, 0xC3
FRAME_MARKERS = set(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}
PILLOWS_FRAMES = (0xC0, 0xC1, 0xC2)
"""Baseline, extended and progressive. Whether the others decode depends on its libjpeg."""

MARKER = re.compile(rb"\xff[^\x00\x01\xd0-\xd8\xff]")
"""Those that end a scan's data. All but the end of the image have a length."""
SEGMENT = c.Struct(
    c.Const(b"\xff"),
    "marker" / c.Byte,
    "data" / c.Prefixed(c.Int16ub, c.GreedyBytes, includelength=True),
)
MOST_SEGMENT_BYTES = 0xFFFF - 2
JFIF = c.Struct(c.Const(b"JFIF\0"), c.Padding(2), "unit" / c.Byte, "density" / c.Int16ub[2])
JFIF_UNITS = {1: 1.0, 2: 2.54}

XMP_PREFIX = b"http://ns.adobe.com/xap/1.0/\0"
TIFF_HEADERS = (b"II*\0", b"MM\0*")
ICC_PREFIX = b"ICC_PROFILE\0"
PHOTOSHOP_PREFIX = b"Photoshop 3.0\0"
OF_THE_PIXELS = ((APP0, b"JFIF\0"), (APP14, b"Adobe"))
"""They say what the channels are."""
HARMLESS = (
    (APP0, b"JFXX\0"),  # a thumbnail
    (APP0, b"AVI1"),  # a video frame's polarity
    (APP2, b"MPF\0"),  # the index of the pictures after the end, which are reported
    (APP12, b"Ducky\0\1\0\4"),  # the quality that Photoshop's "Save for Web" was set to
)
MOST_HARMLESS_BYTES = {APP12: 15}
"""Anything longer holds a comment too."""


@dataclass(frozen=True)
class Segment:
    marker: int
    data: bytes
    scan: bytes = b""
    """The coded pixels that follow it."""

    def has(self, marker: int, prefix: bytes) -> bool:
        return self.marker == marker and self.data.startswith(prefix)

    def build(self) -> bytes:
        return SEGMENT.build({"marker": self.marker, "data": self.data}) + self.scan

    @property
    def is_metadata(self) -> bool:
        of_the_pixels = any(self.has(*kind) for kind in OF_THE_PIXELS)
        return self.marker >= APP0 and not of_the_pixels


class Jpeg(Format):
    signature = re.compile(b"\xff\xd8\xff")
    has_frames = False

    def is_lossy(self, file: IO[bytes] | None) -> bool:
        with collecting():
            segments = _walk(whole(file))[0] if file else []
        return not any(segment.marker == LOSSLESS_FRAME for segment in segments)

    def read(self, file: IO[bytes], limits: Limits) -> Iterator[Frame]:
        segments, trailing = _walk(whole(file))
        info = _info_in(segments)
        if (
            trailing
            and trailing.lstrip(b"\0").startswith(START)
            and any(each.has(APP2, b"MPF\0") for each in segments)
        ):
            note("the extra pictures are left out")
            trailing = (
                trailing[max(0, trailing.find(b"ftyp") - 4) :] if b"ftyp" in trailing else b""
            )
        leave_out_trailing(trailing or b"")
        pixels = [segment for segment in segments if not segment.is_metadata]
        image = _decoded(pixels, END, limits)
        if trailing is None:
            # libjpeg makes up whatever a marker cuts off, so see whether more data would be used.
            if image.tobytes() != _decoded(pixels, b"\x5a" * 64 + END, limits).tobytes():
                raise ValueError(TRUNCATED)
            note("the JPEG has no end marker, and may have had more detail")
        yield frame_from(image, info, {})

    def true_info(self, image: Image.Image) -> Info:
        info = super().true_info(image)
        if info.get("jfif_unit") not in JFIF_UNITS and "exif" in info:
            # Pillow takes the horizontal resolution for both, and else says 72.
            tags = exif.tags_of(info["exif"].removeprefix(EXIF_PREFIX))
            stated = exif.dpi_in(tags)
            guesses = (72, tags.number(Tag.XResolution), stated and stated[0])
            if info.get("dpi") in [(guess, guess) for guess in guesses]:
                info["dpi"] = stated
        for marker, segment in getattr(image, "applist", ()):  # Pillow does this itself from 11.0
            if marker == "APP1" and segment.startswith(XMP_PREFIX):
                info.setdefault("xmp", segment.removeprefix(XMP_PREFIX))
        info.setdefault("iptc", info.get("photoshop", {}).get(photoshop.IPTC_NUMBER))
        return info

    def abilities(self) -> Abilities:
        return Abilities(("L", "RGB", "CMYK"), orientation=True, quality=True, exact=False)

    def write(self, frames: Sequence[Frame], request: Request) -> bytes:
        frame, metadata = frames[0], frames[0].metadata
        dpi = metadata.dpi if metadata.dpi and max(metadata.dpi) <= 0xFFFF else (0, 0)
        if frame.mode.name == "CMYK":  # JFIF is not for four channels
            dpi, metadata = (0, 0), exif.with_dpi_in_exif(metadata)
        image = to_image(frame.pixels, frame.mode, metadata)
        data = encoded(image, "JPEG", quality=request.lossy_quality, subsampling="4:4:4", dpi=dpi)
        first, *others = _walk(data)[0]
        return START + b"".join(map(Segment.build, (first, *_segments_of(metadata), *others))) + END


def _walk(data: bytes) -> tuple[list[Segment], bytes | None]:
    """The segments, and the bytes after the end of the image, which are None if it has no end."""
    segments, at = list[Segment](), len(START)
    while True:
        found = MARKER.search(data, at)
        between = data[at : found.start() if found else None]
        if segments and segments[-1].marker == SCAN:
            segments[-1] = replace(segments[-1], scan=between)
        elif between.strip(b"\0\xff"):
            note("stray bytes between the JPEG's segments are left out")
        if found is None or found[0] == END:
            return segments, found and data[found.end() :]
        if data[found.end() : found.end() + 2] in (b"\0\0", b"\0\1"):
            at = found.end() + 2  # libjpeg takes a length that is too small for an empty segment
            continue
        try:
            fields = SEGMENT.parse(data[found.start() : found.end() + 0xFFFF])
        except c.ConstructError:
            return segments, None
        segments.append(Segment(fields.marker, fields.data))
        at = found.end() + 2 + len(fields.data)


def _decoded(segments: list[Segment], ending: bytes, limits: Limits) -> Image.Image:
    frame = next((each for each in segments if each.marker in FRAME_MARKERS and each.data), None)
    if frame is None or not any(segment.scan for segment in segments):
        raise ValueError(TRUNCATED)
    try:
        return load(opened(START + b"".join(map(Segment.build, segments)) + ending, "JPEG", limits))
    except ValueError as error:
        if frame.data[0] != 8:
            kind = f"has {frame.data[0]} bits a sample"
        elif frame.marker not in PILLOWS_FRAMES:
            kind = "is lossless, hierarchical or arithmetic-coded"
        elif frame.data[1:3] == b"\0\0":
            kind = "gives its height only after its pixels"
        else:
            raise
        raise ValueError(
            f"this JPEG {kind}, which Pillow cannot read; turn it into a TIFF with ImageMagick"
        ) from error


def _info_in(segments: list[Segment]) -> Info:
    info: Info = {}
    exifs, profile, resources, comments = (list[bytes]() for _ in range(4))
    for segment in segments:
        data = segment.data
        if segment.has(APP0, b"JFIF\0") and len(data) >= JFIF.sizeof():
            info |= _density(data)
        elif segment.has(APP1, EXIF_PREFIX[:-1]):  # some cameras pad it with 0xFF
            exifs.append(data[len(EXIF_PREFIX) :])
        elif segment.has(APP1, XMP_PREFIX) and "xmp" not in info:
            info["xmp"] = data.removeprefix(XMP_PREFIX)
        elif segment.has(APP2, ICC_PREFIX):
            profile.append(data.removeprefix(ICC_PREFIX))
        elif segment.has(APP13, PHOTOSHOP_PREFIX):
            resources.append(data.removeprefix(PHOTOSHOP_PREFIX))
        elif segment.marker == COMMENT:
            comments.append(data)
        elif segment.is_metadata and not _is_harmless(segment):
            leave_out(_describe(segment))
    info |= {"exif": _exif_of(exifs), "icc_profile": _profile_of(profile)}
    if stated := exif.dpi_in(exif.tags_of(info.get("exif"))):
        info.setdefault("dpi", stated)
    info = {key: value for key, value in info.items() if value}
    return photoshop.info_in(b"".join(resources)) | info | {"comment": b"\n".join(comments)}


def _exif_of(pieces: list[bytes]) -> bytes:
    """A long block goes on in further segments, but one with a header starts another block."""
    end = next((n for n in range(1, len(pieces)) if pieces[n].startswith(TIFF_HEADERS)), None)
    if end and not set(pieces[end:]) <= set(pieces[:end]):
        leave_out("a second EXIF block")
    return b"".join(pieces[:end])


def _profile_of(pieces: list[bytes]) -> bytes | None:
    """Each starts with its number and their count. Writers repeat them, and count from 0 or 1."""
    distinct = sorted(set(pieces))
    numbers = {piece[:1] for piece in distinct}
    if len(numbers) < len(distinct):
        leave_out("each of the ICC profiles, which contradict each other,")
    elif any(piece[1:2] != bytes([len(distinct) % 256]) for piece in distinct):
        leave_out("the ICC profile, of which a piece is missing,")
    else:
        return b"".join(piece[2:] for piece in distinct)
    return None


def _density(data: bytes) -> Info:
    fields = JFIF.parse(data)
    if fields.unit in JFIF_UNITS and all(fields.density):
        return {"dpi": tuple(JFIF_UNITS[fields.unit] * dots for dots in fields.density)}
    leave_out_aspect(*fields.density)
    return {}


def _is_harmless(segment: Segment) -> bool:
    short = len(segment.data) <= MOST_HARMLESS_BYTES.get(segment.marker, MOST_SEGMENT_BYTES)
    return not segment.data.strip(b"\0") or (short and any(segment.has(*kind) for kind in HARMLESS))


def _describe(segment: Segment) -> str:
    if segment.has(APP1, b"http://ns.adobe.com/xmp/extension/"):
        return "the extended XMP"
    if segment.has(APP11, b"JP"):
        return "JPEG's segment APP11 (content credentials or other JUMBF boxes)"
    label = re.match(rb"[ -~]{3,40}", segment.data)
    return f"JPEG's segment APP{segment.marker - APP0}" + (
        f" ({label[0].decode()})" if label else ""
    )


def _segments_of(metadata: Metadata) -> Iterator[Segment]:
    """What is too long for a segment is missed when the file is read back."""
    if len(EXIF_PREFIX + (metadata.exif or b"")) > MOST_SEGMENT_BYTES:
        note("the EXIF is too long for JPEG, so only its orientation is kept")
        orientation = exif.orientation_of(metadata)
        metadata = exif.with_orientation(replace(metadata, exif=None), orientation)
    resource = metadata.iptc and photoshop.iptc_resource(metadata.iptc)
    blocks = [(APP1, EXIF_PREFIX, metadata.exif), (APP1, XMP_PREFIX, metadata.xmp)]
    profile, room = metadata.icc_profile or b"", MOST_SEGMENT_BYTES - len(ICC_PREFIX) - 2
    pieces = [profile[start : start + room] for start in range(0, len(profile), room)]
    if len(pieces) < 256:
        blocks += [
            (APP2, ICC_PREFIX + bytes([n, len(pieces)]), piece) for n, piece in enumerate(pieces, 1)
        ]
    blocks += [(APP13, PHOTOSHOP_PREFIX, resource), (COMMENT, b"", metadata.comment)]
    for marker, prefix, block in blocks:
        if block and len(prefix + block) <= MOST_SEGMENT_BYTES:
            yield Segment(marker, prefix + block)
