"""An album's header and index (SPEC.md, sections 12 and 12.1)."""

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from types import SimpleNamespace
from typing import Any

import numpy as np

from vvformat.binary import numbers, parse
from vvformat.budget import CHUNK_COST, Budget
from vvformat.errors import VVCError
from vvformat.file.album.layout import ALBUM_HEADER, COLUMNS, PAGE, PAGE_START
from vvformat.file.chunks import ChunkReader, build_chunk
from vvformat.file.header import HEADER_CACHE_SIZE, Header, checked_header
from vvformat.file.layout import CHECKSUM, HEADER_TAG, INDEX_TAG, VERSION
from vvformat.file.signature import ALBUM_FLAGS, SIGNATURE
from vvformat.ndarrays import Array
from vvformat.rectangles import depth_of

USUAL_PAGE, LEAST_PAGE = 512, 128
"""The sizes of index pages, in members. Once a page has `LEAST_PAGE` members, one name in
`USUAL_PAGE` starts a new page, chosen by its hash. So most pages keep their bytes when members are
added or removed."""


@dataclass(frozen=True, slots=True)
class IndexEntry:
    """What the index says of a member."""

    name: str
    length: int
    """The bytes in the member's own piece, without its checksum."""
    fields: tuple[int, ...]
    """The flags, mode, coding, width, height and frames of its first part. They are unchecked."""
    later: int
    """The number of frames in all of its parts after the first."""
    base: int | None
    """The number of the common that is its base, or None."""
    shared: tuple[int, ...]
    """The numbers of the commons that hold its shared metadata chunks."""
    from_lossy: bool
    """Whether the picture came from a lossy format."""

    @property
    def header(self) -> Header:
        return _header_of(self.fields)

    @property
    def frames(self) -> int:
        return self.fields[-1] + self.later


def fields_of(header: Header) -> tuple[int, ...]:
    return header.flags, header.mode.number, header.coding.number, *header.size, header.frames


@lru_cache(HEADER_CACHE_SIZE)
def _header_of(fields: tuple[int, ...]) -> Header:
    named = SimpleNamespace(**dict(zip(COLUMNS[1:], fields, strict=False)))
    named.levels = depth_of((named.width, named.height)) + 1
    return checked_header(named)


class Index:
    """An album's parsed index. Its columns stay arrays, so that a large album opens quickly."""

    def __init__(self, chunks: ChunkReader, budget: Budget) -> None:
        """Read the index from `chunks`, which starts after the signature and ends at the pieces."""
        head = chunks.read_head()
        budget.limits.check("index", 0 if chunks.is_cut(head) else head.length)
        header = parse(ALBUM_HEADER, chunks.read_payload(head), "the album's header")
        budget.limits.check("members", max(header.members, header.commons))
        pages = list(_pages(chunks, budget, header))
        self.names: list[str] = [name for page in pages for name in page.names]
        self.numbers = {name: number for number, name in enumerate(self.names)}
        if not pages or len(self.names) != header.members:
            raise VVCError(f"damaged: the index does not list {header.members:,} members")
        if len(self.numbers) < len(self.names) or "" in self.numbers:
            raise VVCError("damaged: a member's name is empty, or is another's too")

        self._rows = np.concatenate([page.columns.reshape(len(COLUMNS), -1).T for page in pages])
        self._shared = np.concatenate([page.numbers for page in pages])
        self._shared_ends = self.column("shared").cumsum()
        if np.any(self.column("base") > header.commons) or np.any(self._shared >= header.commons):
            raise VVCError("damaged: the index names a common that is not there")
        self.commons: int = header.commons
        lengths = np.concatenate([[0], pages[0].lengths + CHECKSUM.length])
        self.starts = np.concatenate([lengths, self.column("length") + CHECKSUM.length]).cumsum()
        """The offset of each piece in bytes from the first piece, and then the end of the last."""

    def __len__(self) -> int:
        return len(self.names)

    def __iter__(self) -> Iterator[IndexEntry]:
        return map(self.entry, range(len(self)))

    def column(self, name: str) -> Array:
        return self._rows[:, COLUMNS.index(name)]

    def entry(self, number: int) -> IndexEntry:
        length, *fields, later, base, count, origin = self._rows[number].tolist()
        end = self._shared_ends[number]
        shared = tuple(self._shared[end - count : end].tolist())
        name, base = self.names[number], base - 1 if base else None
        return IndexEntry(name, length, tuple(fields), later, base, shared, bool(origin))


def _pages(chunks: ChunkReader, budget: Budget, header: Any) -> Iterator[Any]:
    """Yield each page of the index, parsed and checked, with its names as a list of strings."""
    room, what = header.members, "the index"
    for number in range(header.pages):
        head = chunks.read_head()
        # A truncated chunk should be reported as that, and not as over a limit.
        if not chunks.is_cut(head):
            budget.spend("index", head.length + CHUNK_COST)
        payload = chunks.read_payload(head)
        if head.tag != INDEX_TAG:
            raise VVCError(f"damaged: chunk {head.tag!a} stands where the index should")
        start = parse(PAGE_START, budget.inflate("index", payload, what), what)
        if (room := room - start.count) < 0:
            raise VVCError(f"damaged: the index does not list {header.members:,} members")
        commons = 0 if number else header.commons
        page = parse(PAGE, start.rest, what, count=start.count, commons=commons)
        if page.names.count(0) != start.count or page.names.rpartition(b"\0")[2]:
            raise VVCError("damaged: the index is malformed: its names do not end with it")
        try:
            page.names = page.names.decode().split("\0")[:-1]
        except UnicodeError:
            raise VVCError("damaged: a member's name is not UTF-8") from None
        yield page


def check_name(name: object) -> str:
    """Return the name. Raise TypeError or ValueError if an index cannot hold it."""
    if not isinstance(name, str):
        raise TypeError(f"a member's name must be a string, not {name!r:.60}")
    if not name or "\0" in name or any("\ud800" <= char <= "\udfff" for char in name):
        raise ValueError(f"a member's name must be UTF-8 text without zero bytes, not {name!a}")
    return name


def build_index(commons: Sequence[int], entries: Sequence[IndexEntry]) -> bytes:
    """Return the signature, the header and the index. `commons` has each common's length."""
    pages: list[list[IndexEntry]] = [[]]
    for entry in entries:
        if len(pages[-1]) >= LEAST_PAGE and zlib.crc32(entry.name.encode()) % USUAL_PAGE == 0:
            pages.append([])
        pages[-1].append(entry)
    counts = {"members": len(entries), "commons": len(commons), "pages": len(pages)}
    header = ALBUM_HEADER.build({"version": VERSION, "flags": ALBUM_FLAGS, **counts})
    chunks = (_build_page(() if number else commons, page) for number, page in enumerate(pages))
    return SIGNATURE + build_chunk(HEADER_TAG, header) + b"".join(chunks)


def _build_page(commons: Sequence[int], entries: list[IndexEntry]) -> bytes:
    columns = zip(*map(_row_of, entries), strict=True)
    listed = [len(entries), *commons, *(number for column in columns for number in column)]
    listed += [number for entry in entries for number in entry.shared]
    names = "".join(entry.name + "\0" for entry in entries)
    return build_chunk(INDEX_TAG, zlib.compress(numbers(*listed) + names.encode(), 9))


def _row_of(entry: IndexEntry) -> tuple[int, ...]:
    base = 0 if entry.base is None else entry.base + 1
    return entry.length, *entry.fields, entry.later, base, len(entry.shared), entry.from_lossy
