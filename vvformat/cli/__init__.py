"""The three commands: arguments in, terminal output out.

`convert_files` and its `Result` are public. Importing them needs neither click nor rich.
"""

from vvformat.convert.batch import convert_files
from vvformat.convert.jobs import Result

__all__ = ["Result", "convert_files"]
