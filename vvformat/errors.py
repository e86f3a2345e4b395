"""The errors for a file that is refused, and for a wrong call."""

import numbers
import os
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")

UPGRADE = "the file needs a newer vvformat"


class VVCError(OSError):
    """A file is damaged, newer than this reader, or over a limit. The message says which."""


class LimitError(VVCError):
    """A file exceeds a limit. The attributes let a command say which flag would allow it."""

    __module__ = "vvformat.tree.limits"  # Released examples print this name.

    limit: str
    """The name of the field of `Limits` that was exceeded."""
    excess: str
    """The part of the message that says what was needed and what is allowed."""


def whole_number(name: str, value: object, least: int | None = None) -> int:
    """Return the argument `name` as an int. Raise if it is no integer, or is below `least`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be a whole number, not {value!r}")
    if least is not None and int(value) < least:
        raise ValueError(f"{name} must be at least {least}, not {value}")
    return int(value)


class naming:  # noqa: N801 (it is used as `contextlib.suppress` is)
    """A context manager that puts a name, if there is one, before the message of any VVCError."""

    def __init__(self, name: object, kind: str = "") -> None:
        self._name, self._kind = name, kind

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        name = self._name
        if isinstance(error, VVCError) and name and isinstance(name, str | bytes | os.PathLike):
            error.args = (f"{self._kind}{os.fsdecode(name)!r}: {error}",)

    def around(self, function: Callable[..., T]) -> Callable[..., T]:
        def named(*arguments: object) -> T:
            with self:
                return function(*arguments)

        return named


def naming_member(name: str | None) -> naming:
    return naming(name, "member ")
