"""Bytes to pictures: a file is read in three steps, each of which a caller may stop after.

`read_front` reads the first header and its metadata. `read_parts` reads every chunk and checks
its checksum. `Part.decode` runs the coding.

The modules of trees and layers need NumPy, so they are imported only when a file calls for them.
"""

from __future__ import annotations

import io
import os
import zlib
from collections import deque
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from functools import partial
from typing import IO, TYPE_CHECKING, Any, TypeVar

from vvformat.budget import CHUNK_COST, Budget
from vvformat.codings import Body, Decoder, RegionDecoder
from vvformat.errors import UPGRADE, VVCError
from vvformat.file.chunks import ChunkHead, ChunkReader, TruncatedError
from vvformat.file.header import Header, parse_header
from vvformat.file.layout import BODY_TAG, HEADER_TAG, LAYER_TAG, PATCHES_TAG
from vvformat.file.metadata import FIELDS, parse_field
from vvformat.file.signature import PREFIX_BYTES, is_album
from vvformat.limits import Limits
from vvformat.metadata import NO_METADATA, Metadata
from vvformat.notes import note

if TYPE_CHECKING:
    from vvformat.file.layer import PatchList
    from vvformat.layer.patches import Layer
    from vvformat.tree.picture import Picture
    from vvformat.tree.raster import Content, Raster
    from vvformat.tree.skeleton import Skeleton

T = TypeVar("T")
U = TypeVar("U")
Opener = Callable[[], AbstractContextManager[IO[bytes]]]

MOST_HELD_BYTES = 1 << 25
"""The bodies that start past this place in a file are not held, if it can be opened again."""


@dataclass(frozen=True)
class Front:
    """Everything in a part that comes before its body: the header, the metadata and any patches."""

    header: Header
    metadata: Metadata
    chunks: tuple[ChunkHead, ...]
    """The heads of the part's chunks, up to and including that of the body."""
    patches: PatchList | None
    spent: dict[str, int]
    """The totals of `Budget.spent`, from the start of the file up to this part's body."""


