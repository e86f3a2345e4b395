"""Read a file at any place, from any thread, and in a process that has forked.

A forked child shares its parent's position in every open file, so seeking and then reading is a
race between them. A plain file is therefore read with `os.pread`, which uses no position. Any other
stream, such as a member of a zip archive, may rest on such a file too, and is copied to a plain
one just before the first fork.
"""

import io
import mmap
import os
import shutil
import tempfile
import threading
import weakref
from contextlib import suppress
from typing import IO

MOST_COPIED = 1 << 30
"""A stream of more bytes is not copied before a fork, since the child may never read it."""
COMPARED_BYTES = 64
"""How many bytes are compared to tell whether a stream and its descriptor have the same data."""


class ProcessLock:
    """Gives each process its own lock, since a forked child could inherit one that is held."""

    def __init__(self) -> None:
        self._locks: dict[int, threading.Lock] = {}

    def __call__(self) -> threading.Lock:
        return self._locks.setdefault(os.getpid(), threading.Lock())


class Storage:
    """The bytes of a seekable stream, which stays the caller's to close."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream, self._lock = stream, ProcessLock()
        self._descriptor: int | None = None
        self._only_process: int | None = None
        """The only process that may seek in the stream, or None if any may."""
        if not isinstance(stream, io.BytesIO | mmap.mmap):
            self._descriptor = _descriptor_of(stream)
            if self._descriptor is None:
                self._only_process = os.getpid()
                _to_copy.add(self)

    def read_at(self, start: int, length: int) -> bytes:
        """Return `length` bytes from offset `start`, or fewer if the file ends first."""
        pieces = []
        while length and (piece := self._some_at(start, length)):
            pieces.append(piece)
            start, length = start + len(piece), length - len(piece)
        return b"".join(pieces)

    def copy_to_a_file(self) -> None:
        """Read from a temporary copy from now on, if one can be made."""
        with self._lock(), suppress(OSError, ValueError), tempfile.TemporaryFile() as copy:
            position = self._stream.tell()
            try:
                if self._stream.seek(0, io.SEEK_END) > MOST_COPIED:
                    return
                self._stream.seek(0)
                shutil.copyfileobj(self._stream, copy)
            finally:
                self._stream.seek(position)
            copy.flush()
            self._descriptor = os.dup(copy.fileno())
            weakref.finalize(self, os.close, self._descriptor)

    def _some_at(self, start: int, length: int) -> bytes:
        if getattr(self._stream, "closed", False):
            raise ValueError("the album is closed")
        if self._descriptor is not None:
            return os.pread(self._descriptor, length, start)
        if self._only_process not in (None, os.getpid()):
            raise ValueError("this album's stream cannot be shared by a fork: open it by its path")
        with self._lock():
            self._stream.seek(start)
            return self._stream.read(length)


def _descriptor_of(stream: IO[bytes]) -> int | None:
    """Return the descriptor of a file that has exactly the stream's bytes, or None.

    `fileno` alone is not enough: a stream that decompresses a file, as gzip's does, returns the
    descriptor of the compressed file.
    """
    if not getattr(stream, "_rolled", True):  # Asking would move a SpooledTemporaryFile to disk.
        return None
    with suppress(OSError, AttributeError):
        descriptor, position = stream.fileno(), stream.tell()
        stream.seek(0)
        start, size = stream.read(COMPARED_BYTES), stream.seek(0, io.SEEK_END)
        stream.seek(position)
        if (size, start) == (os.fstat(descriptor).st_size, os.pread(descriptor, len(start), 0)):
            return descriptor
    return None


_to_copy = weakref.WeakSet[Storage]()


def _before_fork() -> None:
    while _to_copy:
        _to_copy.pop().copy_to_a_file()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before_fork)
