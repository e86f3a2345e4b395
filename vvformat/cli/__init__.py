"""The commands: arguments in, terminal output out.

- `vvconvert.py` turns its flags into `Settings`, and has `convert/` plan and run the jobs. Each
  `Result` goes to `report.py`, which prints it as JSON or as a line from `lines.py`.
- `vvinfo.py` reads a file with `file/`, collects a dictionary of facts, and prints that as JSON or
  text. `members.py` does the same for an album.
- `vvcompare.py` runs the trials of `study/` on each image, and prints or draws the results.
- `vvdiff.py` prints the changes that `diff/` finds.
- `vvsetup.py` and `vvview.py` call `integration/`. Once they are set up, git runs `git_driver.py`,
  and a file manager runs `thumbnailer.py`.

`terminal.py` has what the commands share. `convert_files` and its `Result` are public. Importing
them needs neither click nor rich.
"""

from vvformat.convert.batch import convert_files
from vvformat.convert.jobs import Result

__all__ = ["Result", "convert_files"]
