"""Starts the commands. It stands outside the package so as to run before anything is imported.

Loading Pillow, NumPy and click takes a moment, and Ctrl-C in that time must print no traceback.
"""

import os
import signal


def _leave_quietly_on_ctrl_c() -> None:
    """Nothing has been written yet, and an exception could be mistaken for a failed import."""
    signal.signal(signal.SIGINT, lambda number, frame: os._exit(128 + number))


def vvconvert() -> None:
    _leave_quietly_on_ctrl_c()
    from vvformat.cli.vvconvert import main

    main()


def vvinfo() -> None:
    _leave_quietly_on_ctrl_c()
    from vvformat.cli.vvinfo import main

    main()


def vvcompare() -> None:
    _leave_quietly_on_ctrl_c()
    from vvformat.cli.vvcompare import main

    main()
