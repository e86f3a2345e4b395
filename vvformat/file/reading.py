"""Bytes to pictures: a file is read in three steps, each of which a caller may stop after.

`read_front` reads the first header and its metadata. `read_parts` reads every chunk and checks
its checksum. `Part.decode` runs the coding.
"""

import io
import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import IO, Any, TypeVar

from vvformat.file import deflate, plain, stored
from vvformat.file.body import Body, parse_body
from vvformat.file.chunks import ChunkHead, ChunkReader, TruncatedError, inflate
from vvformat.file.context import reading as context
from vvformat.file.header import UPGRADE, Header, parse_header
from vvformat.file.layer import PatchList, parse_patches
from vvformat.file.layout import BODY_TAG, HEADER_TAG, LAYER_TAG, PATCHES_TAG
from vvformat.file.metadata import FIELDS, parse_field
from vvformat.layer.patches import Layer
from vvformat.notes import note
from vvformat.tree.limits import LEAST_LENGTH, WORK, Limits, VVCError
from vvformat.tree.metadata import NO_METADATA, Metadata
from vvformat.tree.picture import Picture
from vvformat.tree.skeleton import Skeleton

T = TypeVar("T")
U = TypeVar("U")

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
    spent: dict[str, int]
    """Of each limit, from the start of the file to here."""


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
            skeleton = within_memory(DECODERS[header.coding], self.body)
        except VVCError:
            if not self.body.cut:
                raise
            skeleton = Skeleton.blank(header.size, header.frames)
        return self.picture_of(skeleton)

    @property
    def lossless(self) -> bool:
        return self.front.header.lossless and not self.cut

    def picture_of(self, skeleton: Skeleton) -> Picture:
        front = self.front
        return Picture(skeleton, front.header.mode, front.metadata, self.lossless, self.layer)


def within_memory(decode: Callable[[T], U], what: T) -> U:
    try:
        return decode(what)
    except MemoryError:
        raise VVCError("there is not enough memory for the types of this file") from None


def read_front(stream: IO[bytes], limits: Limits) -> Front:
    return _FileReader(stream, limits).read_front()


def read_parts(
    stream: IO[bytes], limits: Limits, *, allow_truncated: bool = False, first: Front | None = None
) -> list[Part]:
    """Every part of a file. With `allow_truncated`, those that have begun when it ends.

    `first` is what `read_front` gave under the same limits, and need not be parsed again.
    """
    reader, parts = _FileReader(stream, limits), list[Part]()
    try:
        front = reader.read_front() if first is None else reader.skip(first)
        parts.append(reader.read_part(front, allow_truncated))
        while parts[-1].front.header.more_parts:
            parts.append(reader.read_part(reader.read_front(), allow_truncated))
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


class naming:  # noqa: N801 (it is used as `contextlib.suppress` is)
    """Put a file's name, where it has one, in front of the reason for refusing it."""

    def __init__(self, name: object) -> None:
        self._name = name

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        name = self._name
        if isinstance(error, VVCError) and name and isinstance(name, str | bytes | os.PathLike):
            error.args = (f"{os.fsdecode(name)!r}: {error}",)


class _FileReader:
    """Reads parts in turn, and keeps the totals that the limits apply to."""

    def __init__(self, stream: IO[bytes], limits: Limits) -> None:
        self.chunks = ChunkReader(stream)
        self._limits, self._length = limits, max(LEAST_LENGTH, self.chunks.remaining)
        self._spent = dict.fromkeys(WORK, 0)
        self.chunks.read_signature()

    def skip(self, first: Front) -> Front:
        self.chunks.skip(sum(head.size for head in first.chunks[:-1]) + len(first.chunks[-1].raw))
        self._spent = first.spent.copy()
        return first

    def read_part(self, front: Front, allow_truncated: bool) -> Part:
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
        self._limits.check("frame_pixels", area := header.size[0] * header.size[1])
        self._spend("frames", header.frames)
        self._spend_work("drawn", area * header.frames)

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
                self._spend_work("patches", len(patches.lengths))
                self._spend_work("shown_again", patches.shown_again)
            elif head.tag == LAYER_TAG:
                raise VVCError("damaged: the layer stands where the body should")
            elif head.required:
                raise VVCError(f"required chunk {head.tag!a} is unknown: {UPGRADE}")
        return Front(
            header,
            Metadata(**fields) if fields else NO_METADATA,
            (*heads, head),
            patches,
            self._spent.copy(),
        )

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
        self._limits.check(limit, self._spent[limit] + amount)
        self._spend_work(limit, amount)

    def _spend_work(self, kind: str, amount: int) -> None:
        self._spent[kind] += amount
        if self._limits.work is not None:
            work = sum(cost * self._spent[name] for name, cost in WORK.items())
            self._limits.check("work", -(-work // self._length))
