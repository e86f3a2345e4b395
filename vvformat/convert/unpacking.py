"""An album to a job for each member. Its names are data, and are not trusted to be paths."""

import os
from collections.abc import Container
from fnmatch import fnmatchcase
from pathlib import Path, PureWindowsPath

from PIL import Image

from vvformat.convert.finding import format_of
from vvformat.convert.jobs import ConversionError, Job, Result, Settings
from vvformat.convert.sources import album_at
from vvformat.file.album.index import Entry
from vvformat.foreign import format_named

LEADS_OUT = "its name is not a path inside the output folder; --only with -o gets it"


def unpacking_jobs(source: Path, folder: Path, settings: Settings) -> list[Job | Result]:
    index = album_at(str(source), settings.limits).index
    patterns = [pattern.replace("[", "[[]") for pattern in settings.only]
    entries = [e for e in index if not patterns or any(fnmatchcase(e.name, p) for p in patterns)]
    if settings.output and len(entries) > 1:
        raise ConversionError(
            f"this album has {len(entries):,} members; give --out-dir, or pick one with --only"
        )
    if folder == source:
        raise ConversionError("this album's name has no extension to drop; give --out-dir")
    planned: list[Job | Result] = [
        Result(str(source), None, "failed", f"no member matches {given!r}")
        for given, pattern in zip(settings.only, patterns, strict=True)
        if not any(fnmatchcase(entry.name, pattern) for entry in entries)
    ]
    if not (entries or planned):
        return [Result(str(source), None, "skipped", "the album has no members")]
    real = Path(os.path.realpath(folder))
    for entry in entries:
        extension = (settings.named_extension or _own_extension(entry)).lower()
        target = settings.output or folder / _file_name(entry.name, extension, index.numbers)
        if settings.output or (
            _is_relative(entry.name) and real in Path(os.path.realpath(target)).parents
        ):
            planned.append(
                Job(str(source), str(target), format_of(extension), extension, True, entry.name)
            )
        else:
            planned.append(Result(str(source), None, "failed", LEADS_OUT, member=entry.name))
    return planned


def _own_extension(entry: Entry) -> str:
    """Coding it lossy again would lose more."""
    extension = os.path.splitext(entry.name)[1].lower()
    kind = Image.registered_extensions().get(extension)
    if entry.from_lossy or kind not in Image.SAVE:
        return "png"
    return extension[1:] if kind == "VVC" or format_named(kind).abilities().exact else "png"


def _file_name(name: str, extension: str, taken: Container[str]) -> str:
    """The extension replaces that of an image, unless that would give another member's name."""
    stem, old = os.path.splitext(name)
    if old.lower() == f".{extension}":
        return name
    replaces = old.lower() in Image.registered_extensions() and f"{stem}.{extension}" not in taken
    return f"{stem if replaces else name}.{extension}"


def _is_relative(name: str) -> bool:
    if os.name == "nt" and (":" in name or "\\" in name or PureWindowsPath(name).is_reserved()):
        return False
    return not {"", ".", ".."} & set(name.split("/"))
