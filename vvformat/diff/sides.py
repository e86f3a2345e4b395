"""List the pictures of a file, a folder or an album, without decoding any."""

import hashlib
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from vvformat.arrays.reading import joined, slabs_of
from vvformat.convert.finding import NO_PICTURE, passed_over, prefix_of_input, search
from vvformat.convert.jobs import ConversionError, Settings, reason_for
from vvformat.convert.sources import opened_album
from vvformat.diff.arrays import frames_of_array
from vvformat.file.album.entries import normal_name
from vvformat.file.album.reading import AlbumReader
from vvformat.file.drawing import Drawer
from vvformat.file.reading import Part, read_file
from vvformat.file.signature import SIGNATURE, is_album, prefix_of
from vvformat.foreign import format_of_file
from vvformat.foreign.npy import ArrayHeader
from vvformat.frames.frame import Frame
from vvformat.limits import Limits

MEMBER_MARK = "#"
"""In a folder, it stands between an album's name and a member's."""


@dataclass(frozen=True)
class NamedPicture:
    """Either of its functions raises if the picture cannot be read."""

    name: str
    source: str
    """What an error message calls it."""
    fingerprint: Callable[[], bytes]
    """Returns a hash of its bytes. Two pictures with the same hash need not be decoded."""
    frames: Callable[[], Iterator[Frame]]


@dataclass
class Side:
    """One of the two things that are compared."""

    pictures: dict[str, NamedPicture] = field(default_factory=dict)
    """The pictures by the normal form of their names."""
    is_single: bool = False
    """Whether it is one picture, and not a collection that happens to have one."""
    unread: list[tuple[str, str]] = field(default_factory=list)
    """The path of each folder or album within it that could not be listed, and the reason."""

    def add(self, picture: NamedPicture) -> None:
        if (key := normal_name(picture.name)) in self.pictures:
            self.unread.append((picture.source, "another picture has the same name"))
        self.pictures.setdefault(key, picture)


def side_at(path: Path, limits: Limits, name: str | None = None) -> Side:
    """Raise OSError or ConversionError if the path itself cannot be read.

    `name` is what to call a single picture, if not by its file's name.
    """
    if path.is_dir():
        return _folder(path, limits)
    side = Side(is_single=not is_album(prefix_of_input(path)))
    if side.is_single:
        side.add(_file(path, name or path.name, limits))
    else:
        for member in members_of(opened_album(str(path), limits), str(path)):
            side.add(member)
    return side


def members_of(album: AlbumReader, source: str, prefix: str = "") -> Iterator[NamedPicture]:
    def frames(number: int) -> Iterator[Frame]:
        return _frames_of_parts(album.parts(number), album.limits)

    for number, name in enumerate(album.index.names):
        fingerprint = partial(album.fingerprint, number)
        yield NamedPicture(prefix + name, f"{source}: {name}", fingerprint, partial(frames, number))


def _folder(folder: Path, limits: Limits) -> Side:
    found = search(folder, None)
    side = Side(unread=[(each.input, each.reason or "") for each in found.unsearched])
    # A picture that cannot be read here is still compared by its bytes.
    others = [path for path in found.rest if passed_over(path, Settings()).reason != NO_PICTURE]
    for path in sorted([*found.ours, *found.others, *others]):
        name = path.relative_to(folder).as_posix()
        try:
            if is_album(prefix_of_input(path)):
                album = opened_album(str(path), limits)
                for member in members_of(album, str(path), name + MEMBER_MARK):
                    side.add(member)
                continue
        except (OSError, ConversionError) as error:
            side.unread.append((str(path), reason_for(error)))
            continue
        side.add(_file(path, name, limits))
    return side


def _file(path: Path, name: str, limits: Limits) -> NamedPicture:
    def fingerprint() -> bytes:
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").digest()

    def frames() -> Iterator[Frame]:
        if prefix_of(path).startswith(SIGNATURE):
            yield from _frames_of_parts(read_file(str(path), limits), limits)
        else:
            with path.open("rb") as stream:
                if (format := format_of_file(stream)).holds_arrays:
                    header = ArrayHeader.read(stream)
                    limits.check("total_pixels", size := math.prod(header.shape))
                    yield from frames_of_array(next(header.slabs(stream, size)))
                else:
                    yield from format.read(stream, limits)

    return NamedPicture(name, str(path), fingerprint, frames)


def _frames_of_parts(parts: list[Part], limits: Limits) -> Iterator[Frame]:
    limits.check("total_pixels", sum(part.front.header.area for part in parts))
    if slabs := slabs_of(parts):
        yield from frames_of_array(joined(slabs, limits))
        return
    for part in parts:
        header, durations = part.front.header, part.front.metadata.durations
        drawer, metadata = Drawer(part), replace(part.front.metadata, durations=None)
        for frame in range(header.frames):
            pixels = drawer.view(frame, None, 1, limits)
            duration = durations[frame] / 1000 if durations else None
            yield Frame(pixels, header.mode, metadata.of_frame(frame), duration)
