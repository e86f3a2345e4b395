"""Read the frames of a PNG or an APNG. Pillow decodes each patch separately, without metadata."""

import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import construct as c
import numpy as np

from vvformat.foreign.base import Info
from vvformat.foreign.decoding import load, opened
from vvformat.foreign.png import chunks as png
from vvformat.foreign.png import deep
from vvformat.foreign.png.chunks import PngChunk
from vvformat.foreign.png.metadata import PIXEL_STRUCTURE, InfoReader
from vvformat.foreign.reporting import (
    TRUNCATED,
    changed,
    leave_out,
    leave_out_trailing,
    name_of,
)
from vvformat.frames.adapting import adapted, unpremultiplied, with_deep_alpha
from vvformat.frames.animation import Disposal, Placement, composed, shows_ground
from vvformat.frames.damage import DamageError
from vvformat.frames.frame import Frame, frame_from
from vvformat.frames.info import to_metadata
from vvformat.limits import Limits
from vvformat.modes import mode_of
from vvformat.notes import note, note_loss
from vvformat.rectangles import Size

DISPOSALS = (Disposal.KEEP, Disposal.CLEAR, Disposal.RESTORE)
SEQUENCE_BYTES, INFLATED_AT_ONCE = 4, 1 << 14
KEY_BYTES = {png.GREY: 2, png.RGB: 6}
"""The length of a tRNS chunk for each colour type that has a single transparent colour."""


@dataclass
class _Patch:
    """The compressed data of one image in the file, which may cover only part of the canvas."""

    control: Any
    """The fields of its fcTL chunk, or None if the image is not a frame of an animation."""
    data: list[bytes] = field(default_factory=list)


def read(data: bytes, limits: Limits) -> Iterator[Frame]:
    chunks, trailing = png.walk(data)
    info = InfoReader(limits).read(chunks)
    leave_out_trailing(trailing)
    try:
        yield from _PngReader(chunks, info, limits).frames()
    except c.ConstructError as error:
        raise DamageError("damaged: a chunk that lays out the pixels is malformed") from error


