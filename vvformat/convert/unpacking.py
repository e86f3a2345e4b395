"""Plan a job for each member of an album. Members' names are not trusted to be safe paths."""

import os
from collections import Counter
from contextlib import suppress
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path, PureWindowsPath

from vvformat import foreign
from vvformat.convert.finding import format_of
from vvformat.convert.jobs import ConversionError, Job, Result, Settings
from vvformat.convert.sources import album_at
from vvformat.errors import VVCError
from vvformat.file.album.entries import IndexEntry, normal_name
from vvformat.foreign import format_named

WIDER_MODES = {"1": "RGB", "L": "RGB", "P": "RGB", "LA": "RGBA"}
"""For each of these modes, a wider one that shows the same colours."""
LEADS_OUT = "its name is not a path inside the output folder; --only with -o gets it"


def unpacking_jobs(source: Path, folder: Path, settings: Settings) -> list[Job | Result]:
    index = album_at(str(source), settings).index
    entries = [e for e in index if any(matches(e.name, each) for each in settings.only or "*")]
    if settings.output and len(entries) > 1:
        raise ConversionError(
            f"this album has {len(entries):,} members; give --out-dir, or pick one with --only"
        )
    if folder == source:
        raise ConversionError("this album's name has no extension to drop; give --out-dir")
    planned: list[Job | Result] = [
        Result(str(source), None, "failed", f"no member matches {given!r}")
        for given in settings.only
        if not any(matches(entry.name, given) for entry in entries)
    ]
    if not (entries or planned):
        return [Result(str(source), None, "skipped", "the album has no members")]
    real = Path(os.path.realpath(folder))
    extensions = [(settings.named_extension or _own_extension(entry)).lower() for entry in entries]
    names = _file_names([entry.name for entry in entries], extensions)
    for entry, extension, name in zip(entries, extensions, names, strict=True):
        target = settings.output or folder / name
        if settings.output or (
            _is_relative(entry.name) and real in Path(os.path.realpath(target)).parents
        ):
            planned.append(
                Job(str(source), str(target), format_of(extension), extension, True, entry.name)
            )
        else:
            planned.append(Result(str(source), None, "failed", LEADS_OUT, member=entry.name))
    return planned


def matches(name: str, pattern: str) -> bool:
    """Return whether a member's name fits a pattern, in which only * and ? are special."""
    return fnmatchcase(normal_name(name), normal_name(pattern).replace("[", "[[]"))


def _own_extension(entry: IndexEntry) -> str:
    """Return the extension, without its dot, under which to unpack a member by default.

    It is the one in the member's name if that format can hold it exactly, and otherwise png or
    tiff. A member from a lossy source gets png, since lossy coding would lose more.
    """
    named = os.path.splitext(entry.name)[1].lower()
    with suppress(VVCError):  # The member's job will report the damage.
        for extension in () if entry.from_lossy else (named, ".png", ".tiff"):
            if _has_room(
                foreign.extensions().get(extension),
                entry.header.mode.name,
                entry.frames > 1,
            ):
                return extension[1:]
    return "png"


@cache
def _has_room(kind: str | None, mode: str, several: bool) -> bool:
    """Return whether the format `kind` can hold this mode exactly, in several frames if need be."""
    if kind is None or kind == "VVC" or not format_named(kind).is_writable():
        return kind == "VVC"
    can = format_named(kind).abilities()
    in_its_mode = not {mode, WIDER_MODES.get(mode)}.isdisjoint(can.modes)
    return can.exact and in_its_mode and (can.animation or can.pages or not several)


def _file_names(names: list[str], extensions: list[str]) -> list[str]:
    """Return a file name for each member, with its new extension.

    That replaces an image's old extension, but is appended if two members would then share a name.
    """

    known = foreign.extensions()

    def renamed(name: str, extension: str, *, replacing: bool) -> str:
        stem, old = os.path.splitext(name)
        if old.lower() == f".{extension}":
            return name
        is_an_images = old.lower() in known
        return f"{stem if replacing and is_an_images else name}.{extension}"

    short = [renamed(*each, replacing=True) for each in zip(names, extensions, strict=True)]
    uses = Counter(map(str.casefold, short))
    return [
        renamed(name, extension, replacing=uses[first.casefold()] == 1)
        for name, extension, first in zip(names, extensions, short, strict=True)
    ]


def _is_relative(name: str) -> bool:
    if os.name == "nt" and (":" in name or "\\" in name or PureWindowsPath(name).is_reserved()):
        return False
    return not {"", ".", ".."} & set(name.split("/"))
