"""Read a file at any place, from any thread, and in a process that has forked."""

import io
import os
import threading
from typing import IO


class ProcessLock:
    """A lock that a forked child does not inherit, since the thread that held it is not there."""

    def __init__(self) -> None:
        self._locks: dict[int, threading.Lock] = {}

    def __call__(self) -> threading.Lock:
        return self._locks.setdefault(os.getpid(), threading.Lock())


class Storage:
    def __init__(self, stream: IO[bytes]) -> None:
        self._stream, self._lock = stream, ProcessLock()
        raw = stream.raw if isinstance(stream, io.BufferedReader) else stream
        # A forked child shares its parent's position in a file, so that must not be used.
        self._is_file = isinstance(raw, io.FileIO) and hasattr(os, "pread")

    def read_at(self, start: int, length: int) -> bytes:
        """Fewer bytes only where the file ends."""
        pieces = []
        while length and (piece := self._some_at(start, length)):
            pieces.append(piece)
            start, length = start + len(piece), length - len(piece)
        return b"".join(pieces)

    def _some_at(self, start: int, length: int) -> bytes:
        if getattr(self._stream, "closed", False):
            raise ValueError("the album is closed")
        if self._is_file:
            return os.pread(self._stream.fileno(), length, start)
        with self._lock():
            self._stream.seek(start)
            return self._stream.read(length)
