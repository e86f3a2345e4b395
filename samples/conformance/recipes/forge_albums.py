"""Write and take apart albums byte by byte, without vvformat and without any check."""

import io
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice

from recipes.forge import SIGNATURE, Chunk, checksummed, file, number, numbers, read_number

PLAIN_FLAGS, DIRECTORY_FLAGS = 8, 24
COLUMNS = {PLAIN_FLAGS: 11, DIRECTORY_FLAGS: 13}
"""How many Numbers each member has in a page of the index. `Member.row` lists them."""


@dataclass(frozen=True)
class Member:
    name: bytes
    header: Sequence[int]
    """The header's flags, mode, coding, width, height and number of frames."""
    piece: bytes
    later: int = 0
    base: int = 0
    shared: Sequence[int] = ()
    origin: int = 0
    time: Sequence[int] = (0, 0)

    @classmethod
    def of(cls, name: bytes, header: Chunk, *chunks: Chunk, later: int = 0) -> "Member":
        sizes = io.BytesIO(header[1][5:])
        return cls(
            name, [*header[1][1:4], *(read_number(sizes) for _ in "whf")], bare(*chunks), later
        )

    @property
    def row(self) -> list[int]:
        uses = self.base, len(self.shared)
        return [len(self.piece), *self.header, self.later, *uses, self.origin, *self.time]


@dataclass(frozen=True)
class Album:
    commons: Sequence[bytes]
    members: Sequence[Member]
    parents: Sequence[int] | None = None
    """Each common's distance to its parent, or None if the album has no directory."""

    @property
    def flags(self) -> int:
        return PLAIN_FLAGS if self.parents is None else DIRECTORY_FLAGS

    def header(self, pages: int = 1) -> Chunk:
        counts = numbers(len(self.members), len(self.commons), pages)
        return "H", bytes([1, self.flags, 0, 0, 0]) + counts

    def directory(self, *counts: int) -> bytes:
        """Return the directory for pages with so many members."""
        counts, members = counts or (len(self.members),), iter(self.members)
        sizes = [sum(len(each.piece) + 4 for each in islice(members, count)) for count in counts]
        hashes = (zlib.crc32(each.name).to_bytes(4, "little")[2:] for each in self.members)
        listed = numbers(*map(len, self.commons), *self.parents or (), *counts, *sizes)
        return listed + b"".join(hashes) * (len(counts) > 1)

    def page(self, start: int = 0, stop: int | None = None, first: bool = True) -> bytes:
        """Return an index page for the members from `start` to `stop`, before it is deflated."""
        members, has_lengths = self.members[start:stop], first and self.parents is None
        listed = [len(members), *(map(len, self.commons) if has_lengths else ())]
        listed += [each.row[column] for column in range(COLUMNS[self.flags]) for each in members]
        listed += [common for member in members for common in member.shared]
        return numbers(*listed) + b"".join(member.name + b"\0" for member in members)

    def pieces(self) -> bytes:
        return b"".join(map(checksummed, [*self.commons, *(each.piece for each in self.members)]))

    def file(self, *pages: bytes, directory: bytes | None = None) -> bytes:
        index = [("I", zlib.compress(page)) for page in pages or [self.page()]]
        if self.parents is None:
            return file(self.header(len(index)), *index) + self.pieces()
        if directory is None:
            directory = self.directory(*(read_number(io.BytesIO(page)) for page in pages))
        start = file(self.header(len(index)), ("D", directory), *index)
        return start + self.pieces() + start + len(start).to_bytes(4, "little")

    def with_member(self, place: int, **changes: object) -> "Album":
        members = list(self.members)
        members[place] = replace(members[place], **changes)
        return replace(self, members=members)

    def with_common(self, place: int, common: bytes) -> "Album":
        return replace(self, commons=[*self.commons[:place], common, *self.commons[place + 1 :]])


def bare(*chunks: Chunk) -> bytes:
    """Join chunks without their checksums, as they are stored in an album's pieces."""
    return b"".join(tag.encode("latin-1") + number(len(data)) + data for tag, data in chunks)


def bare_chunks_of(piece: bytes) -> list[Chunk]:
    stream, chunks = io.BytesIO(piece), []
    while tag := stream.read(1):
        chunks.append((tag.decode("latin-1"), stream.read(read_number(stream))))
    return chunks


def is_album(data: bytes) -> bool:
    return data[4:5] + data[6:8] in (b"H\1" + bytes([flags]) for flags in COLUMNS)


def album_of(data: bytes) -> Album:
    stream = io.BytesIO(data[len(SIGNATURE) :])

    def piece(length: int) -> bytes:
        return stream.read(length + 4)[:-4]

    def payload() -> bytes:
        stream.read(1)
        return piece(read_number(stream))

    head = payload()
    header, flags, parents = io.BytesIO(head[5:]), head[1], None
    _, commons, pages = (read_number(header) for _ in range(3))
    lengths, rows = list[int](), list[tuple[bytes, Sequence[int], list[int]]]()
    if flags == DIRECTORY_FLAGS:
        directory = io.BytesIO(payload())
        lengths, parents = ([read_number(directory) for _ in range(commons)] for _ in range(2))
    for _ in range(pages):
        page = io.BytesIO(zlib.decompress(payload()))
        count = read_number(page)
        lengths += [read_number(page) for _ in range(commons - len(lengths))]
        columns = [[read_number(page) for _ in range(count)] for _ in range(COLUMNS[flags])]
        shared = [[read_number(page) for _ in range(some)] for some in columns[9]]
        rows += zip(page.read().split(b"\0"), zip(*columns, strict=True), shared, strict=False)
    pieces = list(map(piece, lengths))
    members = [
        Member(name, row[1:7], piece(row[0]), *row[7:9], shared, row[10], row[11:] or (0, 0))
        for name, row, shared in rows
    ]
    return Album(pieces, members, parents)
