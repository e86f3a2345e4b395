"""Starts the commands. It stands outside the package so as to run before anything is imported.

Loading Pillow, NumPy and click takes a moment, and Ctrl-C in that time must print no traceback.
"""

import os
import signal
from functools import partial
from importlib import import_module


def _start(command: str) -> None:
    # Nothing has been written yet, and an exception could be mistaken for a failed import.
    signal.signal(signal.SIGINT, lambda number, frame: os._exit(128 + number))
    import_module(f"vvformat.cli.{command}").main()


vvcompare = partial(_start, "vvcompare")
vvconvert = partial(_start, "vvconvert")
vvdiff = partial(_start, "vvdiff")
vvinfo = partial(_start, "vvinfo")
vvsetup = partial(_start, "vvsetup")
vvview = partial(_start, "vvview")
