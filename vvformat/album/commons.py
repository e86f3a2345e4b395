"""The commons of an album that is being written: those kept from other albums, and new ones."""

import hashlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

from vvformat.album.drafts import Spool
from vvformat.file.album.reading import AlbumReader
from vvformat.file.album.writing import CommonEntry
from vvformat.file.chunks import checksummed
from vvformat.file.layout import CHECKSUM


@dataclass(frozen=True, slots=True)
class PendingPiece:
    """A piece that is yet to be copied from the spool or from another album."""

    length: int
    """The length in bytes, without the checksum."""
    read: Callable[[], bytes]

    @classmethod
    def spooled(cls, piece: bytes, spool: Spool) -> "PendingPiece":
        """`piece` includes its checksum."""
        return cls(len(piece) - CHECKSUM.length, partial(spool.get, spool.put(piece)))

    @classmethod
    def of(cls, album: AlbumReader, number: int) -> "PendingPiece":
        """A piece that is cut short is padded to its stated length."""
        length = album.length_of(number)
        return cls(length, lambda: album.raw_piece(number).ljust(length + CHECKSUM.length, b"\0"))


class Commons:
    """Gives each distinct common a provisional number, which is higher than its parent's."""

    def __init__(self, spool: Spool) -> None:
        self._spool = spool
        self._listed: list[tuple[PendingPiece, int | None]] = []
        """Each piece, with the number of its parent."""
        self._numbers: dict[tuple[bytes, int | None], int] = {}
        self._taken: dict[AlbumReader, list[int]] = {}

    def take_from(self, album: AlbumReader) -> list[int]:
        """Return the number of each of an album's commons. Only those in use will be written."""
        if album not in self._taken:
            numbers = self._taken[album] = []
            for common in range(album.index.commons):
                parent = album.index.parent_of(common)
                key = album.digest_of(common), None if parent is None else numbers[parent]
                numbers.append(self._number_of(key, partial(PendingPiece.of, album, common)))
        return self._taken[album]

    def find(self, data: bytes) -> int | None:
        return self._numbers.get((hashlib.sha256(checksummed(data)).digest(), None))

    def add(self, data: bytes, parent: int | None = None) -> int:
        key = hashlib.sha256(piece := checksummed(data)).digest(), parent
        return self._number_of(key, partial(PendingPiece.spooled, piece, self._spool))

    def _number_of(self, key: tuple[bytes, int | None], make: Callable[[], PendingPiece]) -> int:
        if key not in self._numbers:
            self._numbers[key] = len(self._listed)
            self._listed.append((make(), key[1]))
        return self._numbers[key]

    def final(
        self, used: Iterable[int]
    ) -> tuple[dict[int, int], list[CommonEntry], list[PendingPiece]]:
        """Return the new numbers, entries and pieces of those in use and of their ancestors."""
        kept = set(used)
        for number in reversed(range(len(self._listed))):
            if number in kept and (parent := self._listed[number][1]) is not None:
                kept.add(parent)
        numbers = {old: new for new, old in enumerate(sorted(kept))}
        listed = [self._listed[old] for old in numbers]
        entries = [CommonEntry(p.length, None if up is None else numbers[up]) for p, up in listed]
        return numbers, entries, [piece for piece, _ in listed]
