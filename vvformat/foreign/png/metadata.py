"""Convert PNG's ancillary chunks to `info`, and a frame's metadata to chunks."""

import sys
import zlib
from collections.abc import Iterable, Iterator
from typing import Any

import construct as c

from vvformat.foreign.base import Info
from vvformat.foreign.png.chunks import PngChunk
from vvformat.foreign.raw_profiles import iptc_as_text
from vvformat.foreign.reporting import leave_out, name_of
from vvformat.frames.exif import whole_aspect
from vvformat.frames.frame import Frame
from vvformat.frames.info import XMP_TEXT_KEY
from vvformat.limits import Limits

SCALE = 100_000
"""PNG stores gamma and chromaticities as whole numbers, multiplied by this."""
METRES_IN_AN_INCH = 0.0254
MOST_KEY_BYTES = 79

BLOCKS = {b"cICP": ("cicp", 4), b"mDCV": ("mdcv", 24), b"cLLI": ("clli", 8)}
"""The chunks that are carried unchanged, each with its `Metadata` field and length in bytes."""
DRAFT_NAMES = {b"mDCv": b"mDCV", b"cLLi": b"cLLI", b"exIf": b"eXIf"}
"""The final name of each chunk that had another in a draft of the specification."""
TEXTS = (b"tEXt", b"zTXt", b"iTXt")

PIXEL_STRUCTURE = (b"CgBI", b"IHDR", b"PLTE", b"tRNS", b"IDAT", b"IEND", b"acTL", b"fcTL", b"fdAT")
"""The chunks that describe or hold the pixels, which `reading.py` handles."""
HARMLESS = (
    b"bKGD",  # a backdrop that a viewer might use
    b"hIST",  # these two help a screen of few colours
    b"sPLT",
    b"tIME",  # when the file was written
    b"iDOT",  # where Apple's decoder may start a second thread
    b"deBG",  # a random number that Firefox puts into what it saves from a canvas
    b"caNv",  # these two are ImageMagick's virtual canvas
    b"vpAg",
)
"""The chunks that are dropped without a warning."""

PHYSICAL = c.Struct("across" / c.Int32ub, "down" / c.Int32ub, "in_metres" / c.Flag)
KEY = c.NullTerminated(c.GreedyBytes)
KEYED = c.Struct("key" / KEY, "rest" / c.GreedyBytes)
INTERNATIONAL = c.Struct(
    "deflated" / c.Flag,
    "method" / c.Byte,
    "language" / KEY,
    "translated" / KEY,
    "text" / c.GreedyBytes,
)


class InfoReader:
    """Collects `info` from chunks. All that it inflates counts against one limit on metadata."""

    def __init__(self, limits: Limits) -> None:
        self._limits, self._inflated = limits, 0
        self._info: Info = {}
        self._texts: list[tuple[str, str]] = []

    def read(self, chunks: Iterable[PngChunk]) -> Info:
        for chunk in chunks:
            if chunk.tag in PIXEL_STRUCTURE or chunk.tag in HARMLESS:
                continue
            what = f"PNG's chunk {name_of(chunk.tag)}"
            if not chunk.sound:
                leave_out(f"{what}, whose checksum is wrong,")
                continue
            try:
                found = self._fields(DRAFT_NAMES.get(chunk.tag, chunk.tag), chunk.data)
            except (c.ConstructError, zlib.error, ValueError):
                leave_out(f"{what}, which is malformed,")
                continue
            if found is None:
                leave_out(what)
            elif any(self._info.setdefault(key, value) != value for key, value in found.items()):
                leave_out(f"{what}, which contradicts an earlier one,")
        return self._info | {"text": self._texts}

    def _fields(self, tag: bytes, data: bytes) -> Info | None:
        """Return the `info` entries of one chunk, or None if the chunk is unknown."""
        if tag in TEXTS:
            return self._text(tag, data)
        if tag in BLOCKS:
            name, length = BLOCKS[tag]
            return {name: c.FocusedSeq("all", "all" / c.Bytes(length), c.Terminated).parse(data)}
        match tag:
            case b"gAMA":
                return {"gamma": c.Int32ub.parse(data) / SCALE}
            case b"cHRM":
                return {"chromaticity": tuple(n / SCALE for n in c.Int32ub[8].parse(data))}
            case b"sRGB":
                return {"srgb": c.Byte.parse(data)}
            case b"sBIT":
                return {"sbit": data}
            case b"eXIf":
                return {"exif": data}
            case b"iCCP":
                return {"icc_profile": self._inflate(KEYED.parse(data).rest[1:])}
            case b"pHYs":
                return _resolution(PHYSICAL.parse(data))
            case b"oFFs" if not any(data[:8]):  # An offset of zero says nothing.
                return {}
            case b"orNT" if data in (b"\0", b"\1"):
                # ImageMagick's orientation is unset or upright.
                return {}
        return None

    def _text(self, tag: bytes, data: bytes) -> Info:
        fields = KEYED.parse(data)
        key, text = fields.key.decode("latin-1"), fields.rest
        if tag == b"zTXt":
            text = self._inflate(text[1:])
        elif tag == b"iTXt":
            fields = INTERNATIONAL.parse(text)
            text = self._inflate(fields.text) if fields.deflated else fields.text
            if fields.language or fields.translated not in (b"", key.encode()):
                leave_out(f"the language of the text {key!a}")
        if key == XMP_TEXT_KEY:
            return {"xmp": text}
        self._texts.append((key, text.decode("utf-8" if tag == b"iTXt" else "latin-1")))
        return {}

    def _inflate(self, data: bytes) -> bytes:
        inflater = zlib.decompressobj()
        room = self._limits.metadata - self._inflated
        inflated = inflater.decompress(data, min(room + 1, sys.maxsize))
        self._inflated += len(inflated)
        self._limits.check("metadata", self._inflated)
        if not inflater.eof:
            raise ValueError("the stream is cut short")
        return inflated


