"""Work out from the inputs which members an album should have."""

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from vvformat.convert.finding import NEEDS_RECURSIVE, expanded, passed_over, prefix_of_input, search
from vvformat.convert.jobs import ConversionError, Job, Result, Settings, reason_for
from vvformat.file.album.index import check_name
from vvformat.file.signature import SIGNATURE, is_album


@dataclass
class AlbumContents:
    """The jobs that pack an album, and the results of the inputs that need no job."""

    jobs: list[Job] = field(default_factory=list)
    settled: list[Result] = field(default_factory=list)
    _names: set[str] = field(default_factory=set)
    _unseen: list[str] = field(default_factory=list)
    """The prefixes of member names that the search did not cover. Such members are kept.

    The empty prefix protects every member.
    """

    @classmethod
    def of(cls, arguments: Iterable[str], album: Path, settings: Settings) -> "AlbumContents":
        contents, by_name = cls(), defaultdict[str, dict[str, Path]](dict)
        itself = os.path.realpath(album)
        for source, name in contents._find(list(expanded(arguments)), settings):
            if (real := os.path.realpath(source)) != itself:
                by_name[name].setdefault(real, source)
        contents._names.update(by_name)
        for name, rivals in by_name.items():
            for source in rivals.values():
                other = next((each for each in rivals.values() if each != source), None)
                contents._plan(source, name, other, album)
        return contents

    def lacks(self, name: str) -> bool:
        """Return whether the search covered this member's name and found no file for it."""
        return name not in self._names and not name.startswith(tuple(self._unseen))

    def _find(self, inputs: list[str], settings: Settings) -> Iterator[tuple[Path, str]]:
        """Yield each input file with the name that it gets in the album."""
        folders = [Path(name) for name in inputs if os.path.isdir(name)]
        # Members are removed only after a search of folders, and only if every input exists, since
        # a missing path may be a mistyped folder.
        if not (folders and settings.recursive and all(map(os.path.exists, inputs))):
            self._unseen.append("")
        for path in map(Path, inputs):
            if path not in folders:
                yield path, path.name
            elif not settings.recursive:
                self.settled.append(Result(str(path), None, "failed", NEEDS_RECURSIVE))
            else:
                yield from self._search(path, settings)

    def _search(self, folder: Path, settings: Settings) -> Iterator[tuple[Path, str]]:
        found = search(folder, None)
        self.settled += found.unsearched
        for parts in (Path(each.input).relative_to(folder).parts for each in found.unsearched):
            self._unseen.append("".join(f"{part}/" for part in parts))
        self.settled += [passed_over(path, settings) for path in found.rest]
        # A file that cannot be read here keeps its member, which another machine may have packed.
        self._names.update(path.relative_to(folder).as_posix() for path in found.rest)
        for path in sorted([*found.others, *found.ours]):
            yield path, path.relative_to(folder).as_posix()

    def _plan(self, source: Path, name: str, rival: Path | None, album: Path) -> None:
        try:
            prefix = prefix_of_input(source)
            if rival:
                raise ConversionError(f"its name {name} collides with that of {rival}")
            job = Job(
                str(source),
                str(album),
                "VVC",
                "vvc",
                prefix.startswith(SIGNATURE),
                name=check_name(name),
            )
        except (OSError, ValueError, ConversionError) as error:
            self.settled.append(Result(str(source), None, "failed", reason_for(error), member=name))
            return
        if is_album(prefix):
            self.settled.append(job.result("skipped", "an album cannot be a member of one"))
        else:
            self.jobs.append(job)
