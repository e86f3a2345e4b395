"""Read an album's members as parts. Only the index is read until a member is asked for."""

import hashlib
import io
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import IO, TypeVar, cast

import numpy as np

from vvformat.budget import CHUNK_COST, Budget
from vvformat.codings import Base, Body, Reference, for_bases, for_references
from vvformat.errors import UPGRADE, LimitError, VVCError, naming_member
from vvformat.file.album.bases import BASE_TABLES, BaseCache
from vvformat.file.album.entries import IndexEntry
from vvformat.file.album.index import Index
from vvformat.file.album.layout import COPY_LENGTH, GOAL_PREFIX
from vvformat.file.album.storage import Storage
from vvformat.file.chunks import ChunkReader, TruncatedError, has_valid_checksum
from vvformat.file.header import parse_header
from vvformat.file.layout import BODY_TAG, CHECKSUM
from vvformat.file.reading import (
    Front,
    Opener,
    Part,
    PartReader,
    read_parts,
    starts_an_album,
    within_memory,
)
from vvformat.limits import Limits

T = TypeVar("T")

MOST_FRONTS, SMALL_FRONT = 256, 1 << 16
"""The cache of parsed fronts holds this many, each with fewer than this many bytes of metadata."""


def parts_in(
    stream: IO[bytes], limits: Limits, reopen: Opener | None = None
) -> "list[Part] | AlbumParts":
    """Return the parts of a file, whether it is an album or a single image."""
    return (
        AlbumParts(AlbumReader(stream, limits))
        if starts_an_album(stream)
        else read_parts(stream, limits, reopen=reopen)
    )


class AlbumParts:
    """The parts of all members in order. Only members with several are read to count them."""

    def __init__(self, album: "AlbumReader") -> None:
        self._album, counts = album, np.ones(len(album.index), int)
        for number in np.flatnonzero(album.index.column("later")).tolist():
            counts[number] = len(self._of(number))
        self._starts = np.append(0, counts.cumsum())

    def __len__(self) -> int:
        return int(self._starts[-1])

    def __getitem__(self, part: int) -> Part:
        number = int(self._starts.searchsorted(part, "right")) - 1
        return self._of(number)[part - int(self._starts[number])]

    def _of(self, number: int) -> list[Part]:
        with naming_member(self._album.index.names[number]):
            return self._album.parts(number)


