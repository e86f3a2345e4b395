"""Create or update an album to match its inputs. It is replaced whole or not at all."""

import tempfile
from collections import Counter
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass, fields, replace
from pathlib import Path

from vvformat.album import goals
from vvformat.album.drafts import parts_of
from vvformat.album.editing import names_after, spelling_in
from vvformat.album.packing import DRAFTING_SHARE, Packer
from vvformat.atomic import replacing
from vvformat.convert.batch import Workers, run
from vvformat.convert.contents import AlbumContents
from vvformat.convert.drafting import DraftResult, draft
from vvformat.convert.jobs import ConversionError, Job, Result, Settings, Status, reason_for
from vvformat.convert.matching import contents_in, difference
from vvformat.convert.planning import check_kind
from vvformat.convert.sources import album_at
from vvformat.convert.unpacking import matches
from vvformat.errors import VVCError
from vvformat.file.album.entries import check_name, folded_name
from vvformat.file.album.reading import AlbumReader, copy_of_index, is_damage
from vvformat.file.writing import build_file
from vvformat.limits import NO_LIMITS


@dataclass(frozen=True)
class Packing:
    album: Path
    contents: AlbumContents
    settings: Settings
    workers: Workers | None
    threads: int
    progress: Callable[[float], object]
    dry_run: bool

    def results(self) -> Iterator[Result]:
        """Pack the album. Yield failures as they happen, and changes after it has been written."""
        yield from self.contents.settled
        try:
            if not (self.contents.jobs or self._edits):
                raise self._nothing_to_pack()
            with ExitStack() as stack:
                yield from self._results(stack)
        except ConnectionError:
            raise
        except (OSError, ValueError, ConversionError) as error:
            yield Result(str(self.album), None, "failed", reason_for(error))

    @property
    def _edits(self) -> bool:
        """Whether the album is to change even if there is no picture to add."""
        return bool(self.settings.remove or self.settings.rename) or self._only_repacks

    @property
    def _only_repacks(self) -> bool:
        has_inputs = self.contents.jobs or self.contents.settled or self.settings.recursive
        return self.settings.force and not has_inputs

    def _results(self, stack: ExitStack) -> Iterator[Result]:
        old, discarded = self._old(stack)
        if old is None and (self._edits or self.contents.names_itself):
            raise ConversionError("there is no such album")
        had = old.index.names if old else []
        options, coding = goals.goal_for(old, self.settings.options, self.settings.coding)
        as_trees = goals.stays_release_2(None if self.settings.force else old, coding)
        settings = replace(self.settings, options=options, coding=coding, as_trees=as_trees)
        settings = replace(settings, is_goal_remembered=not self.settings.options.goals)
        scratch = tempfile.TemporaryFile(dir=None if self.dry_run else self.album.parent)  # noqa: SIM115
        packer = Packer(stack.enter_context(scratch), old)
        changes = self._removals(had) + self._renamings(old, packer)
        jobs = yield from self._without_twins(old, _names_after_changes(had, changes))
        unchanged, known = 0, set(had)
        for done, result in enumerate(run(jobs, settings, self.workers, draft), 1):
            if isinstance(result, DraftResult):
                changes.append(_added(result, result.member in known, packer, old))
            else:
                unchanged += result.status == "unchanged"
                yield replace(result, notes=())
            self.progress(DRAFTING_SHARE * done / len(jobs))
        if not (unchanged or self._edits or any(each.status != "removed" for each in changes)):
            raise self._nothing_to_pack()
        changes += [Result(str(self.album), None, "removed", discarded)] * bool(discarded)
        changes.sort(key=lambda result: result.member or "")
        names = _names_after_changes(had, changes)
        goal = self._goal(old, settings, names, jobs)
        if self.dry_run:
            yield from (
                replace(each, status="planned", reason=f"to be {each.status}") for each in changes
            )
        elif changes or self._only_repacks or (old and old.goal != goal):
            lengths = self._write(packer, names, old, stack, settings, goal)
            yield from (
                replace(each, output_bytes=lengths.get(each.member or "")) for each in changes
            )

    def _goal(
        self, old: AlbumReader | None, settings: Settings, names: list[str], jobs: list[Job]
    ) -> bytes:
        """Return the goal to remember. A new album that is made of one other takes its goal."""
        sources = {job.source if job.member else None for job in jobs}
        if old is None and settings.is_goal_remembered and len(sources) == 1:
            source = sources.pop()
            return album_at(source, settings).goal if source else b""
        given = {job.name or "" for job in jobs}
        return goals.to_remember(old, settings.options, settings.coding, given.issuperset(names))

    def _without_twins(
        self, old: AlbumReader | None, staying: list[str]
    ) -> Generator[Result, None, list[Job]]:
        """Return the jobs under the album's spelling of their names, and fail those of a twin."""
        exact, by_folded, jobs = set(staying), {folded_name(name): name for name in staying}, []
        for job in self.contents.jobs:
            name = spelling_in(old, job.name or "")
            if name not in exact and (twin := by_folded.get(folded_name(name))):
                yield job.result("failed", f"its name differs from the member {twin} only in case")
            else:
                jobs.append(replace(job, name=name))
        return jobs

    def _nothing_to_pack(self) -> ConversionError:
        outcome = "left as it is" if self.album.exists() else "not made"
        return ConversionError(f"there is no picture to pack, so it is {outcome}")

    def _removals(self, had: list[str]) -> list[Result]:
        """Return a result for each member that the inputs no longer have.

        Naming the wrong folder must not empty an album by accident. So removing all of several
        members needs --force, and removing most of them gets a warning.
        """
        gone = sorted(filter(self.contents.lacks, had))
        if len(gone) == len(had) > 1 and not self.settings.force:
            raise ConversionError(
                f"none of its {len(had):,} members is among the inputs; --force replaces them all"
            )
        named = {name for pattern in self.settings.remove for name in _matching(had, pattern)}
        if both := named & {job.name for job in self.contents.jobs}:
            raise ConversionError(f"{min(both)} is both an input and to be removed")
        results = [
            Result(str(self.album), None, "removed", member=n) for n in sorted({*gone, *named})
        ]
        if len(gone) > max(1, len(had) // 2):
            most = f"the inputs lack most of the album: {len(gone):,} of {len(had):,} members"
            results[-1] = replace(results[-1], notes=(most,))
        return results

    def _renamings(self, old: AlbumReader | None, packer: Packer) -> list[Result]:
        """Give members their new names, and return the results.

        A member that has the new name already is replaced, unless it is itself renamed.
        """
        results, pairs = list[Result](), self.settings.rename
        inputs = {folded_name(job.name or "") for job in self.contents.jobs}
        targets = Counter(folded_name(after) for _, after in pairs)
        for before, after in pairs:
            if old is None or (number := old.index.find(before)) is None:
                raise ConversionError(f"no member is called {before!r}")
            before, after = spelling_in(old, before), spelling_in(old, check_name(after))
            if targets[folded_name(after)] > 1:
                raise ConversionError(f"several members would be renamed to {after}")
            if used := [name for name in (before, after) if folded_name(name) in inputs]:
                raise ConversionError(f"{used[0]} is both an input and named by --rename")
            others = (name for name in old.index.names if name not in (before, after))
            if twin := next((n for n in others if folded_name(n) == folded_name(after)), None):
                raise ConversionError(f"{after} differs from the member {twin} only in case")
            if before != after:
                packer.take(after, old, number)
                status: Status = "changed" if after in old.index.numbers else "added"
                results.append(Result(str(self.album), None, "removed", member=before))
                results.append(Result(str(self.album), None, status, exact=True, member=after))
        return results

    def _old(self, stack: ExitStack) -> tuple[AlbumReader | None, str | None]:
        """Return a reader of the existing album, or None, and a message if --force discards it."""
        if not self.album.exists():
            return None, None
        check_kind(self.album, "VVC")
        if not self.album.stat().st_size:
            return None, None
        stream = stack.enter_context(self.album.open("rb"))
        try:
            old = AlbumReader(stream, self.settings.limits)
            old.index.check()
            return old, None
        except VVCError as error:
            # The album is not damaged, so even --force must not discard it.
            if not is_damage(error):
                raise
            is_wanted = self._edits or self.contents.names_itself
            if is_wanted or not self.settings.force:
                advice = "--force with new inputs replaces it, and keeps nothing of it"
                if copy_of_index(stream):
                    advice += "; --salvage packs what is whole into another --album"
                raise ConversionError(f"{error}; {advice}") from error
            return None, f"all that it held is removed: {error}"

    def _write(
        self,
        packer: Packer,
        names: list[str],
        old: AlbumReader | None,
        stack: ExitStack,
        settings: Settings,
        goal: bytes,
    ) -> dict[str, int]:
        """Write the album, and return the length of each member in bytes."""
        if old and self.settings.force:
            for name in names:
                if not packer.has(name):
                    _draft_again(packer, old, name, settings)
        with replacing(self.album) as temporary:
            with temporary.open("w+b") as stream:
                packer.write(
                    stream,
                    names,
                    goal=goal,
                    as_release_2=settings.as_trees,
                    threads=self.threads,
                    progress=self._report_sharing,
                )
                stream.seek(0)
                new = AlbumReader(stream, NO_LIMITS)
                if self.settings.verify:
                    _verify(new, packer)
            stack.close()  # Windows cannot replace a file that is open.
        return {entry.name: entry.length for entry in new.index}

    def _report_sharing(self, done: float) -> None:
        self.progress(DRAFTING_SHARE + (1 - DRAFTING_SHARE) * done)


def _matching(names: list[str], pattern: str) -> list[str]:
    """A pattern that is a member's very name means only that one, even if it has a * in it."""
    if pattern in names:
        return [pattern]
    if not (found := [name for name in names if matches(name, pattern)]):
        raise ConversionError(f"no member matches {pattern!r}, so nothing is changed")
    return found


def _added(result: DraftResult, is_known: bool, packer: Packer, old: AlbumReader | None) -> Result:
    """Give a draft to the packer, and return the plain result."""
    name = result.member or ""
    if result.data:
        packer.add(name, result.data, result.from_lossy, result.time)
    else:
        assert old is not None
        packer.take(name, old, old.index.numbers[name], result.time)
    told = {each.name: getattr(result, each.name) for each in fields(Result)}
    return replace(Result(**told), status="changed" if is_known else "added")


def _names_after_changes(before: list[str], changes: list[Result]) -> list[str]:
    removed = {each.member or "" for each in changes if each.status == "removed"}
    there = [each.member or "" for each in changes if each.status != "removed"]
    return names_after(before, there, removed.difference(there))


def _draft_again(packer: Packer, old: AlbumReader, name: str, settings: Settings) -> None:
    """Code a retained member afresh, so that its old base need not be kept.

    A damaged member gets no draft, and is copied as it is.
    """
    entry = old.index.entry(number := old.index.numbers[name])
    with suppress(VVCError):
        as_trees = settings.as_trees or entry.frames > 1
        data = build_file(contents_in(old.parts(number)), None, as_trees=as_trees)
        packer.add(name, data, entry.from_lossy, entry.time)


def _verify(album: AlbumReader, packer: Packer) -> None:
    for number, name in enumerate(album.index.names):
        if not packer.has_draft(name):
            continue
        if difference(
            contents_in(album.parts(number)), contents_in(parts_of(packer.draft_of(name)))
        ):
            raise ConversionError(f"member {name!r} does not read back as it was written")
