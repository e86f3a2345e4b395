"""Turn the chunks of a file into a member of an album, and write an album from its pieces."""

import io
import zlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import IO

from vvformat.atomic import write_all
from vvformat.binary import numbers
from vvformat.file.album.entries import SECOND, IndexEntry, fields_of, hash_of
from vvformat.file.album.layout import ALBUM_HEADER, COLUMNS, COPY_LENGTH, PLAIN_COLUMNS
from vvformat.file.chunks import ChunkReader, bare_chunk, build_chunk, checksummed
from vvformat.file.header import parse_header
from vvformat.file.layout import BODY_TAG, CHECKSUM, DIRECTORY_TAG, HEADER_TAG, INDEX_TAG, VERSION
from vvformat.file.metadata import FIELDS
from vvformat.file.signature import ALBUM_FLAGS, DIRECTORY_FLAG, SIGNATURE

USUAL_PAGE, LEAST_PAGE = 512, 128
"""The sizes of index pages, in members. Once a page has `LEAST_PAGE` members, one name in
`USUAL_PAGE` starts a new page, chosen by its hash. So most pages keep their bytes when members are
added or removed."""
MOST_PAGE_BYTES = 0xFFFF_0000
"""The directory gives the bytes of a page's pieces as one Number."""

TaggedPayload = tuple[str, bytes]
"""A tag and a payload."""


@dataclass(frozen=True)
class Member:
    """All the chunks of a member, including the first header, which goes into the index."""

    chunks: tuple[TaggedPayload, ...]

    @classmethod
    def of_file(cls, data: bytes) -> "Member":
        reader, chunks = ChunkReader(io.BytesIO(data)), []
        reader.read_signature()
        while reader.remaining:
            head = reader.read_head()
            chunks.append((head.tag, reader.read_payload(head)))
        return cls(tuple(chunks))

    @property
    def bodies(self) -> list[bytes]:
        return [payload for tag, payload in self.chunks if tag == BODY_TAG]

    @property
    def shareable(self) -> list[bytes]:
        """The metadata chunks of the first part, without checksums. Members may share these."""
        return [
            bare_chunk(*chunk) for chunk in self.chunks[: self._first_body] if chunk[0] in FIELDS
        ]

    @property
    def _first_body(self) -> int:
        return [tag for tag, _ in self.chunks].index(BODY_TAG)

    def with_bodies(self, bodies: Iterable[bytes]) -> "Member":
        others = iter(bodies)
        return Member(
            tuple((tag, next(others) if tag == BODY_TAG else old) for tag, old in self.chunks)
        )

    def built(
        self, name: str, base: int | None, commons: Mapping[bytes, int], from_lossy: bool
    ) -> tuple[IndexEntry, bytes]:
        """Return the member's index entry and its checksummed piece.

        `commons` maps each shared chunk to its number. Those chunks are left out of the piece.
        """
        first, *later = (parse_header(data) for tag, data in self.chunks if tag == HEADER_TAG)
        chunks, body = [bare_chunk(*chunk) for chunk in self.chunks], self._first_body
        shared = tuple(commons[chunk] for chunk in chunks[1:body] if chunk in commons)
        own = b"".join([*(each for each in chunks[1:body] if each not in commons), *chunks[body:]])
        frames = sum(header.frames for header in later)
        entry = IndexEntry(name, len(own), fields_of(first), frames, base, shared, from_lossy)
        return entry, checksummed(own)


@dataclass(frozen=True, slots=True)
class CommonEntry:
    """What the index says of a common."""

    length: int
    parent: int | None = None
    """For a reference: the number of the earlier common from which it starts."""


def write_pieces(
    stream: IO[bytes],
    commons: Sequence[CommonEntry],
    entries: Sequence[IndexEntry],
    pieces: Iterable[bytes],
    *,
    with_directory: bool,
) -> None:
    """Write a whole album. `pieces` include their checksums."""
    write_all(stream, index := _build_index(commons, entries, with_directory))
    for piece in pieces:
        write_all(stream, piece)
    if with_directory:
        write_all(stream, index + COPY_LENGTH.build(len(index)))


def _build_index(
    commons: Sequence[CommonEntry], entries: Sequence[IndexEntry], with_directory: bool
) -> bytes:
    """Return the signature, the header, any directory, and the pages."""
    pages, lengths = _pages_of(entries), [common.length for common in commons]
    counts = {"members": len(entries), "commons": len(commons), "pages": len(pages)}
    flags = ALBUM_FLAGS | DIRECTORY_FLAG * with_directory
    chunks = [(HEADER_TAG, ALBUM_HEADER.build({"version": VERSION, "flags": flags, **counts}))]
    if with_directory:
        distances = (0 if c.parent is None else n - c.parent for n, c in enumerate(commons))
        sizes = (sum(entry.length + CHECKSUM.length for entry in page) for page in pages)
        hashes = b"".join(hash_of(entry.name) for entry in entries) * (len(pages) > 1)
        chunks.append(
            (DIRECTORY_TAG, numbers(*lengths, *distances, *map(len, pages), *sizes) + hashes)
        )
    width = len(COLUMNS) if with_directory else PLAIN_COLUMNS
    for number, page in enumerate(pages):
        chunks.append(
            (INDEX_TAG, _build_page(() if number or with_directory else lengths, page, width))
        )
    return SIGNATURE + b"".join(build_chunk(*chunk) for chunk in chunks)


def _pages_of(entries: Sequence[IndexEntry]) -> list[list[IndexEntry]]:
    pages: list[list[IndexEntry]] = [[]]
    size = 0
    for entry in entries:
        is_break = (
            len(pages[-1]) >= LEAST_PAGE and zlib.crc32(entry.name.encode()) % USUAL_PAGE == 0
        )
        if is_break or (size and size + entry.length > MOST_PAGE_BYTES):
            pages.append([])
            size = 0
        pages[-1].append(entry)
        size += entry.length + CHECKSUM.length
    return pages


def _build_page(commons: Sequence[int], entries: list[IndexEntry], width: int) -> bytes:
    columns = zip(*(_row_of(entry)[:width] for entry in entries), strict=True)
    listed = [len(entries), *commons, *(number for column in columns for number in column)]
    listed += [number for entry in entries for number in entry.shared]
    names = "".join(entry.name + "\0" for entry in entries)
    return zlib.compress(numbers(*listed) + names.encode(), 9)


def _row_of(entry: IndexEntry) -> tuple[int, ...]:
    base = 0 if entry.base is None else entry.base + 1
    origin_and_time = entry.from_lossy, *divmod(entry.time, SECOND)
    return entry.length, *entry.fields, entry.later, base, len(entry.shared), *origin_and_time
