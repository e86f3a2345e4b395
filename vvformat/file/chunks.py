"""The signature, and the checksummed chunks that make up the rest (SPEC.md, section 2)."""

import io
import struct
import zlib
from dataclasses import dataclass
from functools import lru_cache
from typing import IO

import construct

from vvformat.binary import NUMBER_BYTES, numbers
from vvformat.errors import VVCError
from vvformat.file.layout import CHECKSUM, CHUNK_HEAD
from vvformat.file.signature import H266_HINT, SIGNATURE, START_CODES


class TruncatedError(VVCError):
    """The file ends too soon."""


@dataclass(frozen=True)
class ChunkHead:
    """The tag and the length that come before a chunk's payload."""

    tag: str
    length: int
    raw: bytes
    """The tag and the length as the file has them, which the checksum covers too."""
    checksum_bytes: int
    """The size of the checksum after the payload: 4, or 0 inside a member of an album."""

    @property
    def required(self) -> bool:
        """Whether a reader that does not know this tag must refuse the file."""
        return not "a" <= self.tag <= "z"

    @property
    def size(self) -> int:
        """The bytes that the whole chunk takes."""
        return len(self.raw) + self.length + self.checksum_bytes


_checksum = struct.Struct(CHECKSUM.fmtstr).pack


def checksummed(data: bytes) -> bytes:
    return data + _checksum(zlib.crc32(data))


def has_valid_checksum(checked: bytes) -> bool:
    """Return whether the last four bytes are the checksum of the bytes before them."""
    covered, checksum = checked[: -CHECKSUM.length], checked[-CHECKSUM.length :]
    return checksum == _checksum(zlib.crc32(covered))


def build_chunk(tag: str, payload: bytes) -> bytes:
    return checksummed(bare_chunk(tag, payload))


def bare_chunk(tag: str, payload: bytes) -> bytes:
    """Return a chunk without a checksum, as it is stored in a member of an album."""
    if len(payload) >> 32:
        raise ValueError(f"chunk {tag!a} would take {len(payload):,} bytes, and 4 GiB is the most")
    return tag.encode() + numbers(len(payload)) + payload


class ChunkReader:
    """Reads chunks from a seekable stream, and never asks it for more bytes than it has."""

    def __init__(self, stream: IO[bytes], *, bare: bool = False) -> None:
        self._stream, self._checksum_bytes = stream, 0 if bare else CHECKSUM.length
        start = stream.tell()
        stream.seek(0, io.SEEK_END)
        self._end = stream.tell()
        stream.seek(start)

    @property
    def place(self) -> int:
        return self._stream.tell()

    @property
    def remaining(self) -> int:
        return self._end - self._stream.tell()

    def read_signature(self) -> None:
        prefix = self._read(len(SIGNATURE))
        if prefix == SIGNATURE:
            return
        if SIGNATURE.startswith(prefix):
            raise TruncatedError("truncated: the file ends before its signature does")
        if (prefix + self._read(4)).startswith(START_CODES):
            raise VVCError(H266_HINT)
        raise VVCError("not a vvformat image: the signature is wrong")

    def skip(self, length: int) -> None:
        self._stream.seek(length, io.SEEK_CUR)

    def peek(self, length: int) -> bytes:
        ahead = self._read(length)
        self.skip(-len(ahead))
        return ahead

    def read_head(self) -> ChunkHead:
        ahead = self._read(1 + NUMBER_BYTES)
        head = _head_at_start_of(ahead, self._checksum_bytes)
        self.skip(len(head.raw) - len(ahead))
        return head

    def is_cut(self, head: ChunkHead) -> bool:
        """Return whether the file ends inside the chunk whose head was just read."""
        return head.length + self._checksum_bytes > self.remaining

    def read_payload(self, head: ChunkHead) -> bytes:
        if self.is_cut(head):
            raise TruncatedError(f"truncated: the file ends inside chunk {head.tag!a}")
        payload = self._read(head.length)
        checksum = self._read(self._checksum_bytes)
        if checksum != _checksum(zlib.crc32(payload, zlib.crc32(head.raw)))[: self._checksum_bytes]:
            raise VVCError(f"damaged: the checksum of chunk {head.tag!a} is wrong")
        return payload

    def read_cut_payload(self, head: ChunkHead) -> bytes:
        """Return as much of a truncated chunk's payload as there is. No checksum is verified."""
        return self._read(self.remaining)[: head.length]

    def _read(self, length: int) -> bytes:
        """Read `length` bytes or up to the end, even if a raw stream gives fewer in each call."""
        pieces = []
        while length and (piece := self._stream.read(length)):
            pieces.append(piece)
            length -= len(piece)
        return b"".join(pieces)


@lru_cache(64)  # The head of the header chunk is much the same in every file.
def _head_at_start_of(data: bytes, checksum_bytes: int) -> ChunkHead:
    stream = io.BytesIO(data)
    try:
        head = CHUNK_HEAD.parse_stream(stream)
    except (construct.StreamError, struct.error):
        raise TruncatedError("truncated: the file ends where a chunk should start") from None
    return ChunkHead(chr(head.tag), head.length, data[: stream.tell()], checksum_bytes)
