"""Join two albums that come from one ancestor, as git's merge driver. Members keep their bytes."""

import posixpath
import tempfile
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import count
from typing import IO

from vvformat.album.editing import names_after
from vvformat.album.packing import Packer
from vvformat.diff.listing import described
from vvformat.diff.sides import NamedPicture, members_of
from vvformat.errors import VVCError
from vvformat.file.album.entries import folded_name, normal_name
from vvformat.file.album.reading import AlbumReader


@dataclass(frozen=True)
class Conflict:
    name: str
    cause: str
    other_name: str | None = None
    """The name under which their picture is kept, if both sides have one."""


@dataclass(frozen=True)
class _Version:
    """A member as one of the three albums has it."""

    album: AlbumReader
    number: int
    picture: NamedPicture

    @property
    def time(self) -> int:
        return self.album.index.entry(self.number).time


@dataclass
class Merge:
    """The plan for the joined album."""

    ancestor: AlbumReader | None
    ours: AlbumReader
    theirs: AlbumReader
    conflicts: list[Conflict] = field(default_factory=list)
    _chosen: dict[str, _Version] = field(default_factory=dict)
    """Each member of the result by its name."""
    _times: dict[str, int] = field(default_factory=dict)
    """The time of each member of which only they have changed the time, and nothing else."""

    @property
    def drops_a_goal(self) -> bool:
        """Whether both sides have changed the album's goal, each in its own way. Ours is kept."""
        return len({self._old_goal, self.ours.goal, self.theirs.goal}) == 3

    @property
    def _old_goal(self) -> bytes:
        return self.ancestor.goal if self.ancestor else b""

    def __post_init__(self) -> None:
        old, ours, theirs = map(_versions_in, (self.ancestor, self.ours, self.theirs))
        taken = {folded_name(name) for name in (*ours, *theirs)}
        for name in dict.fromkeys([*ours, *theirs]):
            self._choose(old.get(name), ours.get(name), theirs.get(name), taken)
        uses = Counter(map(folded_name, self._chosen))
        for name in self._chosen:
            if uses[folded_name(name)] > 1 and normal_name(name) not in ours:
                self.conflicts.append(Conflict(name, "differs from another name only in case"))

    def _choose(
        self, old: _Version | None, ours: _Version | None, theirs: _Version | None, taken: set[str]
    ) -> None:
        if _are_same(old, theirs) or _are_same(ours, theirs):
            chosen = ours
            if old and ours and theirs and old.time == ours.time and _are_same(ours, theirs):
                self._times[ours.picture.name] = theirs.time
        elif _are_same(old, ours):
            chosen = theirs
        elif ours and theirs:
            chosen, other = ours, _name_for_theirs(ours.picture.name, taken)
            taken.add(folded_name(other))
            self._chosen[other] = theirs
            cause = f"was {'changed' if old else 'added'} on both sides"
            self.conflicts.append(Conflict(ours.picture.name, cause, other))
        else:
            chosen = ours or theirs
            assert chosen is not None
            cause = "was changed on one side and removed on the other"
            self.conflicts.append(Conflict(chosen.picture.name, cause))
        if chosen:
            self._chosen[(ours or chosen).picture.name] = chosen

    def write(self, stream: IO[bytes]) -> None:
        had = self.ours.index.names
        names = names_after(had, self._chosen, set(had).difference(self._chosen))
        with tempfile.TemporaryFile() as scratch:
            packer = Packer(scratch, self.ours)
            for name, version in self._chosen.items():
                packer.take(name, version.album, version.number, self._times.get(name))
            packer.write(
                stream,
                names,
                goal=self.theirs.goal if self.ours.goal == self._old_goal else self.ours.goal,
                as_release_2=not (self.ours.index.has_directory or self.theirs.index.has_directory),
            )


def _versions_in(album: AlbumReader | None) -> dict[str, _Version]:
    """Return the members by the normal form of their names, unless two have the same one."""
    if album is None:
        return {}
    uses = Counter(map(normal_name, album.index.names))
    versions = (_Version(album, n, each) for n, each in enumerate(members_of(album, "")))
    return {
        normal if uses[normal := normal_name(name)] == 1 else name: version
        for name, version in zip(album.index.names, versions, strict=True)
    }


def _are_same(first: _Version | None, second: _Version | None) -> bool:
    if first is None or second is None:
        return first is second
    if first.picture.fingerprint() == second.picture.fingerprint():
        return True
    try:
        return described(first.picture) == described(second.picture)
    except VVCError:  # At worst that makes a conflict, in which both are kept.
        return False


def _name_for_theirs(name: str, taken: Collection[str]) -> str:
    stem, extension = posixpath.splitext(name)
    names = (f"{stem}.theirs{number if number > 1 else ''}{extension}" for number in count(1))
    return next(each for each in names if folded_name(each) not in taken)
