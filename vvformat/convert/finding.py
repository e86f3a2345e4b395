"""Find the files that the arguments name, and the format that an extension names."""

import glob
import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from vvformat.atomic import OWN_PREFIX
from vvformat.convert.jobs import ConversionError, Result, Settings, reason_for
from vvformat.file.signature import H266_HINT, is_video, prefix_of
from vvformat.foreign import START_BYTES, extensions, format_named, picture_in

RESOURCE_FORK = "._"
"""The prefix of the metadata file that macOS leaves beside a file, with the same extension."""
NO_PICTURE, OTHER_WAY = "it is no picture", "this run converts the other way"
"""The reasons for skipping a file that the report only counts, without naming the file."""
LEFT_OUT = "this picture is left out"
NEEDS_RECURSIVE = "this is a folder; -r converts what is in it"


@dataclass
class Found:
    """The files in a folder tree, grouped by their extensions."""

    ours: list[Path] = field(default_factory=list)
    """The .vvc files."""
    others: list[Path] = field(default_factory=list)
    """The images in other formats that can be read here."""
    rest: list[Path] = field(default_factory=list)
    """All other files."""
    unsearched: list[Result] = field(default_factory=list)
    """A result for each folder that could not be read, or is a link and was not followed."""


def expand(argument: str) -> list[str]:
    """Return the paths that an argument matches, or the argument itself if it exists.

    The wildcards * and ? work as in a shell, but brackets are literal. An argument that matches
    nothing is returned as it is.
    """
    if os.path.lexists(argument) or not any(wildcard in argument for wildcard in "*?"):
        return [argument]
    return sorted(glob.glob(argument.replace("[", "[[]"))) or [argument]


def expanded(arguments: Iterable[str]) -> Iterator[str]:
    return (name for argument in arguments for name in expand(argument))


def search(folder: Path, out_dir: Path | None) -> Found:
    formats, found = extensions(), Found()
    is_readable = cache(lambda kind: format_named(kind).is_readable())
    out_dir = out_dir and out_dir.resolve()

    def fail(error: OSError) -> None:
        found.unsearched.append(Result(str(error.filename), None, "failed", reason_for(error)))

    for parent, folders, names in os.walk(folder, onerror=fail):
        folders[:] = sorted(name for name in folders if Path(parent, name).resolve() != out_dir)
        for link in filter(Path.is_symlink, (Path(parent, name) for name in folders)):
            reason = "links to folders are not followed"
            found.unsearched.append(Result(str(link), None, "skipped", reason))
        for name in sorted(name for name in names if not name.startswith(OWN_PREFIX)):
            kind = formats.get(os.path.splitext(name)[1].lower())
            if kind and is_readable(kind) and not name.startswith(RESOURCE_FORK):
                (found.ours if kind == "VVC" else found.others).append(Path(parent, name))
            else:
                found.rest.append(Path(parent, name))
    return found


def passed_over(path: Path, settings: Settings) -> Result:
    """Return the result for a file that a search left out, with advice if it is a picture."""
    start = b""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                start = file.read(START_BYTES)
    what = not path.name.startswith(RESOURCE_FORK) and picture_in(path.suffix.lower(), start)
    if not what:
        return Result(str(path), None, "skipped", NO_PICTURE)
    if settings.proves_exact:
        return Result(str(path), None, "failed", f"{LEFT_OUT}: {what}")
    return Result(str(path), None, "skipped", f"{LEFT_OUT}: {what}")


def prefix_of_input(source: Path) -> bytes:
    """Return the file's first bytes. Raise ConversionError for a special file or H.266 video."""
    if not stat.S_ISREG(source.stat().st_mode):
        raise ConversionError("this is not a file; give - to read from a pipe")
    if is_video(source):
        raise ConversionError(H266_HINT)
    return prefix_of(source)


def format_of(extension: str) -> str:
    """Return Pillow's name for the format with this extension. Raise ValueError if unwritable."""
    name = extensions().get("." + extension.lower().removeprefix("."))
    name = name or extension.upper()
    if not format_named(name).is_writable():
        raise ValueError(f"Pillow cannot write the format {extension!r}")
    return name
