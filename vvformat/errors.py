"""The errors for a file that is refused, and for a wrong call."""

import numbers

UPGRADE = "the file needs a newer vvformat"


class VVCError(OSError):
    """A file is damaged, newer than this reader, or over a limit. The message says which."""


class LimitError(VVCError):
    """Has its parts apart too, so that a command can word the remedy as a flag."""

    __module__ = "vvformat.tree.limits"  # Released examples print this name.

    limit: str
    excess: str


def whole_number(name: str, value: object, least: int | None = None) -> int:
    """The argument called `name` as an int, or the error that a wrong call deserves."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be a whole number, not {value!r}")
    if least is not None and int(value) < least:
        raise ValueError(f"{name} must be at least {least}, not {value}")
    return int(value)
