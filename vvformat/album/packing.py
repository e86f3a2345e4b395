"""Assemble an album from drafts, and from the members that are kept from an older album."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import IO

from vvformat.album.base_choice import MOST_BASES, by_mode_and_palette, groups_of
from vvformat.album.base_making import BaseMaker
from vvformat.album.drafts import Draft, Spool
from vvformat.errors import VVCError
from vvformat.file.album.index import IndexEntry
from vvformat.file.album.reading import AlbumReader
from vvformat.file.album.writing import Member, write_pieces
from vvformat.file.chunks import checksummed
from vvformat.file.layout import CHECKSUM

DRAFTING_SHARE = 0.4
"""The share of the reported progress that coding the drafts takes."""
COMMON_OVERHEAD = 8
"""The bytes that a shared chunk takes for its checksum and its entries in the index."""
LEAST_FOR_A_LATER_BASE = 8
"""An update needs this many new pictures in a group to get a base of its own.

Otherwise every small update would leave a small base behind.
"""
MOST_BASED_BYTES = 1 << 22
"""The largest cost of a draft that is tried with a base. A larger one gains little and is slow."""


@dataclass(frozen=True, slots=True)
class PendingPiece:
    """A piece that is yet to be copied from the spool or the older album."""

    length: int
    """The length in bytes, without the checksum."""
    read: Callable[[], bytes]


class Packer:
    """Collects drafts in any order, and then writes the album. The drafts wait on disk."""

    def __init__(self, scratch: IO[bytes], old: AlbumReader | None = None) -> None:
        self._spool, self._old = Spool(scratch), old
        self._drafts: dict[str, Draft] = {}
        self._uses = Counter[bytes]()
        """How often each shareable chunk occurs among the drafts, keyed by its digest."""
        self._commons: dict[int, PendingPiece] = {}
        """The commons by provisional number, which `write` renumbers at the end.

        Those of the older album have their old numbers, and new ones are numbered after them.
        """

    def add(self, name: str, data: bytes, from_lossy: bool) -> None:
        self._drafts[name] = Draft.of(name, data, from_lossy, self._spool)
        self._uses.update(map(_digest, Member.of_file(data).shareable))

    def has_draft(self, name: str) -> bool:
        return name in self._drafts

    def draft_of(self, name: str) -> bytes:
        return self._spool.get(self._drafts[name].place)

    def write(
        self,
        stream: IO[bytes],
        names: Sequence[str],
        threads: int,
        progress: Callable[[float], object],
    ) -> None:
        """Write an album with these members, in this order.

        A name without a draft is a member of the older album, whose bytes are copied.
        """
        kept = {name: self._keep(name) for name in names if name not in self._drafts}
        maker = self._based(
            names, {name: entry for name, (entry, _) in kept.items()}, threads, progress
        )
        shared = self._old_chunks(entry for entry, _ in kept.values())
        members = [
            kept.get(name) or self._built(self._drafts[name], maker, shared) for name in names
        ]
        used = sorted(
            {n for entry, _ in members for n in (entry.base, *entry.shared) if n is not None}
        )
        numbers = {old: new for new, old in enumerate(used)}
        commons = [self._commons[number] for number in used]
        pieces = [*commons, *(piece for _, piece in members)]
        entries = [_renumbered(entry, numbers) for entry, _ in members]
        lengths = [piece.length for piece in commons]
        write_pieces(stream, lengths, entries, (piece.read() for piece in pieces))

    def _keep(self, name: str) -> tuple[IndexEntry, PendingPiece]:
        """Return the entry and piece of an old member, and keep the commons that it uses."""
        assert self._old is not None
        index = self._old.index
        entry = index.entry(index.numbers[name])
        for number in (entry.base, *entry.shared):
            if number is not None:
                self._commons[number] = _piece_of(self._old, number)
        return entry, _piece_of(self._old, index.commons + index.numbers[name])

    def _based(
        self,
        names: Sequence[str],
        kept: dict[str, IndexEntry],
        threads: int,
        progress: Callable[[float], object],
    ) -> BaseMaker:
        """Try the drafts with old and new bases, and return the `BaseMaker` with the results."""
        drafts = [self._drafts[name] for name in names if name in self._drafts]
        drafts = [draft for draft in drafts if 0 < draft.cost <= MOST_BASED_BYTES]
        old_bases = {entry.base for entry in kept.values()} - {None}
        nearby = _by_nearby_bases(names, kept, {draft.name: draft for draft in drafts})
        groups = groups_of(drafts, max(0, MOST_BASES - len(old_bases)))
        groups = [
            group for group in groups if len(group) >= LEAST_FOR_A_LATER_BASE or not old_bases
        ]
        done, total = 0, sum(map(len, [*nearby.values(), *groups]))

        def advance(count: int) -> None:
            nonlocal done
            done += count
            progress(done / max(done, total))

        pool = ThreadPoolExecutor(threads)
        try:
            maker = BaseMaker(self._spool, pool, advance)
            for number, some in nearby.items():
                assert self._old is not None
                # A damaged base is not used for drafts, but is still copied for its old members.
                with suppress(VVCError):
                    maker.try_old(some, self._old.base(number), number)
            for group in groups:
                self._add_base(maker, group)
            left = [] if old_bases else [draft for draft in drafts if draft.name not in maker.based]
            for group in by_mode_and_palette(left)[: MOST_BASES - len(groups)]:
                self._add_base(maker, group)
        finally:
            pool.shutdown(cancel_futures=True)
        return maker

    def _add_base(self, maker: BaseMaker, group: list[Draft]) -> None:
        if piece := maker.try_new(group, self._next_common()):
            self._commons[self._next_common()] = self._spooled(piece)

    def _old_chunks(self, kept: Iterable[IndexEntry]) -> dict[bytes, int]:
        """Return the numbers of the metadata commons that kept members use, keyed by digest."""
        found = {}
        for number in sorted({number for entry in kept for number in entry.shared}):
            assert self._old is not None
            with suppress(VVCError):
                found[_digest(self._old.piece(number, "a common"))] = number
        return found

    def _built(
        self, draft: Draft, maker: BaseMaker, shared: dict[bytes, int]
    ) -> tuple[IndexEntry, PendingPiece]:
        """Return a draft's entry and piece. Its metadata chunks become commons if that pays."""
        member, commons = maker.member_of(draft), {}
        for chunk in member.shareable:
            digest = _digest(chunk)
            uses = self._uses[digest]
            if digest not in shared and (uses - 1) * len(chunk) > COMMON_OVERHEAD + 2 * uses:
                shared[digest] = self._next_common()
                self._commons[shared[digest]] = self._spooled(checksummed(chunk))
            if digest in shared:
                commons[chunk] = shared[digest]
        based = maker.based.get(draft.name)
        entry, piece = member.built(
            draft.name, based.base if based else None, commons, draft.from_lossy
        )
        return entry, self._spooled(piece)

    def _next_common(self) -> int:
        return (self._old.index.commons if self._old else 0) + len(self._commons)

    def _spooled(self, piece: bytes) -> PendingPiece:
        return PendingPiece(
            len(piece) - CHECKSUM.length, partial(self._spool.get, self._spool.put(piece))
        )


