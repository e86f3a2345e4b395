"""Warnings about one file, which a batch can collect separately on each thread.

Python's own warning filters are global to the process, so they cannot do that.
"""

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
    """Add the message to the innermost `collecting` block or, outside any, issue a warning."""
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
    """Yield a list that receives the notes made inside the block, in place of warnings."""
    notes: list[str] = []
    token = _collected.set(notes)
    try:
        yield notes
    finally:
        _collected.reset(token)
