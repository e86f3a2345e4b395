"""What an album's index says of one member, and the rules for its name."""

import unicodedata
import zlib
from dataclasses import dataclass
from functools import lru_cache
from types import SimpleNamespace

from vvformat.file.album.layout import COLUMNS
from vvformat.file.header import HEADER_CACHE_SIZE, Header, checked_header
from vvformat.rectangles import depth_of

SECOND = 10**9
"""In nanoseconds."""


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
    time: int = 0
    """When its file was last changed, in nanoseconds since 1970, or 0 if that was not kept."""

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


def check_name(name: object) -> str:
    """Return the name. Raise TypeError or ValueError if an index cannot hold it."""
    if not isinstance(name, str):
        raise TypeError(f"a member's name must be a string, not {name!r:.60}")
    if not name or "\0" in name or any("\ud800" <= char <= "\udfff" for char in name):
        raise ValueError(f"a member's name must be UTF-8 text without zero bytes, not {name!a}")
    return name


def normal_name(name: str) -> str:
    """Return the form in which names that Unicode calls equivalent are equal."""
    return unicodedata.normalize("NFC", name)


def folded_name(name: str) -> str:
    """Return the form in which names are equal if many file systems take them for one."""
    return normal_name(name.casefold())


def hash_of(name: str) -> bytes:
    """Return the two bytes by which a directory says on which page a name may be."""
    return (zlib.crc32(name.encode(errors="replace")) >> 16).to_bytes(2, "little")
