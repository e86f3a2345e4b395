"""Write a file so that it appears whole or not at all, and a stream so that it gets every byte."""

import errno
import io
import os
import secrets
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from vvformat.notes import note

OWN_PREFIX = ".vvformat-"
"""The prefix of the names of vvformat's temporary files and lock files."""


def temporary_beside(target: Path, token: str) -> Path:
    """Return a temporary path in the folder of `target`, after following symbolic links.

    The name leaves out the target's own, which may already be as long as a name can be.
    """
    return Path(os.path.realpath(target)).with_name(f"{OWN_PREFIX}{token}.tmp")


def file_identity(status: os.stat_result) -> tuple[int, ...]:
    """Return numbers that change when a file is replaced or written to."""
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


@contextmanager
def replacing(target: Path, token: str | None = None) -> Iterator[Path]:
    """Yield a path to write to, which becomes `target` if nothing goes wrong.

    A symbolic link stays one. The new file gets the old one's permissions, group and extended
    attributes, and its owner where the system allows that.
    """
    target = Path(os.path.realpath(target))
    temporary = temporary_beside(target, token or secrets.token_hex(8))
    old = target.stat() if target.exists() else None
    try:
        temporary.unlink(missing_ok=True)  # A worker that died on this job may have left one.
        temporary.touch(0o600 if old else 0o666, exist_ok=False)
        yield temporary
        _flush(temporary)  # Otherwise a crash could leave the new name on an empty file.
        if old:
            _copy_access(target, old, temporary)
        os.replace(temporary, target)
    finally:
        temporary.unlink(missing_ok=True)


def write_all(stream: IO[bytes], data: bytes) -> None:
    """Write all of `data`, even to a raw stream that takes only part of it in each call."""
    taken, rest = stream.write(data), memoryview(data)
    if not isinstance(stream, io.RawIOBase):
        return
    while taken and (rest := rest[taken:]):
        taken = stream.write(rest)
    if rest:
        raise BlockingIOError(errno.EAGAIN, "the stream takes no more bytes", len(data) - len(rest))


def _copy_access(source: Path, status: os.stat_result, target: Path) -> None:
    """Let the same people use `target` as can use `source`."""
    if hasattr(os, "chown"):
        # Only root may give a file away, but any member of a group may give a file that group.
        for owner, group in ((-1, status.st_gid), (status.st_uid, -1)):
            with suppress(OSError):
                os.chown(target, owner, group)
        if (group := target.stat().st_gid) != status.st_gid:
            note(f"the group of {source} changes from {status.st_gid} to {group}")
    # On Linux, the extended attributes include access control lists.
    with suppress(OSError, AttributeError):
        for name in os.listxattr(source):
            with suppress(OSError):
                os.setxattr(target, name, os.getxattr(source, name))
    target.chmod(stat.S_IMODE(status.st_mode))


def _flush(path: Path) -> None:
    with path.open("r+b") as file:
        try:
            os.fsync(file.fileno())
        except OSError as error:
            if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # Some file systems cannot sync.
                raise
