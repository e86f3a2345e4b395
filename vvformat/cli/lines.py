"""A file's line in the report, as whole as the terminal's width allows."""

import math
import unicodedata
from collections.abc import Iterator

from vvformat.cli.terminal import printable
from vvformat.convert.jobs import Result

ELLIPSIS = "..."
LEAST_NAME_COLUMNS = 12


def line_for(result: Result, columns: float) -> str:
    """The output's name goes first, then the ratio, and then the start of the input's name."""
    name = printable(result.input)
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


def sizes(before: int, after: int) -> str:
    return f"{before:,} -> {after:,} bytes, ratio {before / after:.2f}"


def width_of(text: str) -> int:
    """The columns that a terminal gives it."""
    shown = (char for char in text if not unicodedata.combining(char))
    return sum(1 + (unicodedata.east_asian_width(char) in "WF") for char in shown)


def _outcomes(result: Result) -> Iterator[str]:
    """The same news, in fewer and fewer words."""
    before, after = result.input_bytes, result.output_bytes
    if result.status == "skipped":
        yield f"skipped: {result.reason}"
    elif before is None or after is None:
        yield result.status
    else:
        fidelity = "exact" if result.exact else "not exact"
        if result.psnr is not None and result.psnr < math.inf:
            fidelity = f"PSNR {result.psnr:.2f} dB"
        grew = after > before
        yield f"{sizes(before, after)}, {fidelity}" + ", larger than the input" * grew
        yield f"{before:,} -> {after:,} bytes, {fidelity}" + ", larger" * grew
