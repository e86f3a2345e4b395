"""Create or update an album to match its inputs. It is replaced whole or not at all."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass, fields, replace
from pathlib import Path

from vvformat.album.drafts import parts_of
from vvformat.album.packing import DRAFTING_SHARE, Packer
from vvformat.atomic import replacing
from vvformat.convert.batch import Workers, run
from vvformat.convert.contents import AlbumContents
from vvformat.convert.drafting import DraftResult, draft
from vvformat.convert.jobs import ConversionError, Result, Settings, reason_for
from vvformat.convert.matching import contents_in, difference
from vvformat.convert.planning import check_replaceable
from vvformat.errors import UPGRADE, LimitError, VVCError
from vvformat.file.album.reading import AlbumReader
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
            if not self.contents.jobs:
                raise self._nothing_to_pack()
            with ExitStack() as stack:
                yield from self._results(stack)
        except ConnectionError:
            raise
        except (OSError, ConversionError) as error:
            yield Result(str(self.album), None, "failed", reason_for(error))

    def _results(self, stack: ExitStack) -> Iterator[Result]:
        old, unread = self._old(stack)
        had = old.index.numbers if old else {}
        scratch = tempfile.TemporaryFile(dir=None if self.dry_run else self.album.parent)  # noqa: SIM115
        packer, changes = Packer(stack.enter_context(scratch), old), list[Result]()
        jobs, unchanged = self.contents.jobs, 0
        for done, result in enumerate(run(jobs, self.settings, self.workers, draft), 1):
            if isinstance(result, DraftResult):
                packer.add(name := result.member or "", result.data, result.from_lossy)
                told = {each.name: getattr(result, each.name) for each in fields(Result)}
                changes.append(
                    replace(Result(**told), status="changed" if name in had else "added")
                )
            else:
                unchanged += result.status == "unchanged"
                yield replace(result, notes=())
            self.progress(DRAFTING_SHARE * done / len(jobs))
        if not (changes or unchanged):
            raise self._nothing_to_pack()
        changes += [Result(str(self.album), None, "removed", unread)] * bool(unread)
        changes += self._removals(list(had))
        changes.sort(key=lambda result: result.member or "")
        if self.dry_run:
            yield from (
                replace(each, status="planned", reason=f"to be {each.status}") for each in changes
            )
        elif changes:
            lengths = self._write(packer, _names_after(list(had), changes), old, stack)
            yield from (
                replace(each, output_bytes=lengths.get(each.member or "")) for each in changes
            )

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
        results = [Result(str(self.album), None, "removed", member=name) for name in gone]
        if len(gone) > max(1, len(had) // 2):
            most = f"the inputs lack most of the album: {len(gone):,} of {len(had):,} members"
            results[-1] = replace(results[-1], notes=(most,))
        return results

    def _old(self, stack: ExitStack) -> tuple[AlbumReader | None, str | None]:
        """Return a reader of the existing album, or None, and a message if --force discards it."""
        if not self.album.exists():
            return None, None
        check_replaceable(self.album, self.contents.jobs[0], self.settings, ())
        if not self.album.stat().st_size:
            return None, None
        try:
            return AlbumReader(
                stack.enter_context(self.album.open("rb")), self.settings.limits
            ), None
        except VVCError as error:
            # The album is not damaged, so even --force must not discard it.
            if isinstance(error, LimitError) or UPGRADE in str(error):
                raise
            if not self.settings.force:
                raise ConversionError(
                    f"{error}; --force replaces it, and keeps nothing of it"
                ) from error
            return None, f"all that it held is removed: {error}"

    def _write(
        self, packer: Packer, names: list[str], old: AlbumReader | None, stack: ExitStack
    ) -> dict[str, int]:
        """Write the album, and return the length of each member in bytes."""
        if old and self.settings.force:
            for name in names:
                if not packer.has_draft(name):
                    _draft_again(packer, old, name)
        with replacing(self.album) as temporary:
            with temporary.open("w+b") as stream:
                packer.write(stream, names, self.threads, self._packing)
                stream.seek(0)
                new = AlbumReader(stream, NO_LIMITS)
                if self.settings.verify:
                    _verify(new, packer)
            stack.close()  # Windows cannot replace a file that is open.
        return {entry.name: entry.length for entry in new.index}

    def _packing(self, done: float) -> None:
        self.progress(DRAFTING_SHARE + (1 - DRAFTING_SHARE) * done)


def _names_after(before: list[str], changes: list[Result]) -> list[str]:
    """Return the members' names after the changes, sorted if the old ones were sorted."""
    removed = {each.member for each in changes if each.status == "removed"}
    names = [name for name in before if name not in removed]
    names += [each.member or "" for each in changes if each.status == "added"]
    return sorted(names) if before == sorted(before) else names


def _draft_again(packer: Packer, old: AlbumReader, name: str) -> None:
    """Code a retained member afresh, so that its old base need not be kept.

    A damaged member gets no draft, and is copied as it is.
    """
    number = old.index.numbers[name]
    with suppress(VVCError):
        pictures = contents_in(old.parts(number))
        packer.add(
            name, build_file(pictures, None, as_trees=True), old.index.entry(number).from_lossy
        )


def _verify(album: AlbumReader, packer: Packer) -> None:
    for number, name in enumerate(album.index.names):
        if not packer.has_draft(name):
            continue
        if difference(
            contents_in(album.parts(number)), contents_in(parts_of(packer.draft_of(name)))
        ):
            raise ConversionError(f"member {name!r} does not read back as it was written")
