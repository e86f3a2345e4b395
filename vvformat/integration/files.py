"""Write and remove the files of a set-up, and say what was done."""

import os
import sys
from collections.abc import Iterator
from pathlib import Path

from vvformat.atomic import replacing


class SetupError(Exception):
    """The set-up cannot be done here. The message says why."""


def written(path: Path, data: bytes) -> Iterator[str]:
    if path.is_file() and path.read_bytes() == data:
        yield f"kept {path}"
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as temporary:
        temporary.write_bytes(data)
    yield f"wrote {path}"


def removed(path: Path) -> Iterator[str]:
    if os.path.lexists(path):
        path.unlink()
        yield f"removed {path}"


def command_for(module: str) -> list[str]:
    """Return the words that run a module of `cli` from anywhere, whatever is on the PATH.

    With -P, Python imports nothing from the current folder, which may be a stranger's repository.
    """
    return [sys.executable, "-P", "-m", f"vvformat.cli.{module}"]


def user_folder(variable: str, default: str) -> Path:
    """Return a folder of the XDG specification, which says to ignore a relative path."""
    given = os.environ.get(variable, "")
    return Path(given) if os.path.isabs(given) else Path.home() / default
