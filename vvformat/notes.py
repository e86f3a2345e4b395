"""Warnings about one file, which a batch can collect on any thread. Python's own filters cannot."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_collected = ContextVar[list[str] | None]("notes", default=None)


class Loss(str):
    """A note that says that some of the input's samples are changed or left out."""


def note_loss(message: str) -> None:
    note(Loss(message))


def note(message: str) -> None:
    """A warning, unless someone is collecting."""
    if (notes := _collected.get()) is None:
        warnings.warn(message, stacklevel=2)
    else:
        notes.append(message)


def collected() -> list[str]:
    """Return the distinct notes that the innermost `collecting` has so far."""
    return list(dict.fromkeys(_collected.get() or ()))


def losses() -> list[str]:
    return [each for each in collected() if isinstance(each, Loss)]


@contextmanager
def collecting() -> Iterator[list[str]]:
    notes: list[str] = []
    token = _collected.set(notes)
    try:
        yield notes
    finally:
        _collected.reset(token)
