"""Read and write TIFF's directories of tags, or IFDs (TIFF 6.0, section 2).

EXIF and GeoTIFF blocks have the same structure.
"""

import io
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import IO, Any

import construct as c
import numpy as np

from vvformat.frames.damage import DamageError
from vvformat.ndarrays import Array

BYTE, ASCII, SHORT, LONG, RATIONAL, UNDEFINED, SIGNED_RATIONAL, DOUBLE = 1, 2, 3, 4, 5, 7, 10, 12
LONG8 = 16
FIELD_DTYPES = {
    **dict(enumerate("u1 u1 u2 u4 u4 i1 u1 i2 i4 i4 f4 f8 u4".split(), 1)),  # noqa: SIM905
    16: "u8",
    17: "i8",
    18: "u8",
}
"""The NumPy dtype of each TIFF field type, by its number. A rational is two such values."""

ORDERS = {b"II": "<", b"MM": ">"}
CLASSIC, BIG = 42, 43
"""The version numbers in the headers of classic TIFF and of BigTIFF."""
HEADER_BYTES = 8
MOST_ENTRIES = 65_535

SUBDIRECTORIES = (34665, 34853, 40965)
"""The tags that point to a directory: EXIF's, GPS's and the interoperability one."""
MOST_NESTING = 2
"""How many levels of subdirectories are read below a top-level directory."""


