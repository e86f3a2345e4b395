"""Turn arguments into jobs. Every clash of names is found here, before anything is written."""

import os
import unicodedata
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator
from pathlib import Path

from vvformat.convert.finding import (
    NEEDS_RECURSIVE,
    OTHER_WAY,
    expanded,
    format_of,
    passed_over,
    prefix_of_input,
    search,
)
from vvformat.convert.jobs import ConversionError, Job, Result, Settings, reason_for
from vvformat.convert.sources import is_an_album
from vvformat.convert.unpacking import unpacking_jobs
from vvformat.file.signature import H266_HINT, SIGNATURE, is_video, prefix_of

EXISTS = "the output exists; --force replaces it"


def plan(arguments: Iterable[str], settings: Settings) -> tuple[list[Job], list[Result]]:
    """Return the jobs to run, and the results of the inputs that fail or are skipped at once."""
    jobs, settled = [], []
    inputs: set[tuple[int, int]] = set()
    seen: set[tuple[str, str | None, str]] = set()
    for found in _find(arguments, settings):
        if isinstance(found, Result):
            settled.append(found)
            continue
        source, relative = found
        try:
            inputs.add(_identity(source))
            planned = _jobs(source, relative, settings)
        except (OSError, ConversionError) as error:
            settled.append(Result(str(source), None, "failed", reason_for(error)))
            continue
        real = os.path.realpath(source)
        for job in planned:
            if isinstance(job, Result):
                settled.append(job)
            elif (key := (real, job.member, os.path.realpath(job.target))) not in seen:
                seen.add(key)
                jobs.append(job)

    by_target = defaultdict(list)
    for job in jobs:
        # Names that differ only in case or in Unicode form are one file on many systems.
        by_target[unicodedata.normalize("NFC", os.path.realpath(job.target)).casefold()].append(job)
    jobs = []
    for rivals in by_target.values():
        for job in rivals:
            if obstacle := _clash(job, rivals) or obstacle_to(job, settings, inputs):
                settled.append(obstacle)
            else:
                jobs.append(job)
    return jobs, settled


def obstacle_to(job: Job, settings: Settings, inputs: Container[object] = ()) -> Result | None:
    """Return a skipped or failed result if the job's target is in the way, or else None.

    Under --verify, a job whose target exists still runs, in order to check that target.
    """
    target = Path(job.target)
    try:
        if not os.path.lexists(target):
            return None
        if target.exists():
            check_replaceable(target, job, settings, inputs)
    except (OSError, ConversionError) as error:
        return job.result("failed", reason_for(error))
    return None if settings.force or settings.verify else job.result("skipped", EXISTS)


def check_replaceable(
    target: Path, job: Job, settings: Settings, inputs: Container[object]
) -> None:
    """Raise ConversionError if an existing target must not be replaced, even with --force."""
    if target.samefile(job.source) or (settings.force and _identity(target) in inputs):
        raise ConversionError(f"the output {target} is an input, and inputs are never changed")
    check_kind(target, job.format)


def check_kind(target: Path, format: str) -> None:
    """Raise ConversionError if an existing file is of a kind that an output must never replace."""
    if not target.is_file():
        raise ConversionError(f"{target} is in the way, and is not a file")
    if is_video(target):
        raise ConversionError(f"{target} is never replaced: {H266_HINT}")
    if format == "VVC" and not SIGNATURE.startswith(prefix_of(target)[: len(SIGNATURE)]):
        raise ConversionError(f"{target} is never replaced: it is not a vvformat image")


def _clash(job: Job, rivals: list[Job]) -> Result | None:
    other = next((rival for rival in rivals if rival is not job), None)
    if other is None:
        return None
    reason = f"its output {job.target} collides with that of {other.member or other.source}"
    return job.result("failed", reason)


def _find(
    arguments: Iterable[str], settings: Settings
) -> Iterator[tuple[Path, Path | None] | Result]:
    """Yield each input file with its path within the searched folder, or None if it was named.

    A `Result` is yielded for anything that is skipped or fails.
    """
    for name in expanded(arguments):
        if not os.path.isdir(name):
            yield Path(name), None
        elif settings.recursive:
            yield from _search(Path(name), settings)
        else:
            yield Result(name, None, "failed", NEEDS_RECURSIVE)


def _search(folder: Path, settings: Settings) -> Iterator[tuple[Path, Path] | Result]:
    """Yield the files to convert in a folder tree: either its .vvc files or its other images."""
    found = search(folder, settings.out_dir)
    yield from found.unsearched
    chosen = found.ours if settings.to and format_of(settings.to) != "VVC" else found.others
    # A tree with only .vvc files is converted back without --to only if there is an --out-dir. In
    # place, the next run would go the other way, and could replace the originals.
    if not chosen and settings.out_dir:
        chosen = found.ours
    if not chosen and all(each.status != "failed" for each in found.unsearched):
        reason = (
            "give --to FORMAT for its .vvc files" if found.ours else "it has nothing to convert"
        )
        yield Result(str(folder), None, "skipped", reason)
    yield from (passed_over(path, settings) for path in found.rest)
    # A file with the same stem as a chosen one is its output or original, and is not reported.
    twins = {path.with_suffix("") for path in chosen}
    for path in (*found.ours, *found.others):
        if path.with_suffix("") not in twins:
            yield Result(str(path), None, "skipped", OTHER_WAY)
    for path in chosen:
        yield path, path.relative_to(folder)


def _jobs(source: Path, relative: Path | None, settings: Settings) -> list[Job | Result]:
    prefix = prefix_of_input(source)
    target = settings.out_dir / (relative or source.name) if settings.out_dir else source
    if is_an_album(source, prefix, settings):
        is_named = settings.out_dir is not None and relative is None
        return unpacking_jobs(
            source, target.parent if is_named else target.with_suffix(""), settings
        )
    if settings.only:
        raise ConversionError("this is not an album, which --only needs")
    from_vvc = prefix.startswith(SIGNATURE)
    extension = settings.named_extension or ("png" if from_vvc else "vvc")
    if not from_vvc:
        _check_other_input(source, settings, extension)
    target = settings.output or target.with_name(f"{target.stem}.{extension}")
    return [Job(str(source), str(target), format_of(extension), extension.lower(), from_vvc)]


def _check_other_input(source: Path, settings: Settings, extension: str) -> None:
    if format_of(extension) != "VVC":
        raise ConversionError(
            f"this is not a vvformat image, and only those can become {extension}"
        )
    if settings.crop or settings.reduce > 1:
        raise ConversionError("this is not a vvformat image, which --crop and --reduce need")
    if source.suffix.lower() == ".vvc" and not (settings.output or settings.out_dir):
        raise ConversionError("this is not a vvformat image, despite its name")


def _identity(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_dev, status.st_ino