class _PngReader:
    def __init__(self, chunks: list[PngChunk], info: Info, limits: Limits) -> None:
        self._chunks, self._info, self._limits = chunks, info, limits
        self._first = {chunk.tag: chunk for chunk in reversed(chunks)}
        for tag in (b"IHDR", b"IDAT"):
            if tag not in self._first:
                whole = b"IEND" in self._first
                raise DamageError(
                    f"damaged: it has no chunk {name_of(tag)}" if whole else TRUNCATED
                )
        self._header = png.HEADER.parse(self._first[b"IHDR"].data)
        self._size: Size = self._header.width, self._header.height
        key = self._first.get(b"tRNS")
        if key and len(key.data) < KEY_BYTES.get(self._header.kind, 0):
            leave_out("PNG's chunk 'tRNS', which is malformed,")
            del self._first[b"tRNS"]
        self._changes = [
            f"the checksum of PNG's chunk {name_of(chunk.tag)} is wrong, so the pixels may be too"
            for chunk in chunks
            if chunk.tag in PIXEL_STRUCTURE and chunk.tag != b"IEND" and not chunk.sound
        ]

    def frames(self) -> Iterator[Frame]:
        self._limits.check("pixels", self._size[0] * self._size[1])
        still, *patches = self._patches()
        if still.control is not None:
            patches.insert(0, still)
        control = self._first.get(b"acTL")
        animation = control and png.ANIMATION.parse(control.data)
        if animation and len(patches) < animation.frames:
            self._changes.append(f"only {len(patches)} of the {animation.frames} frames are there")
        if b"IEND" not in self._first:
            note("the PNG has no end, so metadata that followed its pixels may be missing")
        if not animation or len(patches) <= (still.control is not None):
            yield self._decoded(still)
            return
        self._info["loop"] = animation.plays
        if still.control is None:
            note("the still image that an APNG player would skip becomes the first frame")
            yield self._decoded(still)
        yield from self._composed(patches)

    def _patches(self) -> list[_Patch]:
        patches = [_Patch(None)]
        for chunk in self._chunks:
            if chunk.tag == b"IDAT":
                patches[0].data.append(chunk.data)
            elif chunk.tag in (b"fcTL", b"fdAT") and b"acTL" not in self._first:
                note_loss("frames that no chunk 'acTL' announces are left out")
            elif chunk.tag == b"fdAT":
                patches[-1].data.append(chunk.data[SEQUENCE_BYTES:])
            elif chunk.tag == b"fcTL" and len(chunk.data) < png.FRAME_CONTROL.sizeof():
                break  # The file is cut short here.
            elif chunk.tag == b"fcTL" and patches[0].data:
                patches.append(_Patch(png.FRAME_CONTROL.parse(chunk.data)))
            elif chunk.tag == b"fcTL":
                patches[0].control = png.FRAME_CONTROL.parse(chunk.data)
        return [patch for patch in patches if patch.data]

    def _composed(self, patches: list[_Patch]) -> Iterator[Frame]:
        has_alpha = self._header.kind in (png.GREY_ALPHA, png.RGBA) or b"tRNS" in self._first
        placements = [
            _placement(patch.control, may_blend=has_alpha and patch is not patches[0])
            for patch in patches
        ]
        needs_alpha = shows_ground(self._size, placements) or any(
            each.blends for each in placements
        )

        def patch_of(patch: _Patch) -> Frame:
            frame = self._decoded(patch)
            if not needs_alpha:
                return frame
            if frame.mode.is_wide:
                return with_deep_alpha(frame)
            grey = self._header.kind in (png.GREY, png.GREY_ALPHA)
            return adapted(frame, ("LA", "RGBA") if grey else ("RGBA",), ())

        decoded: list[Frame] = []

        def laid() -> Iterator[Any]:
            latest = None
            for placement, patch in zip(placements, patches, strict=True):
                if (key := (patch.control.width, patch.control.height, patch.data)) != latest:
                    decoded[:], latest = [patch_of(patch)], key
                yield placement, decoded[0].pixels

        for patch, pixels in zip(patches, composed(self._size, laid()), strict=True):
            above, below = patch.control.delay
            yield replace(decoded[0], pixels=pixels, duration=1000 * above / (below or 100))

    def _decoded(self, patch: _Patch) -> Frame:
        """Decode a patch, by wrapping it in a PNG of its own for Pillow."""
        size = patch.control or self._header
        header = png.HEADER.build({**self._header, "width": size.width, "height": size.height})
        tables = [self._first[tag] for tag in (b"PLTE", b"tRNS") if tag in self._first]
        data = b"".join(patch.data)
        if by_apple := b"CgBI" in self._first:
            data = _rewrapped(data, 8 * (size.width + 1) * size.height)
        alone = png.build([PngChunk(b"IHDR", header), *tables, PngChunk(b"IDAT", data)])
        image = load(opened(alone, "PNG", self._limits))
        if _inflated_length(data, needed := png.data_bytes(png.HEADER.parse(header))) < needed:
            raise DamageError("damaged: the PNG's data ends before its last row")
        key, depth = image.info.get("transparency"), self._header.depth
        if deep.is_deep(self._header):
            mode = mode_of(png.CHANNELS[self._header.kind], 16)
            metadata = to_metadata(mode, None, self._info | {"transparency": key}, {})
            frame = Frame(deep.decoded(png.HEADER.parse(header), data), mode, metadata, None)
        else:
            if key and image.mode == "L" and depth < 8:
                key = in_8_bits(int.from_bytes(self._first[b"tRNS"].data[:2]), depth)
            frame = frame_from(image, self._info | {"transparency": key}, {})
        frame = changed(frame, *self._changes)
        return _from_apple(frame) if by_apple else frame


def in_8_bits(grey: int, depth: int) -> int:
    """Scale a transparent grey as the pixels are scaled, which Pillow does not do."""
    most = (1 << depth) - 1
    return (grey & most) * 255 // most


def _placement(control: Any, *, may_blend: bool) -> Placement:
    box = control.left, control.top, control.left + control.width, control.top + control.height
    return Placement(box, may_blend and control.blends, DISPOSALS[control.disposal])


def _inflated_length(data: bytes, most: int) -> int:
    """Return how many bytes the data inflates to, counting no further than `most`.

    If a valid zlib stream ends too soon, Pillow silently leaves the remaining rows black.
    """
    inflater, length = zlib.decompressobj(), 0
    with suppress(zlib.error):
        for start in range(0, len(data), INFLATED_AT_ONCE):
            if length < most and not inflater.eof:
                length += len(
                    inflater.decompress(data[start : start + INFLATED_AT_ONCE], most - length)
                )
    return length


def _rewrapped(data: bytes, most: int) -> bytes:
    """Convert the raw deflate data of Apple's variant to the zlib stream that PNG requires."""
    try:
        return zlib.compress(zlib.decompressobj(-zlib.MAX_WBITS).decompress(data, most), 0)
    except zlib.error as error:
        raise DamageError(
            "damaged: the pixels of this PNG in Apple's CgBI form do not inflate"
        ) from error


def _from_apple(frame: Frame) -> Frame:
    """Convert the premultiplied BGR or BGRA of Apple's variant to plain RGB or RGBA."""
    if frame.mode.channels < 3:
        return frame
    pixels = np.ascontiguousarray(frame.pixels[..., [2, 1, 0, 3][: frame.mode.channels]])
    straight = unpremultiplied(pixels) if frame.mode.has_alpha else pixels
    frame = replace(frame, pixels=straight)
    if np.array_equal(straight, pixels):
        return frame
    return changed(
        frame, "the premultiplied colours of Apple's CgBI form are divided by their alpha"
    )
