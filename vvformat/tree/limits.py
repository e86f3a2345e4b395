"""Keeps these classes importable under the names that earlier tracebacks and pickles use."""

from vvformat.errors import LimitError, VVCError
from vvformat.limits import Limits

__all__ = ["LimitError", "Limits", "VVCError"]
