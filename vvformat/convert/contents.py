"""Work out from the inputs which members an album should have."""

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from vvformat.convert.finding import NEEDS_RECURSIVE, expanded, passed_over, prefix_of_input, search
from vvformat.convert.jobs import ConversionError, Job, Result, Settings, reason_for
from vvformat.convert.sources import album_at, is_an_album
from vvformat.file.album.entries import check_name, folded_name, normal_name
from vvformat.file.signature import SIGNATURE


@dataclass
class AlbumContents:
    """The jobs that pack an album, and the results of the inputs that need no job."""

    jobs: list[Job] = field(default_factory=list)
    settled: list[Result] = field(default_factory=list)
    names_itself: bool = False
    """Whether the album is one of its own inputs, which keeps all its members."""
    _names: set[str] = field(default_factory=set)
    _unseen: list[str] = field(default_factory=list)
    """The prefixes of member names that the search did not cover. Such members are kept.

    The empty prefix protects every member.
    """

    @classmethod
    def of(cls, arguments: Iterable[str], album: Path, settings: Settings) -> "AlbumContents":
        contents, by_name = cls(), defaultdict[str, dict[object, Job]](dict)
        itself = os.path.realpath(album)
        for source, name, is_named in contents._find(list(expanded(arguments)), settings):
            if (real := os.path.realpath(source)) == itself:
                contents.names_itself |= is_named
            else:
                contents._names.add(normal_name(name))
                for job in contents._plan(source, name, is_named, album, settings):
                    by_name[folded_name(job.name or "")].setdefault(
                        (real, job.member, job.name), job
                    )
        for rivals in (list(each.values()) for each in by_name.values()):
            for job in rivals:
                contents._names.add(normal_name(job.name or ""))
                if other := next((each for each in rivals if each is not job), None):
                    reason = (
                        f"its name {job.name} collides with that of {other.member or other.source}"
                    )
                    contents.settled.append(replace(job.result("failed", reason), output=None))
                else:
                    contents.jobs.append(job)
        return contents

    def lacks(self, name: str) -> bool:
        """Return whether the search covered this member's name and found no file for it."""
        name = normal_name(name)
        is_unlisted = not self.names_itself and name not in self._names
        return is_unlisted and not name.startswith(tuple(self._unseen))

    def _find(self, inputs: list[str], settings: Settings) -> Iterator[tuple[Path, str, bool]]:
        """Yield each input file, its name in the album, and whether it was given by name."""
        folders = [Path(name) for name in inputs if os.path.isdir(name)]
        # Members are removed only after a search of folders, and only if every input exists, since
        # a missing path may be a mistyped folder.
        if settings.keep or not (
            folders and settings.recursive and all(map(os.path.exists, inputs))
        ):
            self._unseen.append("")
        for path in map(Path, inputs):
            if path not in folders:
                yield path, path.name, True
            elif not settings.recursive:
                self.settled.append(Result(str(path), None, "failed", NEEDS_RECURSIVE))
            else:
                yield from self._search(path, settings)

    def _search(self, folder: Path, settings: Settings) -> Iterator[tuple[Path, str, bool]]:
        found = search(folder, None)
        self.settled += found.unsearched
        for parts in (Path(each.input).relative_to(folder).parts for each in found.unsearched):
            self._unseen.append(normal_name("".join(f"{part}/" for part in parts)))
        self.settled += [passed_over(path, settings) for path in found.rest]
        # A file that cannot be read here keeps its member, which another machine may have packed.
        self._names.update(normal_name(path.relative_to(folder).as_posix()) for path in found.rest)
        for path in sorted([*found.others, *found.ours]):
            yield path, path.relative_to(folder).as_posix(), False

    def _plan(
        self, source: Path, name: str, is_named: bool, album: Path, settings: Settings
    ) -> list[Job]:
        """Return the job for a picture, or one for each member of an album."""
        try:
            prefix = prefix_of_input(source)
            is_ours = prefix.startswith(SIGNATURE)
            job = Job(str(source), str(album), "VVC", "vvc", is_ours, name=check_name(name))
            if not is_an_album(source, prefix, settings):
                return [job]
            if is_named:
                names = album_at(str(source), settings).index.names
                return [replace(job, from_vvc=True, member=each, name=each) for each in names]
            reason = "an album's members are packed only if it is given by name"
            self.settled.append(job.result("skipped", reason))
        except (OSError, ValueError, ConversionError) as error:
            self.settled.append(Result(str(source), None, "failed", reason_for(error), member=name))
            if is_named:  # It may be an album whose members are still wanted.
                self._unseen.append("")
        return []