def chunks_of(frame: Frame) -> Iterator[PngChunk]:
    """Yield the ancillary chunks for a frame's metadata. All of them may precede the palette."""
    metadata = frame.metadata
    gamma = (metadata.gamma,) if metadata.gamma else None
    for tag, numbers in ((b"gAMA", gamma), (b"cHRM", metadata.chromaticity)):
        if numbers and all(0 <= SCALE * number < 2**31 for number in numbers):
            yield PngChunk(tag, c.Int32ub[len(numbers)].build([round(SCALE * n) for n in numbers]))
    if metadata.srgb is not None:
        yield PngChunk(b"sRGB", bytes([metadata.srgb]))
    if metadata.icc_profile:
        yield PngChunk(b"iCCP", b"ICC Profile\0\0" + zlib.compress(metadata.icc_profile))
    for tag, (name, _) in BLOCKS.items():
        if block := getattr(metadata, name):
            yield PngChunk(tag, block)
    if metadata.sbit and len(metadata.sbit) == (
        3 if frame.mode.is_indexed else frame.mode.channels
    ):
        yield PngChunk(b"sBIT", bytes(min(bits, frame.mode.bits) for bits in metadata.sbit))
    if metadata.dpi and max(metadata.dpi) < METRES_IN_AN_INCH * 2**31:
        across, down = (round(dpi / METRES_IN_AN_INCH) for dpi in metadata.dpi)
        yield PngChunk(b"pHYs", PHYSICAL.build({"across": across, "down": down, "in_metres": True}))
    elif metadata.aspect:
        across, down = whole_aspect(metadata.aspect, 2**31 - 1)
        yield PngChunk(
            b"pHYs", PHYSICAL.build({"across": across, "down": down, "in_metres": False})
        )
    if metadata.exif:
        yield PngChunk(b"eXIf", metadata.exif)
    if metadata.xmp:
        yield _international(XMP_TEXT_KEY.encode(), metadata.xmp)
    texts = list(metadata.text or ())
    if metadata.comment:
        texts.append(("Comment", metadata.comment.decode(errors="replace")))
    if metadata.iptc:
        texts.append(iptc_as_text(metadata.iptc))
    yield from (_text_chunk(key, text) for key, text in texts if key)


def _resolution(fields: Any) -> Info:
    if fields.in_metres:
        return {"dpi": (fields.across * METRES_IN_AN_INCH, fields.down * METRES_IN_AN_INCH)}
    return {"aspect": (fields.across, fields.down)}


def _text_chunk(key: str, text: str) -> PngChunk:
    name = key.encode("latin-1", "replace")[:MOST_KEY_BYTES]
    try:
        return PngChunk(b"tEXt", name + b"\0" + text.encode("latin-1"))
    except UnicodeError:
        return _international(name, text.encode())


def _international(key: bytes, text: bytes) -> PngChunk:
    fields = {"deflated": False, "method": 0, "language": b"", "translated": b"", "text": text}
    return PngChunk(b"iTXt", key + b"\0" + INTERNATIONAL.build(fields))
