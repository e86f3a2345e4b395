"""The engine of vvsetup and vvview, which let other programs show .vvc files.

`git.py`, `python.py` and `desktop.py` each have an `install` and an `undo`, which yield a line for
everything that they change. `files.py` has what these share. `hook.py` is the text that `python.py`
copies, and `vvc.magic` is for the command `file`.

`page.py` puts files into the web viewer's page, and `thumbnail.py` draws for a file manager.
"""