@dataclass(frozen=True)
class Part:
    """One picture of a file, with its chunks read and checked but its body not yet decoded."""

    front: Front
    body: Body
    chunks: tuple[ChunkHead, ...]
    limits: Limits
    cut: bool
    """Whether the file ends inside this part, which is then recovered as far as possible."""
    layer: Layer | None = None
    is_body_cut: bool = False
    """Whether the file ends inside the body, rather than in the layer after it."""

    def decode(self) -> Picture:
        """Return the picture with all its types. The mode must not be deep."""
        from vvformat.tree.skeleton import Skeleton

        header = self.front.header
        if self.body.is_read_by_regions:
            self.limits.check("types", header.area // 3)
        frames = range(header.frames)
        try:
            skeleton = within_memory(lambda body: body.decoder().skeleton(frames), self.body)
        except VVCError:
            if not self.is_body_cut:
                raise
            skeleton = Skeleton.blank(header.size, header.frames)
        return self.picture_of(skeleton)

    def content(self) -> Content:
        """Return the picture, or a raster if its regions are better decoded as they are needed."""
        decoder = self.regions_of(self.body.decoder()) if self.body.is_read_by_regions else None
        return self.raster_of(decoder) if decoder else self.decode()

    def verify(self) -> None:
        """Decode the body, which raises VVCError if it is damaged, and keep nothing."""
        decoder = None if self.is_body_cut else self.regions_of(self.body.decoder())
        if decoder is None:
            self.decode()
        else:
            deque(self.raster_of(decoder).strips(), 0)

    def regions_of(self, decoder: Decoder | None) -> RegionDecoder | None:
        """Return the decoder if it gives regions, and if these are the part's final pixels."""
        return decoder if isinstance(decoder, RegionDecoder) and self.layer is None else None

    def raster_of(self, decoder: RegionDecoder) -> Raster:
        from vvformat.tree.raster import Raster

        header = self.front.header
        return Raster(
            size=header.size,
            frames=header.frames,
            mode=header.mode,
            metadata=self.front.metadata,
            lossless=self.lossless,
            region=lambda frame, box: within_memory(partial(decoder.region, frame), box),
        )

    @property
    def lossless(self) -> bool:
        return self.front.header.lossless and not self.cut

    def check_drawing(self, limits: Limits) -> None:
        """Raise LimitError if drawing every frame would exceed the pixel limits."""
        header = self.front.header
        limits.check("pixels", area := header.size[0] * header.size[1])
        limits.check("total_pixels", header.frames * area)

    def picture_of(self, skeleton: Skeleton) -> Picture:
        from vvformat.tree.picture import Picture

        front = self.front
        return Picture(skeleton, front.header.mode, front.metadata, self.lossless, self.layer)


def within_memory(decode: Callable[[T], U], what: T) -> U:
    """Return `decode(what)`, and turn a MemoryError into a VVCError."""
    try:
        return decode(what)
    except MemoryError:
        raise VVCError("there is not enough memory for the types of this file") from None


def read_front(stream: IO[bytes], limits: Limits) -> Front:
    return _reader_of(stream, limits).read_front()


def read_parts(
    stream: IO[bytes],
    limits: Limits,
    *,
    allow_truncated: bool = False,
    first: Front | None = None,
    reopen: Opener | None = None,
) -> list[Part]:
    """Return every part of a file. With `allow_truncated`, the last one may be incomplete.

    `first` is what `read_front` returned under the same limits, and saves parsing that again.
    With `reopen`, the later bodies of a large file are read again when they are decoded, instead
    of being held in memory.
    """
    reader = _reader_of(stream, limits)
    reader.reopen = reopen
    front = reader.read_front() if first is None else reader.skip(first)
    return reader.read_parts(front, allow_truncated)


def read_file(path: str, limits: Limits) -> list[Part]:
    """Return every part of the file at a path, which may be larger than memory."""
    with open(path, "rb") as stream:
        return read_parts(stream, limits, reopen=opener_of(path))


def opener_of(path: str | bytes | os.PathLike[str]) -> Opener:
    real = os.path.realpath(path)
    return lambda: open(real, "rb")


def _reader_of(stream: IO[bytes], limits: Limits) -> PartReader:
    chunks = ChunkReader(stream)
    budget = Budget(limits, chunks.remaining)
    chunks.read_signature()
    return PartReader(chunks, budget)


def warn_if_over_limits(file: bytes | IO[bytes], *, drawn: bool = False) -> None:
    """Warn if a reader with the default limits would refuse the file that was just built.

    Pass `drawn` if the file can only be used by drawing all of it, to check the pixel limits too.
    """
    stream = io.BytesIO(file) if isinstance(file, bytes) else file
    stream.seek(0)
    try:
        for part in read_parts(stream, limits := Limits(), reopen=lambda: nullcontext(stream)):
            if drawn:
                part.check_drawing(limits)
    except VVCError as error:
        note(f"readers will refuse this file by default: {error}")


def starts_an_album(stream: IO[bytes]) -> bool:
    """Return whether an album starts at the stream's position, without moving that position."""
    return is_album(ChunkReader(stream).peek(PREFIX_BYTES))


def _decoder_from_file(reopen: Opener, place: int, front: Front, checksum: int) -> Decoder:
    with reopen() as stream:
        stream.seek(place)
        payload = stream.read(front.chunks[-1].length)
    if zlib.crc32(payload) != checksum:
        raise VVCError("the file has changed since it was opened: open it again")
    return front.header.coding.read(front.header, payload, False).decoder()


class PartReader:
    """Reads parts in turn, within a budget."""

    def __init__(self, chunks: ChunkReader, budget: Budget) -> None:
        self.chunks, self.budget = chunks, budget
        self.reopen: Opener | None = None

    def skip(self, first: Front) -> Front:
        """Move past a front that was parsed earlier, take over its totals, and return it."""
        self.chunks.skip(sum(head.size for head in first.chunks[:-1]) + len(first.chunks[-1].raw))
        self.budget.take_over(first.spent)
        return first

    def read_parts(self, first: Front, allow_truncated: bool = False) -> list[Part]:
        parts = [self._read_part(first, allow_truncated)]
        try:
            while parts[-1].front.header.more_parts:
                parts.append(self._read_part(self.read_front(), allow_truncated))
        except TruncatedError:
            if not allow_truncated:
                raise
        if self.chunks.remaining and not parts[-1].front.header.more_parts:
            raise VVCError("damaged: the file goes on after the last part")
        return parts

    def body_of(self, front: Front, payload: bytes, cut: bool) -> Body:
        return front.header.coding.read(front.header, payload, cut)

    def _read_part(self, front: Front, allow_truncated: bool) -> Part:
        place = self.chunks.place
        payload, cut = self._read_data(front.chunks[-1], allow_truncated)
        body = self.body_of(front, payload, cut)
        if self.reopen and place > MOST_HELD_BYTES and not cut:
            again = partial(_decoder_from_file, self.reopen, place, front, zlib.crc32(payload))
            body = replace(body, decoder=again)
        self.budget.spend("types", body.types)
        self.budget.spend("blocks", body.blocks)
        part = Part(front, body, front.chunks, self.budget.limits, cut, is_body_cut=cut)
        if front.patches is None:
            return part
        try:
            head = self.chunks.read_head()
        except TruncatedError:
            if not allow_truncated:
                raise
            return replace(part, cut=True, layer=front.patches.with_data(b"", cut=True))
        if head.tag != LAYER_TAG:
            raise VVCError(f"damaged: chunk {head.tag!a} stands where the layer should")
        payload, cut = self._read_data(head, allow_truncated)
        layer = front.patches.with_data(payload, cut=cut)
        return replace(part, chunks=(*front.chunks, head), cut=cut, layer=layer)

    def _read_data(self, head: ChunkHead, allow_truncated: bool) -> tuple[bytes, bool]:
        """Return the payload of a body or a layer, and whether it is truncated."""
        if allow_truncated and self.chunks.is_cut(head):
            return self.chunks.read_cut_payload(head), True
        return self.chunks.read_payload(head), False

    def read_front(self) -> Front:
        head = self.chunks.read_head()
        payload = self._read_payload(head)
        if head.tag != HEADER_TAG:
            raise VVCError(f"damaged: chunk {head.tag!a} stands where a header should")
        return self.read_front_after(parse_header(payload), [head])

    def read_front_after(self, header: Header, heads: list[ChunkHead]) -> Front:
        """Read the chunks between a header and the body. `heads` has those read so far."""
        self.budget.limits.check("frame_pixels", area := header.size[0] * header.size[1])
        self.budget.spend("frames", header.frames)
        self.budget.spend_work("drawn", area * header.frames)

        fields: dict[str, Any] = {}
        patches = None
        while (head := self.chunks.read_head()).tag != BODY_TAG:
            heads.append(head)
            payload = self._read_payload(head)
            field = FIELDS.get(head.tag)
            if (
                head.tag == HEADER_TAG
                or (field and field.name in fields)
                or (patches and head.tag == PATCHES_TAG)
            ):
                raise VVCError(f"damaged: chunk {head.tag!a} occurs twice in one part")
            if field:
                if field.deflated:
                    payload = self.budget.inflate("metadata", payload, f"chunk {head.tag!a}")
                fields[field.name] = parse_field(head.tag, payload, header)
            elif head.tag == PATCHES_TAG:
                from vvformat.file.layer import parse_patches

                patches = parse_patches(payload, header, partial(self.budget.spend, "layer"))
                self.budget.spend_work("patches", len(patches.lengths))
                self.budget.spend_work("shown_again", patches.shown_again)
            elif head.tag == LAYER_TAG:
                raise VVCError("damaged: the layer stands where the body should")
            elif head.required:
                raise VVCError(f"required chunk {head.tag!a} is unknown: {UPGRADE}")
        return Front(
            header,
            Metadata(**fields) if fields else NO_METADATA,
            (*heads, head),
            patches,
            self.budget.spent.copy(),
        )

    def _read_payload(self, head: ChunkHead) -> bytes:
        # A truncated chunk should be reported as that, and not as over a limit.
        if not self.chunks.is_cut(head):
            self.budget.spend("metadata", head.length + CHUNK_COST)
        return self.chunks.read_payload(head)
