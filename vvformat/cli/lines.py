"""Fit lines to the terminal: a file's line in vvconvert's report, and the rows of tables."""

import math
import os
import sys
import textwrap
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import TextIO

from vvformat.convert.jobs import Result
from vvformat.escaping import printable

ELLIPSIS = "..."
LEAST_NAME_COLUMNS, USUAL_COLUMNS = 12, 80


def line_for(result: Result, columns: float) -> str:
    """Return the report's line for a result, within `columns` if possible.

    To shorten it, drop the output's name first, then the ratio, and then the start of the input's
    name.
    """
    name = printable(label_of(result))
    both = name if result.output is None else f"{name} -> {printable(result.output)}"
    full, *shorter = map(printable, _outcomes(result))
    for line in (f"{both}: {full}", *(f"{name}: {each}" for each in (full, *shorter))):
        if width_of(line) <= columns:
            return line
    outcome = (full, *shorter)[-1]
    return f"{shortened(name, columns - width_of(f': {outcome}'))}: {outcome}"


def shortened(name: str, columns: float) -> str:
    """Return a printable name, without its start if it takes more than `columns`."""
    room = max(LEAST_NAME_COLUMNS, columns)
    if width_of(name) <= room:
        return name
    while width_of(ELLIPSIS + name) > room:
        name = name[1:]
    return ELLIPSIS + name


def heading(name: str, text: str) -> Iterator[str]:
    """Yield "name: text" for standard output, on several lines if it would not fit on one."""
    columns = columns_of(sys.stdout)
    name = shortened(printable(name), columns - len(":"))
    if width_of(line := f"{name}: {text}") <= min(columns, USUAL_COLUMNS):
        yield line
    else:
        yield f"{name}:"
        yield from folded(f"  {text}")


def folded(text: str) -> list[str]:
    """Break a line for standard output between its words."""
    columns = min(columns_of(sys.stdout), USUAL_COLUMNS)
    return textwrap.wrap(printable(text), int(columns), subsequent_indent="    ")


def label_of(result: Result) -> str:
    """Return the input's path, followed by the member's name if the input is an album."""
    is_a_file = result.member is None or Path(result.input).as_posix().endswith(result.member)
    return result.input if is_a_file else f"{result.input}: {result.member}"


def sizes(before: int, after: int) -> str:
    return f"{before:,} -> {after:,} bytes, ratio {before / after:.2f}"


def width_of(text: str) -> int:
    """Return how many columns the text takes in a terminal."""
    shown = (char for char in text if not unicodedata.combining(char))
    return sum(1 + (unicodedata.east_asian_width(char) in "WF") for char in shown)


def _outcomes(result: Result) -> Iterator[str]:
    """Yield descriptions of the result, from the longest to the shortest."""
    before, after = result.input_bytes, result.output_bytes
    if result.status == "skipped":
        yield f"skipped: {result.reason}"
        return
    if after is None or result.status == "planned":
        yield result.reason or result.status
        return
    fidelity = "exact" if result.exact else "not exact"
    if result.psnr is not None and result.psnr < math.inf:
        fidelity = f"PSNR {result.psnr:.2f} dB"
    if result.status != "converted":
        yield f"{result.status}, {fidelity}"
    elif before is None:
        yield f"{after:,} bytes, {fidelity}"
    else:
        grew = after > before
        yield f"{sizes(before, after)}, {fidelity}" + ", larger than the input" * grew
        yield f"{before:,} -> {after:,} bytes, {fidelity}" + ", larger" * grew


def columns_of(stream: TextIO) -> float:
    """Return the width for lines: COLUMNS if set, or the terminal's, or infinity for a pipe."""
    if (given := os.environ.get("COLUMNS", "")).isdecimal() and int(given):
        return int(given)
    return (
        (os.get_terminal_size(stream.fileno()).columns or USUAL_COLUMNS)
        if stream.isatty()
        else math.inf
    )
