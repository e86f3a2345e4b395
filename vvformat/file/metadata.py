"""Metadata to chunks and back (SPEC.md, section 5)."""

import zlib
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import partial
from itertools import accumulate
from typing import Any

import construct as c

from vvformat.binary import Layout, Number, parse
from vvformat.errors import VVCError
from vvformat.file import array
from vvformat.file.header import Header
from vvformat.file.layout import DURATIONS, PALETTE, TEXT
from vvformat.metadata import NO_METADATA, PALETTE_SIZE, Metadata, Palette
from vvformat.ndarrays import np

MOST_TEXTS = 65_536


def _unchanged(value: Any) -> Any:
    return value


def _join_text(pairs: tuple[tuple[str, str], ...]) -> str:
    return "".join(f"{key}\0{text}\0" for key, text in pairs)


def _split_text(joined: str) -> tuple[tuple[str, str], ...]:
    *strings, rest = joined.split("\0", 2 * MOST_TEXTS)
    if rest or len(strings) % 2:
        raise VVCError(f"damaged: the text is not at most {MOST_TEXTS:,} whole pairs")
    return tuple(zip(strings[::2], strings[1::2], strict=True))


def _to_differences(palette: Palette) -> dict[str, object]:
    """Return the fields of chunk `Q`: the palette as a plane of differences for each channel."""
    planes = np.frombuffer(palette.colours, np.uint8).reshape(-1, palette.channels).T
    return {"channels": palette.channels, "colours": np.diff(planes, prepend=np.uint8(0)).tobytes()}


def _from_differences(fields: Any) -> Palette:
    entries, rest = divmod(len(fields.colours), fields.channels)
    if rest or entries > PALETTE_SIZE:  # `parse_field` will refuse it, as in chunk `P`.
        return Palette(fields.channels, fields.colours)
    colours = bytearray(len(fields.colours))
    for channel in range(fields.channels):
        sums = accumulate(fields.colours[channel * entries : (channel + 1) * entries])
        colours[channel :: fields.channels] = [total & 255 for total in sums]
    return Palette(fields.channels, bytes(colours))


@dataclass(frozen=True)
class Field:
    """How one field of `Metadata` is kept in a chunk."""

    name: str
    layout: Layout
    deflated: bool = False
    decode: Callable[[Any], Any] = _unchanged
    encode: Callable[[Any], Any] = _unchanged


FIELDS = {
    "P": Field("palette", PALETTE, False, lambda p: Palette(p.channels, p.colours), asdict),
    "Q": Field("palette", PALETTE, True, _from_differences, _to_differences),
    "A": Field("palette_alphas", c.GreedyBytes),
    "T": Field("transparent_value", Number),
    "K": Field("transparent_value", c.BytesInteger(6, swapped=True)),
    "i": Field("icc_profile", c.GreedyBytes, deflated=True),
    "e": Field("exif", c.GreedyBytes, deflated=True),
    "f": Field("exif_only_on_first", c.Computed(True)),
    "x": Field("xmp", c.GreedyBytes, deflated=True),
    "p": Field("iptc", c.GreedyBytes, deflated=True),
    "o": Field("geotiff", c.GreedyBytes, deflated=True),
    "m": Field("comment", c.GreedyBytes, deflated=True),
    "t": Field("text", TEXT, deflated=True, decode=_split_text, encode=_join_text),
    "r": Field("dpi", c.Array(2, c.Float64l), decode=tuple),
    "w": Field("dpi_unit", c.Byte),
    "b": Field("aspect", c.Array(2, c.Float64l), decode=tuple),
    "j": Field("sample_type", c.Mapping(c.Byte, {name: n for n, name in enumerate(array.DTYPES)})),
    "g": Field("gamma", c.Float64l),
    "c": Field("chromaticity", c.Array(8, c.Float64l), decode=tuple),
    "s": Field("srgb", c.Byte),
    "n": Field("cicp", c.Bytes(4)),
    "v": Field("mdcv", c.Bytes(24)),
    "u": Field("clli", c.Bytes(8)),
    "k": Field("sbit", c.GreedyBytes),
    "d": Field("durations", DURATIONS, decode=tuple),
    "l": Field("loop", Number),
    "y": Field(
        "array", array.ARRAY, False, partial(array.from_fields, shows=True), array.to_fields
    ),
    "Y": Field(
        "array", array.ARRAY, True, partial(array.from_fields, shows=False), array.to_fields
    ),
}


def build_metadata(metadata: Metadata, header: Header, *, compact: bool) -> list[tuple[str, bytes]]:
    """Return each chunk's tag and payload. Raise ValueError if a reader would refuse one.

    With `compact`, a palette goes into chunk Q where that is smaller than chunk P.
    """
    if metadata is NO_METADATA:
        return []
    unused = "Y" if metadata.array and metadata.array.form == "values" else "y"
    unused += _other_key_tag(header)
    chunks = {
        tag: _build_field(tag, value, header)
        for tag, field in FIELDS.items()
        if (value := getattr(metadata, field.name)) is not None and tag not in unused
    }
    if metadata.palette is not None:
        del chunks["P" if compact and len(chunks["Q"]) < len(chunks["P"]) else "Q"]
    return list(chunks.items())


def _build_field(tag: str, value: object, header: Header) -> bytes:
    field = FIELDS[tag]
    try:
        payload = field.layout.build(field.encode(value), frames=header.frames)
        parse_field(tag, payload, header)
    except (c.ConstructError, VVCError, UnicodeError) as error:
        raise ValueError(f"{field.name} {value!r:.60} cannot be stored") from error
    return zlib.compress(payload, 9) if field.deflated else payload


def parse_field(tag: str, payload: bytes, header: Header) -> Any:
    """Return the value in a chunk, whose payload must already be inflated."""
    field = FIELDS[tag]
    what = f"chunk {tag!a} ({field.name})"
    value = field.decode(parse(field.layout, payload, what, frames=header.frames))
    if tag == _other_key_tag(header) or not _fits(field.name, value, header):
        sized = " and this size" * (field.name == "array")
        raise VVCError(f"damaged: {what} does not fit mode {header.mode.name}{sized}")
    return value


def _other_key_tag(header: Header) -> str:
    """Return the tag of the transparent value that does not go with the mode."""
    return "T" if header.mode.is_deep else "K"


def _fits(name: str, value: Any, header: Header) -> bool:
    mode = header.mode
    if name == "palette":
        entries, rest = divmod(len(value.colours), value.channels)
        return mode.is_indexed and rest == 0 and entries <= PALETTE_SIZE
    if name == "array":
        return array.fits(value, header)
    if name == "palette_alphas":
        return mode.is_indexed and len(value) <= PALETTE_SIZE
    if name == "transparent_value":
        return mode.can_have_key and value < 1 << mode.bits * mode.channels
    return True
