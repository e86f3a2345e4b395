"""Released tracebacks and pickles name these classes here, so they can still be found here."""

from vvformat.errors import LimitError, VVCError
from vvformat.limits import Limits

__all__ = ["LimitError", "Limits", "VVCError"]
