"""Tell the git repository around the current folder to use `cli/git_driver.py` for .vvc files."""

import os
import shlex
import subprocess
from collections.abc import Iterator
from pathlib import Path

from vvformat.integration.files import SetupError, command_for, removed, written

ATTRIBUTES = b"*.vvc diff=vvc merge=vvc -text"


def install() -> Iterator[str]:
    path, text = _attributes()
    if ATTRIBUTES not in text.splitlines():
        text += b"\n" * (text[-1:] not in (b"", b"\n")) + ATTRIBUTES + b"\n"
    yield from written(path, text)
    for key, value in _configuration().items():
        _git("config", "--local", "--replace-all", key, value)
        yield f"set {key} to {value}"
    yield "Commit .gitattributes. Git does not share the settings, so run this in each clone."


def undo() -> Iterator[str]:
    path, text = _attributes()
    rest = b"".join(line for line in text.splitlines(True) if line.strip() != ATTRIBUTES)
    if rest != text:
        yield from written(path, rest) if rest else removed(path)
    keys = _git("config", "--local", "--name-only", "--list").splitlines()
    for key in (key for key in _configuration() if key in keys):
        _git("config", "--local", "--unset-all", key)
        yield f"unset {key}"


def _configuration() -> dict[str, str]:
    """`git diff` runs the command, which is quick. `git log` and `git show` use only textconv."""
    driver = shlex.join(command_for("git_driver"))
    return {
        "diff.vvc.command": f"{driver} diff --",
        "diff.vvc.textconv": f"{driver} text --",
        "merge.vvc.name": "vvformat albums",
        "merge.vvc.driver": f"{driver.replace('%', '%%')} merge -- %O %A %B %P",
    }


def _attributes() -> tuple[Path, bytes]:
    path = Path(_git("rev-parse", "--show-toplevel").removesuffix("\n"), ".gitattributes")
    if path.is_symlink():  # It came with the repository, and could point at any file.
        raise SetupError(f"{path} is a symbolic link, which git does not follow")
    return path, path.read_bytes() if path.exists() else b""


def _git(*arguments: str) -> str:
    try:
        done = subprocess.run(["git", *arguments], capture_output=True)
    except FileNotFoundError:
        raise SetupError("git is not installed, or is not on the PATH") from None
    if done.returncode:
        raise SetupError(f"git says: {os.fsdecode(done.stderr).strip()}")
    return os.fsdecode(done.stdout)