class AlbumReader:
    """Reads the members of an album, on any number of threads. The caller closes the stream."""

    def __init__(self, stream: IO[bytes], limits: Limits, *, salvage: bool = False) -> None:
        """With `salvage`, the copy of the index is used if the index itself is damaged."""
        start = stream.tell()
        self.limits, self.size = limits, ChunkReader(stream).remaining
        budget = Budget(limits, self.size)
        try:
            self.index = _index_at(stream, budget)
            self.index_bytes = stream.tell() - start
        except VVCError as error:
            if not (salvage and is_damage(error) and (copy := copy_of_index(stream))):
                raise
            budget = Budget(limits, self.size)
            self.index, self.index_bytes = _index_at(io.BytesIO(copy), budget), len(copy)
        self._storage, self._first_piece = Storage(stream), start + self.index_bytes
        self._left = self.size - self.index_bytes
        """The bytes of the file after the index."""
        self.copy_bytes = (self.index_bytes + COPY_LENGTH.length) * self.index.has_directory
        if (extra := self._left - self.index.end - self.copy_bytes) > 0 and not salvage:
            raise VVCError(f"damaged: the file goes on for {extra:,} bytes after the last member")
        self._fronts: dict[object, Front] = {}
        self._digests: dict[int, bytes] = {}
        self._work, self._work_of = budget.work, dict[int, int]()
        """What has counted against `Limits.work` in all, and for each member, which counts once."""
        self._bases = BaseCache(limits)

    def parts(self, number: int) -> list[Part]:
        """Return the parts of a member, read and checked but not decoded."""
        entry = self.index.entry(number)
        budget = Budget(self.limits, self.size, self._work - self._work_of.get(number, 0))
        own = self.piece(self.index.commons + number, "its data")
        reader, front = self._start(entry, own, budget)
        parts = reader.read_parts(front)
        if sum(part.front.header.frames for part in parts) != entry.frames:
            raise VVCError(f"damaged: it does not have the {entry.frames:,} frames of the index")
        if self.limits.work is not None and number not in self._work_of:
            self._work_of[number] = budget.work
            self._work += budget.work
        return parts

    @cached_property
    def digest(self) -> bytes:
        """A hash of the index and of every checksum, which tells this album from any other."""
        digest = hashlib.sha256(
            self._storage.read_at(self._first_piece - self.index_bytes, self.index_bytes)
        )
        for piece in range(self.index.commons + len(self.index)):
            start = self._first_piece + self.index.extent_of(piece)[1] - CHECKSUM.length
            digest.update(self._storage.read_at(start, CHECKSUM.length))
        return digest.digest()

    def fingerprint(self, number: int) -> bytes:
        """Return a hash of all the bytes that a member depends on, in whichever album it is."""
        entry = self.index.entry(number)
        digest = hashlib.sha256(repr(entry.fields).encode())
        for common in (*self.index.chain_of(entry.base), *entry.shared):
            digest.update(self.digest_of(common))
        digest.update(self.raw_piece(self.index.commons + number))
        return digest.digest()

    def digest_of(self, common: int) -> bytes:
        if common not in self._digests:
            self._digests[common] = hashlib.sha256(self.raw_piece(common)).digest()
        return self._digests[common]

    @cached_property
    def goal(self) -> bytes:
        """The text of the goal with which the album was packed, or nothing if it is exact."""
        with suppress(VVCError):
            last = self.index.commons - 1
            if last >= 0 and (piece := self.piece(last, "the goal")).startswith(GOAL_PREFIX):
                return piece.removeprefix(GOAL_PREFIX)
        return b""

    def has_whole_copy(self) -> bool:
        """Return whether the copy of the index, if the album should have one, equals the index."""
        index = self._storage.read_at(self._first_piece - self.index_bytes, self.index_bytes)
        copy = self._storage.read_at(self._first_piece + self.index.end, self.copy_bytes)
        return not self.copy_bytes or copy == index + COPY_LENGTH.build(len(index))

    def is_cut(self, number: int) -> bool:
        """Whether the file ends before a member's piece does."""
        return self.index.extent_of(self.index.commons + number)[1] > self._left

    def length_of(self, piece: int) -> int:
        start, end = self.index.extent_of(piece)
        return end - start - CHECKSUM.length

    def raw_piece(self, piece: int) -> bytes:
        """Return a piece with its checksum, unchecked. It is short if the file is truncated."""
        start, end = self.index.extent_of(piece)
        length = max(0, min(end, self._left) - start)
        return self._storage.read_at(self._first_piece + start, length)

    def piece(self, piece: int, what: str) -> bytes:
        """Return a piece without its checksum. Raise a VVCError that names `what` if it is bad."""
        data = self.raw_piece(piece)
        if len(data) < self.length_of(piece) + CHECKSUM.length:
            raise TruncatedError(f"truncated: the file ends before {what} does")
        if not has_valid_checksum(data):
            raise VVCError(f"damaged: the checksum of {what} is wrong")
        return data[: -CHECKSUM.length]

    def base(self, common: int) -> Base:
        decode = for_bases().decode
        return self._bases.get(
            ("base", common), partial(self._decoded, common, decode), BASE_TABLES
        )

    def reference(self, common: int) -> Reference:
        """Return a decoded reference, and decode those of its ancestors that are not kept."""
        missing, parent = list[int](), None
        number: int | None = common
        while number is not None and (parent := self._bases.kept(("reference", number))) is None:
            missing.append(number)
            number = self.index.parent_of(number)
        for number in reversed(missing):

            def decode(
                piece: bytes, budget: Budget, parent: Reference | None = parent
            ) -> Reference:
                return for_references().decode(piece, parent, budget)

            parent = self._bases.get(("reference", number), partial(self._decoded, number, decode))
        return cast(Reference, parent)

    def forget_bases(self) -> None:
        self._bases.clear()

    def _start(self, entry: IndexEntry, own: bytes, budget: Budget) -> tuple[PartReader, Front]:
        """Return a member's front, and a reader that stands at the payload of its first body.

        A member without metadata of its own has the same front as any other with the same header
        and commons, so such fronts are cached.
        """
        key = entry.fields, entry.shared
        is_bare = own.startswith(BODY_TAG.encode())
        if is_bare and (known := self._fronts.get(key)):
            chunks = ChunkReader(io.BytesIO(own), bare=True)
            budget.take_over(known.spent)
            front = replace(known, chunks=(*known.chunks[:-1], chunks.read_head()))
            return _MemberReader(chunks, budget, self, entry.base), front
        pieces = []
        for common in entry.shared:
            budget.spend("metadata", self.length_of(common) + CHUNK_COST)
            pieces.append(self.piece(common, "metadata that it shares"))
        chunks = ChunkReader(io.BytesIO(b"".join([*pieces, own])), bare=True)
        reader = _MemberReader(chunks, budget, self, entry.base)
        front = reader.read_front_after(entry.header, [])
        at_own_body = chunks.remaining + len(front.chunks[-1].raw) == len(own)
        if (
            at_own_body
            and budget.spent["metadata"] < SMALL_FRONT
            and len(self._fronts) < MOST_FRONTS
        ):
            self._fronts[key] = front
        return reader, front

    def _decoded(self, common: int, decode: Callable[[bytes, Budget], T]) -> T:
        budget = Budget(self.limits, self.size, self._work)
        try:
            return within_memory(
                lambda piece: decode(piece, budget), self.piece(common, "its base")
            )
        finally:
            self._work += budget.work


