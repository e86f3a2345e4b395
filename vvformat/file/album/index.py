"""Read an album's header and index (SPEC.md, sections 12 and 12.1)."""

from bisect import bisect_right
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from vvformat.binary import parse
from vvformat.budget import CHUNK_COST, Budget
from vvformat.errors import VVCError
from vvformat.file.album.entries import SECOND, IndexEntry, hash_of, normal_name
from vvformat.file.album.layout import (
    ALBUM_HEADER,
    COLUMNS,
    DIRECTORY,
    PAGE,
    PAGE_START,
    PLAIN_COLUMNS,
)
from vvformat.file.chunks import ChunkReader
from vvformat.file.layout import CHECKSUM, DIRECTORY_TAG, INDEX_TAG
from vvformat.file.signature import DIRECTORY_FLAG
from vvformat.ndarrays import Array

WHAT = "the index"


class IndexPage:
    """One parsed page. Its columns stay arrays, so that it is quick to read."""

    def __init__(self, inflated: bytes, header: Any, lengths: int, most: int) -> None:
        """The page starts with so many `lengths` of commons, and may have `most` members."""
        start = parse(PAGE_START, inflated, WHAT)
        if start.count > most:
            raise VVCError(f"damaged: the index does not list {header.members:,} members")
        width = len(COLUMNS) if header.flags & DIRECTORY_FLAG else PLAIN_COLUMNS
        page = parse(PAGE, start.rest, WHAT, count=start.count, commons=lengths, width=width)
        if page.names.count(0) != start.count or page.names.rpartition(b"\0")[2]:
            raise VVCError("damaged: the index is malformed: its names do not end with it")
        try:
            self.names: list[str] = page.names.decode().split("\0")[:-1]
        except UnicodeError:
            raise VVCError("damaged: a member's name is not UTF-8") from None
        self.common_lengths: Array = page.lengths
        self.columns = np.zeros((len(COLUMNS), start.count), np.int64)
        self.columns[:width] = page.columns.reshape(width, -1)
        self._shared: Array = page.numbers
        self._shared_ends = self.columns[COLUMNS.index("shared")].cumsum()
        bases = self.columns[COLUMNS.index("base")]
        if np.any(bases > header.commons) or np.any(self._shared >= header.commons):
            raise VVCError("damaged: the index names a common that is not there")
        self.starts = _starts_of(self.columns[0] + CHECKSUM.length)
        """Where each member's piece starts among the page's, and then where the last ends."""

    def entry(self, place: int) -> IndexEntry:
        row = self.columns[:, place].tolist()
        length, *fields, later, base, count, origin, seconds, nanoseconds = row
        end = self._shared_ends[place]
        shared = tuple(self._shared[end - count : end].tolist())
        name, base, time = (
            self.names[place],
            base - 1 if base else None,
            seconds * SECOND + nanoseconds,
        )
        return IndexEntry(name, length, tuple(fields), later, base, shared, bool(origin), time)


