"""Bytes to pictures: a file is read in three steps, each of which a caller may stop after.

`read_front` reads the first header and its metadata. `read_parts` reads every chunk and checks
its checksum. `Part.decode` runs the coding.
"""

import io
import os
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import IO, Any

from vvformat.file import context, deflate, plain, stored
from vvformat.file.body import Body, parse_body
from vvformat.file.chunks import ChunkHead, ChunkReader, TruncatedError, inflate
from vvformat.file.header import UPGRADE, Header, parse_header
from vvformat.file.layer import PatchList, parse_patches
from vvformat.file.layout import BODY_TAG, HEADER_TAG, LAYER_TAG, PATCHES_TAG
from vvformat.file.metadata import FIELDS, parse_field
from vvformat.layer.patches import Layer
from vvformat.notes import note
from vvformat.tree.limits import Limits, VVCError
from vvformat.tree.metadata import Metadata
from vvformat.tree.picture import Picture
from vvformat.tree.skeleton import Skeleton

DECODERS: dict[str, Callable[[Body], Skeleton]] = {
    "plain": plain.decode,
    "deflate": deflate.decode,
    "context": context.decode,
    "stored": stored.decode,
}

CHUNK_COST = 256
"""What a chunk counts against the metadata limit beyond its payload, so that their number ends."""


@dataclass(frozen=True)
class Front:
    """What a part says before its body."""

    header: Header
    metadata: Metadata
    chunks: tuple[ChunkHead, ...]
    """The part's chunks up to the body, which is the last."""
    patches: PatchList | None


@dataclass(frozen=True)
class Part:
    front: Front
    body: Body
    chunks: tuple[ChunkHead, ...]
    cut: bool
    """The file ended inside it, and the caller wants whatever can be saved."""
    layer: Layer | None = None

    def decode(self) -> Picture:
        header = self.front.header
        try:
            skeleton = DECODERS[header.coding](self.body)
        except MemoryError:
            raise VVCError("there is not enough memory for the types of this file") from None
        except VVCError:
            if not self.body.cut:
                raise
            skeleton = Skeleton.blank(header.size, header.frames)
        lossless = header.lossless and not self.cut
        return Picture(skeleton, header.mode, self.front.metadata, lossless, self.layer)


def read_front(stream: IO[bytes], limits: Limits) -> Front:
    return _FileReader(stream, limits).read_front()


def read_parts(stream: IO[bytes], limits: Limits, *, allow_truncated: bool = False) -> list[Part]:
    """Every part of a file. With `allow_truncated`, those that have begun when it ends."""
    reader, parts = _FileReader(stream, limits), list[Part]()
    try:
        while not parts or parts[-1].front.header.more_parts:
            parts.append(reader.read_part(allow_truncated=allow_truncated))
    except TruncatedError:
        if not (allow_truncated and parts):
            raise
    if reader.chunks.remaining and not parts[-1].front.header.more_parts:
        raise VVCError("damaged: the file goes on after the last part")
    return parts


def warn_if_over_limits(data: bytes) -> None:
    """Nobody should learn only when they need a file that a reader will refuse it."""
    try:
        read_parts(io.BytesIO(data), Limits())
    except VVCError as error:
        note(f"readers will refuse this file by default: {error}")


@contextmanager
def naming(name: object) -> Iterator[None]:
    """Put a file's name, where it has one, in front of the reason for refusing it."""
    try:
        yield
    except VVCError as error:
        if name and isinstance(name, str | bytes | os.PathLike):
            error.args = (f"{os.fsdecode(name)!r}: {error}",)
        raise


class _FileReader:
    """Reads parts in turn, and keeps the totals that the limits apply to."""

    def __init__(self, stream: IO[bytes], limits: Limits) -> None:
        self.chunks = ChunkReader(stream)
        self.chunks.read_signature()
        self._limits = limits
        self._spent = Counter[str]()

    def read_part(self, *, allow_truncated: bool) -> Part:
        front = self.read_front()
        payload, cut = self._read_data(front.chunks[-1], allow_truncated)
        body = parse_body(front.header, payload, cut=cut)
        self._spend("types", body.types)
        self._spend("blocks", body.blocks)
        if front.patches is None:
            return Part(front, body, front.chunks, cut)
        try:
            head = self.chunks.read_head()
        except TruncatedError:
            if not allow_truncated:
                raise
            return Part(front, body, front.chunks, True, front.patches.with_data(b"", cut=True))
        if head.tag != LAYER_TAG:
            raise VVCError(f"damaged: chunk {head.tag!a} stands where the layer should")
        payload, cut = self._read_data(head, allow_truncated)
        return Part(
            front, body, (*front.chunks, head), cut, front.patches.with_data(payload, cut=cut)
        )

    def _read_data(self, head: ChunkHead, allow_truncated: bool) -> tuple[bytes, bool]:
        """The payload of a body or a layer, and whether it is cut short."""
        if allow_truncated and self.chunks.is_cut(head):
            return self.chunks.read_cut_payload(head), True
        return self.chunks.read_payload(head), False

    def read_front(self) -> Front:
        heads = [self.chunks.read_head()]
        payload = self._read_payload(heads[0])
        if heads[0].tag != HEADER_TAG:
            raise VVCError(f"damaged: chunk {heads[0].tag!a} stands where a header should")
        header = parse_header(payload)
        self._spend("frames", header.frames)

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
                payload = self._inflate(head, payload) if field.deflated else payload
                fields[field.name] = parse_field(head.tag, payload, header)
            elif head.tag == PATCHES_TAG:
                patches = parse_patches(payload, header, partial(self._spend, "layer"))
            elif head.tag == LAYER_TAG:
                raise VVCError("damaged: the layer stands where the body should")
            elif head.required:
                raise VVCError(f"required chunk {head.tag!a} is unknown: {UPGRADE}")
        return Front(header, Metadata(**fields), (*heads, head), patches)

    def _read_payload(self, head: ChunkHead) -> bytes:
        if not self.chunks.is_cut(head):  # else the better reason is that the file ends
            self._spend("metadata", head.length + CHUNK_COST)
        return self.chunks.read_payload(head)

    def _inflate(self, head: ChunkHead, payload: bytes) -> bytes:
        room = self._limits.metadata - self._spent["metadata"]
        inflated = inflate(payload, room, f"chunk {head.tag!a}")
        self._spend("metadata", len(inflated))
        return inflated

    def _spend(self, limit: str, amount: int) -> None:
        self._spent[limit] += amount
        self._limits.check(limit, self._spent[limit])