def _index_at(stream: IO[bytes], budget: Budget) -> Index:
    chunks, is_one = ChunkReader(stream), starts_an_album(stream)
    chunks.read_signature()
    if not is_one:
        # If the file is damaged or from a newer release, this reports that instead.
        parse_header(chunks.read_payload(chunks.read_head()))
        raise VVCError("this is a single .vvc image, and not an album")
    return Index(chunks, budget)


def is_damage(error: VVCError) -> bool:
    """Return False if a file is refused only for a limit, or for being of a newer release."""
    return not isinstance(error, LimitError) and UPGRADE not in str(error)


def copy_of_index(stream: IO[bytes]) -> bytes | None:
    """Return the copy of an album's index with which a stream ends, if it does."""
    if (end := stream.seek(0, io.SEEK_END) - COPY_LENGTH.length) < 0:
        return None
    stream.seek(end)
    if (length := COPY_LENGTH.parse_stream(stream)) > end // 2:
        return None
    stream.seek(end - length)
    return stream.read(length) if starts_an_album(stream) else None


class _MemberReader(PartReader):
    """A `PartReader` whose bodies start from the member's base, if their coding can."""

    def __init__(
        self, chunks: ChunkReader, budget: Budget, album: AlbumReader, base: int | None
    ) -> None:
        super().__init__(chunks, budget)
        self._album, self._base = album, base

    def body_of(self, front: Front, payload: bytes, cut: bool) -> Body:
        header, album, coding = front.header, self._album, front.header.coding
        if self._base is not None and coding.bases:
            base = partial(album.base, self._base)
            return coding.bases.read(header, front.metadata, payload, base, self.budget)
        if self._base is not None and coding.references:
            reference = partial(album.reference, self._base)
            return coding.references().read(header, front.metadata, payload, reference, self.budget)
        return super().body_of(front, payload, cut)
