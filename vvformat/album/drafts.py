"""A member starts as a *draft*: the file that it would be on its own."""

import io
import zlib
from dataclasses import dataclass
from typing import IO

from vvformat.file.album.storage import ProcessLock
from vvformat.file.reading import Part, read_parts
from vvformat.limits import NO_LIMITS
from vvformat.modes import Mode


@dataclass(frozen=True, slots=True)
class Place:
    """The position and length of some bytes in a `Spool`."""

    start: int
    length: int


class Spool:
    """Keeps bytes in a temporary file, so that memory use does not grow with the album."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._lock = file, ProcessLock()

    def put(self, data: bytes) -> Place:
        with self._lock():
            start = self._file.seek(0, io.SEEK_END)
            self._file.write(data)
        return Place(start, len(data))

    def get(self, place: Place) -> bytes:
        with self._lock():
            self._file.seek(place.start)
            return self._file.read(place.length)


@dataclass(frozen=True, slots=True)
class Draft:
    name: str
    place: Place
    from_lossy: bool
    cost: int
    """The total bytes of those of its bodies whose coding can use a base or a reference."""
    mode: Mode
    palette: int
    """A hash of its palette's colours, or 0 if its mode has no palette."""
    area: int
    """The picture's number of pixels. It is 0 unless the picture can start from a reference."""
    time: int

    @classmethod
    def of(cls, name: str, data: bytes, from_lossy: bool, time: int, spool: Spool) -> "Draft":
        parts = parts_of(data)
        modelled = [part for part in parts if part.front.header.coding.bases]
        cost = sum(part.body.coded_bytes for part in modelled)
        front, area = (modelled or parts)[0].front, 0
        header, mode = front.header, front.header.mode
        if len(parts) == header.frames == 1 and header.coding.references and not mode.is_deep:
            cost, area = front.chunks[-1].length, header.area
        palette = zlib.crc32(front.metadata.palette_colours().data) if mode.is_indexed else 0
        return cls(name, spool.put(data), from_lossy, cost, mode, palette, area, time)


@dataclass(frozen=True, slots=True)
class BasedDraft:
    """A draft as it is coded from a base or a reference."""

    base: int
    """The number of the common that holds the base or the reference."""
    bodies: tuple[Place, ...]
    """Where the body of each part is in the spool."""
    cost: int
    """The bytes of the bodies that start from the base, or of the reference that it became."""


def parts_of(data: bytes) -> list[Part]:
    return read_parts(io.BytesIO(data), NO_LIMITS)
