"""Where an output waits until it has been checked: in memory, or on disk if it is large."""

import os
import tempfile
from pathlib import Path
from typing import IO

MOST_IN_MEMORY = 1 << 24
BLOCK_BYTES = 1 << 20


def scratch_for(target: Path) -> IO[bytes]:
    """Return an empty file. It overflows near the target, since /tmp is often memory too."""
    folder = next((each for each in target.absolute().parents if each.is_dir()), None)
    usable = str(folder) if folder and os.access(folder, os.W_OK) else None
    return tempfile.SpooledTemporaryFile(MOST_IN_MEMORY, dir=usable)


def have_same_bytes(first: IO[bytes], second: IO[bytes]) -> bool:
    first.seek(0)
    second.seek(0)
    while (block := first.read(BLOCK_BYTES)) == second.read(BLOCK_BYTES):
        if not block:
            return True
    return False


def is_copy_at(path: Path, file: IO[bytes]) -> bool:
    with path.open("rb") as other:
        return have_same_bytes(file, other)
