"""The errors for a file that is refused, and for a wrong call."""

import numbers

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
