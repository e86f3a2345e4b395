"""Read an album's members as parts. Only the index is read until a member is asked for."""

import hashlib
import io
from collections.abc import Callable
from copy import copy
from dataclasses import replace
from functools import cached_property, partial
from typing import IO

import numpy as np

from vvformat.budget import CHUNK_COST, Budget
from vvformat.codings import Base, Body, for_bases
from vvformat.errors import VVCError
from vvformat.file.album.index import Index, IndexEntry
from vvformat.file.album.storage import ProcessLock, Storage
from vvformat.file.chunks import ChunkReader, TruncatedError, has_valid_checksum
from vvformat.file.header import parse_header
from vvformat.file.layout import BODY_TAG, CHECKSUM
from vvformat.file.reading import (
    Front,
    Opener,
    Part,
    PartReader,
    naming_member,
    read_parts,
    starts_an_album,
    within_memory,
)
from vvformat.limits import Limits

MOST_KEPT, TABLES_COST = 1 << 24, 1 << 18
"""The size of the cache of decoded bases, in the units of `Base.cost`, not counting the newest.

Each base counts its cost plus `TABLES_COST` for its hash tables. `MOST_KEPT` is about a gigabyte,
which is more than all the bases of a freshly packed album. The cache is also held to twice
`Limits.base`.
"""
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

    def __init__(self, stream: IO[bytes], limits: Limits) -> None:
        chunks, is_one = ChunkReader(stream), starts_an_album(stream)
        self.limits, self.size = limits, chunks.remaining
        chunks.read_signature()
        if not is_one:
            # If the file is damaged or from a newer release, this reports that instead.
            parse_header(chunks.read_payload(chunks.read_head()))
            raise VVCError("this is a single .vvc image, and not an album")
        budget = Budget(limits, self.size)
        self.index = Index(chunks, budget)
        if (extra := chunks.remaining - int(self.index.starts[-1])) > 0:
            raise VVCError(f"damaged: the file goes on for {extra:,} bytes after the last member")
        self._storage, self._first_piece, self._left = (
            Storage(stream),
            stream.tell(),
            chunks.remaining,
        )
        self.index_bytes = self.size - self._left
        self._bases: dict[int, Base | VVCError] = {}
        """The cache of decoded bases, or of their errors, with the most recently used last."""
        self._fronts: dict[object, Front] = {}
        self._lock, self._work, self._work_of = ProcessLock(), budget.work, dict[int, int]()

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
        for end in self.index.starts[1:].tolist():
            start = self._first_piece + end - CHECKSUM.length
            digest.update(self._storage.read_at(start, CHECKSUM.length))
        return digest.digest()

    def is_cut(self, number: int) -> bool:
        """Whether the file ends before a member's piece does."""
        return bool(self.index.starts[self.index.commons + number + 1] > self._left)

    def length_of(self, piece: int) -> int:
        return int(self.index.starts[piece + 1] - self.index.starts[piece]) - CHECKSUM.length

    def raw_piece(self, piece: int) -> bytes:
        """Return a piece with its checksum, unchecked. It is short if the file is truncated."""
        start, end = self.index.starts[piece : piece + 2].tolist()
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
        """Return the decoded base. It is cached for all threads, and so is a failure to decode."""
        with self._lock():
            base = self._bases.pop(common, None)
            if base is None:
                base = self._decoded(common)
                self._make_room()
            self._bases[common] = base
        if isinstance(base, VVCError):
            raise copy(base)  # It is copied because each caller adds a name to the message.
        return base

    def forget_bases(self) -> None:
        with self._lock():
            self._bases.clear()

    def _start(self, entry: IndexEntry, own: bytes, budget: Budget) -> tuple[PartReader, Front]:
        """Return a member's front, and a reader that stands at the payload of its first body.

        A member without metadata of its own has the same front as any other with the same header
        and commons, so such fronts are cached.
        """
        key, base = (entry.fields, entry.shared), self._base_of(entry)
        is_bare = own.startswith(BODY_TAG.encode())
        if is_bare and (known := self._fronts.get(key)):
            chunks = ChunkReader(io.BytesIO(own), bare=True)
            budget.take_over(known.spent)
            front = replace(known, chunks=(*known.chunks[:-1], chunks.read_head()))
            return _MemberReader(chunks, budget, base), front
        pieces = []
        for common in entry.shared:
            budget.spend("metadata", self.length_of(common) + CHUNK_COST)
            pieces.append(self.piece(common, "metadata that it shares"))
        chunks = ChunkReader(io.BytesIO(b"".join([*pieces, own])), bare=True)
        reader = _MemberReader(chunks, budget, base)
        front = reader.read_front_after(entry.header, [])
        at_own_body = chunks.remaining + len(front.chunks[-1].raw) == len(own)
        if (
            at_own_body
            and budget.spent["metadata"] < SMALL_FRONT
            and len(self._fronts) < MOST_FRONTS
        ):
            self._fronts[key] = front
        return reader, front

    def _base_of(self, entry: IndexEntry) -> Callable[[], Base] | None:
        return None if entry.base is None else partial(self.base, entry.base)

    def _decoded(self, common: int) -> Base | VVCError:
        budget = Budget(self.limits, self.size, self._work)
        try:
            return within_memory(
                lambda piece: for_bases().decode(piece, budget), self.piece(common, "its base")
            )
        except VVCError as error:
            return error.with_traceback(None)
        finally:
            self._work += budget.work

    def _make_room(self) -> None:
        """Evict the least recently used bases until the cache is within its size."""
        decoded = {
            number: base for number, base in self._bases.items() if not isinstance(base, VVCError)
        }
        kept = sum(base.cost + TABLES_COST for base in decoded.values())
        for number, base in decoded.items():
            if kept > min(MOST_KEPT, 2 * self.limits.base):
                kept -= base.cost + TABLES_COST
                del self._bases[number]


class _MemberReader(PartReader):
    """A `PartReader` whose bodies start from the member's base, if their coding can."""

    def __init__(
        self, chunks: ChunkReader, budget: Budget, base: Callable[[], Base] | None
    ) -> None:
        super().__init__(chunks, budget)
        self._base = base

    def body_of(self, front: Front, payload: bytes, cut: bool) -> Body:
        header = front.header
        if self._base is None or header.coding.bases is None:
            return super().body_of(front, payload, cut)
        return header.coding.bases.read(header, front.metadata, payload, self._base, self.budget)
