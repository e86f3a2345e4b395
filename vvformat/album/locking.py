"""Let one writer at a time change an album. Readers need no lock, since it is replaced whole."""

import hashlib
import os
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from vvformat.atomic import OWN_PREFIX


@contextmanager
def locked(album: Path, on_waiting: Callable[[], object] = lambda: None) -> Iterator[None]:
    """Hold the album's lock. If another writer has it, call `on_waiting` and wait.

    The lock is the operating system's, on a file beside the album, so it ends with its process.
    """
    real = Path(os.path.realpath(album))
    is_a_device = album.exists() and not album.is_file()
    if is_a_device or not os.access(real.parent, os.W_OK):  # Writing will say what is wrong.
        yield
        return

    import filelock  # This takes longer than reading a member, so readers should not pay for it.

    # Names that differ only in case or in Unicode form are one file on many systems.
    name = os.fsencode(unicodedata.normalize("NFC", real.name).casefold())
    path = real.with_name(f"{OWN_PREFIX}{hashlib.sha256(name).hexdigest()[:16]}.lock")
    lock = filelock.FileLock(path, mode=0o666)  # A colleague must be able to take it too.
    try:
        lock.acquire(blocking=False)
    except filelock.Timeout:
        on_waiting()
        lock.acquire()
    try:
        yield
    finally:
        # Whoever waits for the lock sees that its file has gone, and makes another.
        with suppress(OSError):
            path.unlink()
        lock.release()