def _by_nearby_bases(
    names: Sequence[str], kept: dict[str, IndexEntry], drafts: dict[str, Draft]
) -> dict[int, list[Draft]]:
    """Return the drafts to try with each old base.

    A draft is tried with the base of the nearest kept member on each side that has one. Members in
    the draft's own mode are preferred.
    """
    found = defaultdict[int, dict[Draft, None]](dict)
    for order in (names, reversed(names)):
        latest: dict[int | None, int] = {}
        """The base seen last for each mode number, and under the key None for any mode."""
        for name in order:
            if (entry := kept.get(name)) and entry.base is not None:
                latest[None] = latest[entry.fields[1]] = entry.base
            elif (draft := drafts.get(name)) and latest:
                found[latest.get(draft.mode.number, latest[None])][draft] = None
    return {number: list(some) for number, some in sorted(found.items())}


def _piece_of(album: AlbumReader, number: int) -> PendingPiece:
    """Return a piece of the older album. One that is cut short is padded to its stated length."""
    length = album.length_of(number)
    return PendingPiece(
        length, lambda: album.raw_piece(number).ljust(length + CHECKSUM.length, b"\0")
    )


def _renumbered(entry: IndexEntry, numbers: dict[int, int]) -> IndexEntry:
    base = None if entry.base is None else numbers[entry.base]
    return replace(entry, base=base, shared=tuple(numbers[number] for number in entry.shared))


def _digest(chunk: bytes) -> bytes:
    return hashlib.sha256(chunk).digest()
