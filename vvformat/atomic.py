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


def temporary_beside(target: Path, token: str) -> Path:
    """Beside the file that a link leads to. The name is short, to fit wherever that one's does."""
    return Path(os.path.realpath(target)).with_name(f".vvformat-{token}.tmp")


@contextmanager
def replacing(target: Path, token: str | None = None) -> Iterator[Path]:
    """Yield a path to write to, which becomes `target` if nothing goes wrong.

    A symbolic link stays one, and a file that is replaced hands on its permissions and its owner.
    """
    target = Path(os.path.realpath(target))
    temporary = temporary_beside(target, token or secrets.token_hex(8))
    old = target.stat() if target.exists() else None
    try:
        temporary.unlink(missing_ok=True)  # left by a worker that died on this job
        temporary.touch(0o600 if old else 0o666, exist_ok=False)
        yield temporary
        _flush(temporary)  # or a crash could leave the new name on an empty file
        if old:
            with suppress(OSError, AttributeError):  # only root may, and not on Windows
                os.chown(temporary, old.st_uid, old.st_gid)
            temporary.chmod(stat.S_IMODE(old.st_mode))
        os.replace(temporary, target)
    finally:
        temporary.unlink(missing_ok=True)


def write_all(stream: IO[bytes], data: bytes) -> None:
    """A raw stream may take only some of what it is given."""
    taken, rest = stream.write(data), memoryview(data)
    if not isinstance(stream, io.RawIOBase):
        return
    while taken and (rest := rest[taken:]):
        taken = stream.write(rest)
    if rest:
        raise BlockingIOError(errno.EAGAIN, "the stream takes no more bytes", len(data) - len(rest))


def _flush(path: Path) -> None:
    with path.open("r+b") as file:
        try:
            os.fsync(file.fileno())
        except OSError as error:
            if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # some file systems cannot
                raise
