"""The README repeats headline figures, which must be those of the benchmarks' pages."""

import re

import pytest

from tests.support import ROOT, SAMPLES

NUMBER = r"\d+(?:\.\d+)?"
SIZE, READ = "Size / lossless WebP", "Time to read / PNG"
LOSSY, LOSSY_TIME = "Size at equal fidelity", "Time at `quality=80`: mean (worst)"


def tables_of(*pages):
    """Return each table by its first heading, as its rows by their first cells."""
    tables = {}
    for text in re.findall(r"(?:^\|.*\n)+", "\n".join(p.read_text() for p in pages), re.MULTILINE):
        lines = [re.split(r" *\| *", line)[1:-1] for line in text.replace("**", "").splitlines()]
        (name, *columns), _, *rows = lines
        tables[name] = {row[0]: dict(zip(columns, row[1:], strict=True)) for row in rows}
    return tables


HEADLINES = tables_of(ROOT / "README.md")["Images"]
MEASURED = tables_of(ROOT / "docs" / "benchmarks.md", SAMPLES / "web" / "README.md")


def exact(kind):
    return (SIZE, ".vvc", kind), (READ, ".vvc", kind)


SOURCES = {
    "Screenshots, exact": exact("screen"),
    "Tile maps and sprites, exact": exact("tiles"),
    "Label masks, exact": exact("mask"),
    "Charts, exact": exact("chart"),
    "Scans of two colours, exact": [
        ("Scans of two colours", ".vvc", each) for each in ("Size / WebP", "Read / PNG")
    ],
    "Dense maps and game art, exact": exact("art"),
    "Photographs, exact": exact("photo"),
    "Small files of 32x32, exact": [
        ("Time and size", f"Small files, 32x32: {what} .*", ".*") for what in ("size", "read")
    ],
    "Pictures of 16 bits, exact": [("16 bits / libpng", ".vvc", each) for each in ("Size", "Read")],
    "Similar pictures in one album": [
        ("One album of", f"{what} .*", ".*") for what in ("Size", "Read all")
    ],
    "Label volumes in Zarr": [("Whole volumes", ".vvc", each) for each in ("Size", "Read")],
    "Screenshots at 42 dB": [(LOSSY, "screen, 42 dB", "/ AVIF"), None],
    "Screenshots with a photograph, at 38 dB": [(LOSSY, "screen with .*, 38 dB", "/ AVIF"), None],
    "Photographs, at equal SSIMULACRA2": [
        (LOSSY, "photo, SSIMULACRA2 .*", "/ AVIF"),
        (LOSSY_TIME, "Read / AVIF", "photo"),
    ],
    "A web page of screenshots, over 10 Mbit/s": [None, ("Page", "10 screenshots", ".vvc / PNG")],
}
"""For each row of the README, the table, rows and columns behind its size and behind its time."""


def range_of(table, rows, columns):
    """Return the least and the greatest figure in the matching cells, or the only one."""
    figures = [
        float(re.match(NUMBER, cell)[0])
        for name, row in MEASURED[table].items()
        for column, cell in row.items()
        if re.fullmatch(rows, name) and re.fullmatch(columns, column)
    ]
    return sorted({min(figures), max(figures)})


@pytest.mark.parametrize("row", HEADLINES)
def test_a_headline_figure_is_the_measured_one(row):
    said = [list(map(float, re.findall(NUMBER, cell))) for cell in HEADLINES[row].values()]
    assert said == [range_of(*source) if source else [] for source in SOURCES[row]]
