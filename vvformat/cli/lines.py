"""Format a file's line in the report, shortened as needed to fit the terminal."""

import math
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from vvformat.convert.jobs import Result
from vvformat.escaping import printable

ELLIPSIS = "..."
LEAST_NAME_COLUMNS = 12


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
    room = max(LEAST_NAME_COLUMNS, columns - width_of(f": {outcome}"))
    if width_of(name) <= room:
        return f"{name}: {outcome}"
    while width_of(ELLIPSIS + name) > room:
        name = name[1:]
    return f"{ELLIPSIS}{name}: {outcome}"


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
