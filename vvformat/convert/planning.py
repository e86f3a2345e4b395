"""From arguments to jobs. Every clash of names is found here, before anything is written."""

import glob
import os
import stat
import unicodedata
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator
from pathlib import Path

from PIL import Image

from vvformat.convert.jobs import ConversionError, Job, Result, Settings, reason_for
from vvformat.file.signature import H266_HINT, SIGNATURE, is_video, prefix_of
from vvformat.foreign import format_named

EXISTS = "the output exists; --force replaces it"

RESOURCE_FORK = "._"
"""What macOS leaves beside a file, under its extension."""


def plan(arguments: Iterable[str], settings: Settings) -> tuple[list[Job], list[Result]]:
    """The jobs to run, and the results of the inputs that are settled without one."""
    jobs, settled = [], []
    inputs: set[tuple[int, int]] = set()
    seen: set[tuple[str, str]] = set()
    for found in _find(arguments, settings):
        if isinstance(found, Result):
            settled.append(found)
            continue
        source, relative = found
        try:
            inputs.add(_identity(source))
            job = _job(source, relative, settings)
        except (OSError, ConversionError) as error:
            settled.append(Result(str(source), None, "failed", reason_for(error)))
            continue
        if (key := (os.path.realpath(job.source), os.path.realpath(job.target))) not in seen:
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


def expand(argument: str) -> list[str]:
    """An existing path is itself. Otherwise * and ? match, as a shell would have, but not [ ]."""
    if os.path.lexists(argument) or not any(wildcard in argument for wildcard in "*?"):
        return [argument]
    return sorted(glob.glob(argument.replace("[", "[[]"))) or [argument]


def format_of(extension: str) -> str:
    """Pillow's name for the format that it writes under this extension."""
    name = Image.registered_extensions().get("." + extension.lower().removeprefix("."))
    name = name or extension.upper()
    if name not in Image.SAVE:
        raise ValueError(f"Pillow cannot write the format {extension!r}")
    return name


def obstacle_to(job: Job, settings: Settings, inputs: Container[object] = ()) -> Result | None:
    """Why the job's target must not be written, if there is a reason."""
    target = Path(job.target)
    try:
        if not os.path.lexists(target):
            return None
        if target.exists():
            _check_replaceable(target, job, settings, inputs)
    except (OSError, ConversionError) as error:
        return Result(job.source, job.target, "failed", reason_for(error))
    return None if settings.force else Result(job.source, job.target, "skipped", EXISTS)


def _check_replaceable(
    target: Path, job: Job, settings: Settings, inputs: Container[object]
) -> None:
    if not target.is_file():
        raise ConversionError(f"{target} is in the way, and is not a file")
    if target.samefile(job.source) or (settings.force and _identity(target) in inputs):
        raise ConversionError(f"the output {target} is an input, and inputs are never changed")
    if is_video(target):
        raise ConversionError(f"{target} is never replaced: {H266_HINT}")
    if job.format == "VVC" and not SIGNATURE.startswith(prefix_of(target)[: len(SIGNATURE)]):
        raise ConversionError(f"{target} is never replaced: it is not a vvformat image")


def _clash(job: Job, rivals: list[Job]) -> Result | None:
    other = next((rival for rival in rivals if rival is not job), None)
    if other is None:
        return None
    reason = f"its output {job.target} collides with that of {other.source}"
    return Result(job.source, job.target, "failed", reason)


def _find(arguments: Iterable[str], settings: Settings) -> Iterator[tuple[Path, Path] | Result]:
    """Each input file, with its path relative to the output folder."""
    for argument in arguments:
        for name in expand(argument):
            if not os.path.isdir(name):
                yield Path(name), Path(os.path.basename(name))
            elif settings.recursive:
                yield from _search(Path(name), settings)
            else:
                yield Result(name, None, "failed", "this is a folder; -r converts what is in it")


def _search(folder: Path, settings: Settings) -> Iterator[tuple[Path, Path] | Result]:
    """The images in a folder tree that go to .vvc, or else its .vvc files."""
    formats = Image.registered_extensions()
    out_dir = settings.out_dir and settings.out_dir.resolve()
    ours, others = list[str](), list[str]()
    errors = list[OSError]()
    for parent, folders, names in os.walk(folder, onerror=errors.append):
        folders[:] = sorted(name for name in folders if Path(parent, name).resolve() != out_dir)
        for link in filter(Path.is_symlink, (Path(parent, name) for name in folders)):
            yield Result(str(link), None, "skipped", "links to folders are not followed")
        for name in sorted(name for name in names if not name.startswith(RESOURCE_FORK)):
            kind = formats.get(os.path.splitext(name)[1].lower())
            if kind and format_named(kind).is_readable():
                (ours if kind == "VVC" else others).append(os.path.join(parent, name))
    for error in errors:
        yield Result(str(error.filename), None, "failed", reason_for(error))

    chosen = ours if settings.to and format_of(settings.to) != "VVC" else others
    # In place, a guess to go back would turn round on the next run, and replace the originals.
    if not chosen and settings.out_dir:
        chosen = ours
    if not chosen and not errors:
        reason = "give --to FORMAT for its .vvc files" if ours else "it has nothing to convert"
        yield Result(str(folder), None, "skipped", reason)
    for name in chosen:
        yield Path(name), Path(name).relative_to(folder)


def _job(source: Path, relative: Path, settings: Settings) -> Job:
    if not stat.S_ISREG(source.stat().st_mode):
        raise ConversionError("this is not a file; give - to read from a pipe")
    if is_video(source):
        raise ConversionError(H266_HINT)
    from_vvc = prefix_of(source).startswith(SIGNATURE)
    named = settings.output.suffix[1:] if settings.output else None
    extension = settings.to or named or ("png" if from_vvc else "vvc")
    if not from_vvc:
        _check_other_input(source, settings, extension)
    target = settings.out_dir / relative if settings.out_dir else source
    target = settings.output or target.with_name(f"{target.stem}.{extension}")
    return Job(str(source), str(target), format_of(extension), extension.lower(), from_vvc)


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
