"""Warnings about one file, which a batch can collect on any thread. Python's own filters cannot."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_collected = ContextVar[list[str] | None]("notes", default=None)


def note(message: str) -> None:
    """A warning, unless someone is collecting."""
    if (notes := _collected.get()) is None:
        warnings.warn(message, stacklevel=2)
    else:
        notes.append(message)


@contextmanager
def collecting() -> Iterator[list[str]]:
    notes: list[str] = []
    token = _collected.set(notes)
    try:
        yield notes
    finally:
        _collected.reset(token)
