"""Write a file so that it appears whole or not at all."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


def temporary_beside(target: Path, token: str) -> Path:
    """A short name, so that it fits wherever the target's does."""
    return target.with_name(f".vvformat-{token}.tmp")


@contextmanager
def replacing(target: Path, token: str | None = None) -> Iterator[Path]:
    """Yield a path to write to, which becomes `target` if nothing goes wrong."""
    temporary = temporary_beside(target, token or secrets.token_hex(8))
    try:
        yield temporary
        os.replace(temporary, target)
    finally:
        temporary.unlink(missing_ok=True)