@dataclass(frozen=True, eq=False)
class TagEntry:
    """The values of one tag. `kind` is the number of their TIFF field type."""

    kind: int
    values: Array
    place: int | None = None
    """The offset of the values, if they are in the output already and must not be written again."""

    @classmethod
    def of(cls, kind: int, values: Any) -> "TagEntry":
        """Make an entry from bytes or numbers. RATIONAL approximates each number by a fraction."""
        if isinstance(values, bytes):
            values = np.frombuffer(values, np.uint8)
        elif kind == RATIONAL:
            most = [max(1, int(0xFFFFFFFF // max(1, each))) for each in values]
            ratios = map(Fraction.limit_denominator, map(Fraction, values), most)
            values = [min(n, 0xFFFFFFFF) for each in ratios for n in each.as_integer_ratio()]
        return cls(kind, np.asarray(values, FIELD_DTYPES[kind]).reshape(-1))

    @property
    def numbers(self) -> list[Any]:
        if self.kind not in (RATIONAL, SIGNED_RATIONAL):
            return list(self.values.tolist())
        return [
            above / below if below else 0.0 for above, below in self.values.reshape(-1, 2).tolist()
        ]

    @property
    def data(self) -> bytes:
        """The values as bytes, in the byte order of the file that they came from."""
        return self.values.tobytes()


@dataclass
class Directory:
    entries: dict[int, TagEntry] = field(default_factory=dict)
    children: dict[int, "Directory"] = field(default_factory=dict)
    """The subdirectories, by the tag that points to each."""
    damaged: list[int] = field(default_factory=list)
    """The tags whose values cannot be read."""
    following: int = 0
    """The offset of the next directory, or 0 if there is none."""
    is_cut: bool = False
    """Whether the file ends before it says where the next directory starts."""

    def __bool__(self) -> bool:
        return bool(self.entries or self.children)

    def numbers(self, tag: int, *default: Any) -> list[Any]:
        return (self.entries[tag].numbers if tag in self.entries else []) or list(default)

    def number(self, tag: int, default: Any = None) -> Any:
        return self.numbers(tag, default)[0]

    def data(self, tag: int) -> bytes | None:
        return self.entries[tag].data or None if tag in self.entries else None

    def only(self, tags: Any) -> "Directory":
        return Directory(
            {tag: entry for tag, entry in self.entries.items() if tag in tags},
            {tag: child for tag, child in self.children.items() if tag in tags},
        )


class DirectoryReader:
    """Reads the directories of a TIFF or a BigTIFF, and raises ValueError if it is malformed."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self.size = file, file.seek(0, io.SEEK_END)
        self.end = 0
        """The offset just past the furthest byte that has been read."""
        if (order := ORDERS.get(self.read_at(0, 2))) is None:
            raise ValueError("it does not start with a TIFF header")
        self.order = order
        self._short = c.FormatField(order, "H")
        self.is_big = self._short.parse(self.read_at(2, 2)) == BIG
        self._offset = c.FormatField(order, "Q" if self.is_big else "L")
        self._entry = _entry_layout(order, self._offset)
        self.first = self._number_at(self._offset.length, self._offset)

    def read_at(self, start: int, length: int) -> bytes:
        if not (isinstance(start, int) and isinstance(length, int)):
            raise DamageError("damaged: a place or a length in it is not a whole number")
        if min(start, length) < 0 or start + length > self.size:
            raise DamageError("truncated: the file ends before the data that it points to")
        self.end = max(self.end, start + length)
        self._file.seek(start)
        return self._file.read(length)

    def directory_at(self, start: int, nesting: int = MOST_NESTING) -> Directory:
        """Read the directory at offset `start`, and `nesting` levels of its subdirectories.

        With `nesting` 0, a tag that points to a subdirectory stays an ordinary entry.
        """
        counter = self._offset if self.is_big else self._short
        count = min(self._number_at(start, counter), MOST_ENTRIES)
        table = self.read_at(start + counter.length, count * self._entry.sizeof())
        # `room` caps the bytes read for values, since every entry could point at the same data.
        directory, room = Directory(), 2 * self.size
        for fields in c.Array(count, self._entry).parse(table):
            try:
                entry = self._entry_of(fields, room)
                room -= entry.values.nbytes
                if (
                    nesting
                    and fields.tag in SUBDIRECTORIES
                    and fields.tag not in directory.children
                ):
                    directory.children[fields.tag] = self.directory_at(
                        int(entry.numbers[0]), nesting - 1
                    )
                else:
                    directory.entries[fields.tag] = entry
            except (ValueError, LookupError, OverflowError):
                directory.damaged.append(fields.tag)
        after = start + counter.length + len(table)
        if after + self._offset.length <= self.size:
            directory.following = self._number_at(after, self._offset)
        else:
            directory.is_cut = True
        return directory

    def _entry_of(self, fields: Any, room: int) -> TagEntry:
        dtype = np.dtype(self.order + FIELD_DTYPES[fields.kind])
        length = fields.count * dtype.itemsize * (1 + (fields.kind in (RATIONAL, SIGNED_RATIONAL)))
        if length > room:
            raise ValueError("the entry is longer than the file")
        inline = length <= len(fields.value)
        data = (
            fields.value[:length]
            if inline
            else self.read_at(self._offset.parse(fields.value), length)
        )
        return TagEntry(fields.kind, np.frombuffer(data, dtype))

    def _number_at(self, start: int, layout: Any) -> int:
        return int(layout.parse(self.read_at(start, layout.length)))


def first_directory(block: bytes) -> Directory:
    reader = DirectoryReader(io.BytesIO(block))
    return reader.directory_at(reader.first)


def build_header(order: str = "<", first: int = HEADER_BYTES, *, is_big: bool = False) -> bytes:
    """Return a file's header. A BigTIFF's is twice as long, and its directory must follow it."""
    mark, short = b"II" if order == "<" else b"MM", c.FormatField(order, "H")
    if is_big:
        return (
            mark + short[3].build([BIG, 8, 0]) + c.FormatField(order, "Q").build(2 * HEADER_BYTES)
        )
    return mark + short.build(CLASSIC) + c.FormatField(order, "L").build(first)


def build_block(directory: Directory, order: str = "<") -> bytes:
    """Return a TIFF header followed by this one directory."""
    return build_header(order) + build_directory(directory, HEADER_BYTES, order)


def build_directory(
    directory: Directory, start: int, order: str = "<", *, is_big: bool = False
) -> bytes:
    """Return the bytes of a directory and of everything that it points to.

    They are valid only if they are placed at the offset `start`, which must be even.
    """
    counter, offset = (c.FormatField(order, each) for each in ("QQ" if is_big else "HL"))
    layout, tags = _entry_layout(order, offset), sorted({*directory.entries, *directory.children})
    heap_start = start + counter.length + len(tags) * layout.sizeof() + offset.length
    table, heap = bytearray(counter.build(len(tags))), bytearray()
    for tag in tags:
        place = heap_start + len(heap)
        if (child := directory.children.get(tag)) is None:
            entry = directory.entries[tag]
        else:
            heap += build_directory(replace(child, following=0), place, order, is_big=is_big)
            entry = TagEntry.of(LONG8 if is_big else LONG, place)
        data = entry.values.astype(order + FIELD_DTYPES[entry.kind]).tobytes()
        if entry.place is not None:
            data = offset.build(entry.place)
        elif len(data) > offset.length:
            heap += data + bytes(len(data) % 2)
            data = offset.build(place)
        value = data.ljust(offset.length, b"\0")
        table += layout.build(
            {"tag": tag, "kind": entry.kind, "count": len(entry.numbers), "value": value}
        )
    return bytes(table + offset.build(directory.following) + heap)


def with_entries(block: bytes, entries: Mapping[int, TagEntry], start: int | None = None) -> bytes:
    """Return the block with `entries` added to its first directory.

    If `start` is given, the directory at that offset is used, and becomes the first. The new
    directory is appended, so offsets into the block, such as those in a maker note, stay valid.
    """
    reader = DirectoryReader(io.BytesIO(block))
    directory = reader.directory_at(start or reader.first, nesting=0)
    directory.entries |= entries
    body = block[HEADER_BYTES:] + bytes(len(block) % 2)
    place = HEADER_BYTES + len(body)
    return (
        build_header(reader.order, place) + body + build_directory(directory, place, reader.order)
    )


def _entry_layout(order: str, offset: Any) -> Any:
    short = c.FormatField(order, "H")
    return c.Struct(
        "tag" / short, "kind" / short, "count" / offset, "value" / c.Bytes(offset.length)
    )
