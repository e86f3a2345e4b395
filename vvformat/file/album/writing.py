"""Turn the chunks of a file into a member of an album, and write an album from its pieces."""

import io
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import IO

from vvformat.atomic import write_all
from vvformat.file.album.index import IndexEntry, build_index, fields_of
from vvformat.file.chunks import ChunkReader, bare_chunk, checksummed
from vvformat.file.header import parse_header
from vvformat.file.layout import BODY_TAG, HEADER_TAG
from vvformat.file.metadata import FIELDS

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


def write_pieces(
    stream: IO[bytes],
    commons: Sequence[int],
    entries: Sequence[IndexEntry],
    pieces: Iterable[bytes],
) -> None:
    """Write a whole album. `commons` has each common's length, and `pieces` include checksums."""
    write_all(stream, build_index(commons, entries))
    for piece in pieces:
        write_all(stream, piece)