class Index:
    """An album's index. With a directory, a page is parsed only when it is needed."""

    def __init__(self, chunks: ChunkReader, budget: Budget) -> None:
        """Read the index from `chunks`, which starts after the signature and ends at the pieces."""
        head = chunks.read_head()
        budget.limits.check("index", 0 if chunks.is_cut(head) else head.length)
        header = parse(ALBUM_HEADER, chunks.read_payload(head), "the album's header")
        budget.limits.check("members", max(header.members, header.commons))
        self._header, self._budget, self.commons = header, budget, int(header.commons)
        self.has_directory = bool(header.flags & DIRECTORY_FLAG)
        directory = _payload_of(DIRECTORY_TAG, chunks, budget) if self.has_directory else b""
        self._payloads = [_payload_of(INDEX_TAG, chunks, budget) for _ in range(header.pages)]
        self._pages: dict[int, IndexPage] = {}
        self._hashes = b""
        lengths, distances, counts, sizes = (
            self._from_directory(directory) if self.has_directory else self._from_pages()
        )
        if not header.pages or counts.sum() != header.members:
            raise VVCError(f"damaged: the index does not list {header.members:,} members")
        if np.any(distances > np.arange(self.commons)):
            raise VVCError("damaged: the index names a common that is not there")
        self._distances: list[int] = distances.tolist()
        self._common_starts = _starts_of(lengths + CHECKSUM.length)
        self._firsts, self._page_starts = (
            _starts_of(counts),
            _starts_of(sizes, self._common_starts[-1]),
        )
        self.end = self._page_starts[-1]
        """The bytes that all the pieces take."""
        if not self._hashes:
            self.check()

    def _from_directory(self, payload: bytes) -> tuple[Array, ...]:
        """Return the commons' lengths and distances to parents, and the pages' counts and sizes."""
        header = self._header
        counts = {name: header[name] for name in ("members", "commons", "pages")}
        directory = parse(DIRECTORY, payload, "the directory", **counts)
        self._hashes = directory.hashes
        return *directory.commons.reshape(2, -1), *directory.pages.reshape(2, -1)

    def _from_pages(self) -> tuple[Array, ...]:
        room, lengths = self._header.members, np.zeros(0, np.int64)
        for number in range(len(self._payloads)):
            page = self._pages[number] = self._parsed(number, 0 if number else self.commons, room)
            room, lengths = room - len(page.names), lengths if number else page.common_lengths
        extents = [(len(page.names), page.starts[-1]) for page in self._pages.values()]
        return lengths, np.zeros_like(lengths), *np.array(extents, np.int64).reshape(-1, 2).T

    def _parsed(self, number: int, lengths: int, most: int) -> IndexPage:
        inflated = self._budget.inflate("index", self._payloads[number], WHAT)
        return IndexPage(inflated, self._header, lengths, most)

    def _page(self, number: int) -> IndexPage:
        if number not in self._pages:
            (first, end), starts = self._firsts[number : number + 2], self._page_starts
            page = self._parsed(number, 0, end - first)
            hashes = b"".join(map(hash_of, page.names)) if self._hashes else b""
            stated = (
                end - first,
                starts[number + 1] - starts[number],
                self._hashes[2 * first : 2 * end],
            )
            if (len(page.names), page.starts[-1], hashes) != stated:
                raise VVCError("damaged: a page of the index disagrees with the directory")
            self._pages[number] = page
        return self._pages[number]

    def _locate(self, member: int) -> tuple[int, int]:
        number = bisect_right(self._firsts, member) - 1
        return number, member - self._firsts[number]

    def __len__(self) -> int:
        return self._firsts[-1]

    def __iter__(self) -> Iterator[IndexEntry]:
        self.check()
        return map(self.entry, range(len(self)))

    def check(self) -> None:
        """Parse every page, and raise VVCError if anything is wrong with the index."""
        if len(self.numbers) < len(self) or "" in self.numbers:
            raise VVCError("damaged: a member's name is empty, or is another's too")

    @cached_property
    def numbers(self) -> dict[str, int]:
        """Each member's number by its name. This parses every page, which `find` avoids."""
        names = (name for n in range(len(self._payloads)) for name in self._page(n).names)
        return {name: number for number, name in enumerate(names)}

    @cached_property
    def names(self) -> list[str]:
        self.check()
        return list(self.numbers)

    def find(self, name: str) -> int | None:
        """Return the number of the member with this name, or with an equivalent one in Unicode."""
        number = self._find_exactly(name)
        if number is None and not name.isascii():
            return self._by_normal_name.get(normal_name(name))
        return number

    @cached_property
    def _by_normal_name(self) -> dict[str, int]:
        return {normal_name(name): number for name, number in self.numbers.items()}

    def _find_exactly(self, name: str) -> int | None:
        if "numbers" in vars(self):
            return self.numbers.get(name)
        wanted, at = hash_of(name), -1
        while (at := self._hashes.find(wanted, at + 1)) >= 0:
            number, place = self._locate(at // 2)
            if at % 2 == 0 and self._page(number).names[place] == name:
                return at // 2
        return None

    def column(self, name: str) -> Array:
        self.check()
        pages = map(self._page, range(len(self._payloads)))
        return np.concatenate([page.columns[COLUMNS.index(name)] for page in pages])

    def entry(self, member: int) -> IndexEntry:
        number, place = self._locate(member)
        return self._page(number).entry(place)

    def chain_of(self, common: int | None) -> list[int]:
        """Return a common, its parent, and so on. For None, return nothing."""
        chain = [] if common is None else [common]
        while chain and (distance := self._distances[chain[-1]]):
            chain.append(chain[-1] - distance)
        return chain

    def parent_of(self, common: int) -> int | None:
        return common - self._distances[common] if self._distances[common] else None

    def extent_of(self, piece: int) -> tuple[int, int]:
        """Return where a piece starts and ends, with its checksum. The commons come first."""
        if piece < self.commons:
            return self._common_starts[piece], self._common_starts[piece + 1]
        number, place = self._locate(piece - self.commons)
        first, starts = self._page_starts[number], self._page(number).starts
        return first + starts[place], first + starts[place + 1]


def _payload_of(tag: str, chunks: ChunkReader, budget: Budget) -> bytes:
    head = chunks.read_head()
    # A truncated chunk should be reported as that, and not as over a limit.
    if not chunks.is_cut(head):
        budget.spend("index", head.length + CHUNK_COST)
    payload = chunks.read_payload(head)
    if head.tag != tag:
        raise VVCError(f"damaged: chunk {head.tag!a} stands where the index should")
    return payload


def _starts_of(lengths: Array, first: int = 0) -> list[int]:
    return [first, *(first + lengths.cumsum()).tolist()]
