"""Assemble an album from drafts, and from members whose bytes are kept from other albums."""

import hashlib
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import IO

from vvformat.album.commons import Commons, PendingPiece
from vvformat.album.drafts import BasedDraft, Draft, Spool
from vvformat.album.sharing import Sharing
from vvformat.file.album.entries import SECOND, IndexEntry
from vvformat.file.album.layout import GOAL_PREFIX
from vvformat.file.album.reading import AlbumReader
from vvformat.file.album.writing import CommonEntry, Member, write_pieces
from vvformat.file.chunks import checksummed

DRAFTING_SHARE = 0.4
"""The share of the reported progress that coding the drafts takes."""
COMMON_OVERHEAD = 8
"""The bytes that a shared chunk takes for its checksum and its entries in the index."""
LATEST_TIME = (1 << 32) * SECOND - 1


class Packer:
    """Collects members in any order, and then writes the album. The drafts wait on disk."""

    def __init__(self, scratch: IO[bytes], old: AlbumReader | None = None) -> None:
        self._spool, self._old = Spool(scratch), old
        self._commons = Commons(self._spool)
        self._drafts: dict[str, Draft] = {}
        self._taken: dict[str, tuple[IndexEntry, PendingPiece]] = {}
        self._uses = Counter[bytes]()
        """How often each shareable chunk occurs among the drafts, keyed by its digest."""

    def add(self, name: str, data: bytes, from_lossy: bool, time: int = 0) -> None:
        """Add a picture, as the bytes of a file of its own."""
        self._drafts[name] = Draft.of(name, data, from_lossy, storable_time(time), self._spool)
        self._uses.update(map(_digest, Member.of_file(data).shareable))

    def take(self, name: str, album: AlbumReader, number: int, time: int | None = None) -> None:
        """Add a member of any album with its bytes as they are, perhaps with another time."""
        if self._old:  # The older album's commons come first, so that they keep their order.
            self._commons.take_from(self._old)
        entry = _renumbered(album.index.entry(number), self._commons.take_from(album).__getitem__)
        entry = replace(entry, name=name, time=entry.time if time is None else storable_time(time))
        self._taken[name] = entry, PendingPiece.of(album, album.index.commons + number)

    def has(self, name: str) -> bool:
        return name in self._drafts or name in self._taken

    def has_draft(self, name: str) -> bool:
        return name in self._drafts

    def draft_of(self, name: str) -> bytes:
        return self._spool.get(self._drafts[name].place)

    def write(
        self,
        stream: IO[bytes],
        names: Sequence[str],
        *,
        goal: bytes,
        as_release_2: bool,
        threads: int = 1,
        progress: Callable[[float], object] = lambda done: None,
    ) -> None:
        """Write an album with these members, in this order.

        A name that was neither added nor taken is a member of the older album. With `as_release_2`,
        the album gets no directory unless it needs one.
        """
        for name in names:
            if not self.has(name):
                assert self._old is not None
                self.take(name, self._old, self._old.index.numbers[name])
        sharing = Sharing(self._spool, self._commons, self._old, progress)
        based = sharing.based(names, self._drafts, threads)
        members = [
            self._built(self._drafts[name], based.get(name))
            if name in self._drafts
            else self._taken[name]
            for name in names
        ]
        used = (n for entry, _ in members for n in (entry.base, *entry.shared) if n is not None)
        numbers, commons, pieces = self._commons.final(used)
        if goal:
            pieces.append(PendingPiece.spooled(checksummed(GOAL_PREFIX + goal), self._spool))
            commons.append(CommonEntry(pieces[-1].length))
        entries = [_renumbered(entry, numbers.__getitem__) for entry, _ in members]
        pieces += [piece for _, piece in members]
        needs_directory = any(each.parent is not None for each in commons) or any(
            entry.time for entry in entries
        )
        write_pieces(
            stream,
            commons,
            entries,
            (piece.read() for piece in pieces),
            with_directory=needs_directory or not as_release_2,
        )

    def _built(self, draft: Draft, based: BasedDraft | None) -> tuple[IndexEntry, PendingPiece]:
        """Return a draft's entry and piece. Its metadata chunks become commons if that pays."""
        member, shared = Member.of_file(self._spool.get(draft.place)), {}
        if based:
            member = member.with_bodies(map(self._spool.get, based.bodies))
        for chunk in member.shareable:
            uses, number = self._uses[_digest(chunk)], self._commons.find(chunk)
            if number is None and (uses - 1) * len(chunk) > COMMON_OVERHEAD + 2 * uses:
                number = self._commons.add(chunk)
            if number is not None:
                shared[chunk] = number
        base = based.base if based else None
        entry, piece = member.built(draft.name, base, shared, draft.from_lossy)
        return replace(entry, time=draft.time), PendingPiece.spooled(piece, self._spool)


def storable_time(nanoseconds: int) -> int:
    """Return the nearest time that an index can hold, which is from 1970 to 2106. 0 is none."""
    return nanoseconds and min(max(nanoseconds, 1), LATEST_TIME)


def _renumbered(entry: IndexEntry, number_of: Callable[[int], int]) -> IndexEntry:
    base = None if entry.base is None else number_of(entry.base)
    return replace(entry, base=base, shared=tuple(map(number_of, entry.shared)))


def _digest(chunk: bytes) -> bytes:
    return hashlib.sha256(chunk).digest()
