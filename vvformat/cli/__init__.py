"""The three commands: planning, converting and reporting.

`convert_files` and its `Result` are public. Importing them needs neither click nor rich.
"""

from vvformat.cli.batch import convert_files
from vvformat.cli.jobs import Result

__all__ = ["Result", "convert_files"]
