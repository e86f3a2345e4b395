"""What the inputs say that an album should hold."""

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
    jobs: list[Job] = field(default_factory=list)
    settled: list[Result] = field(default_factory=list)
    _names: set[str] = field(default_factory=set)
    _unseen: list[str] = field(default_factory=list)
    """The starts of the names about which the inputs say nothing."""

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
        """Whether the inputs show that there is no such picture any more."""
        return name not in self._names and not name.startswith(tuple(self._unseen))

    def _find(self, inputs: list[str], settings: Settings) -> Iterator[tuple[Path, str]]:
        folders = [Path(name) for name in inputs if os.path.isdir(name)]
        # A path that is not there may have been meant for a folder.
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
        # Another machine may have been able to read such a file, and its member must stay.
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
