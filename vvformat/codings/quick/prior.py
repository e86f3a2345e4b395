"""What the models know before they see a picture, and a pool of tables that start from it.

`prior.bin` is part of the format (SPEC.md, section 13.3). `benchmarks/fit_prior.py` shows how it
was made.
"""

import sys
import zlib
from array import array
from functools import cache
from pathlib import Path

from vvformat.codings.quick.model import Tables

Learnt = tuple[bytes, bytes]
"""The result of `Tables.saved`."""

MOST_SPARE_TABLES = 4

_spare_tables: list[Tables] = []


@cache
def prior() -> memoryview:
    """Return the bytes of the prior's lanes, in this machine's order."""
    lanes = array("h", zlib.decompress(Path(__file__).with_suffix(".bin").read_bytes()))
    if sys.byteorder == "big":
        lanes.byteswap()
    return memoryview(lanes).cast("B")


def borrow_tables(bits: int, learnt: Learnt | None = None) -> Tables:
    """Return tables that hold the prior, or what was learnt. New ones are slow to make."""
    try:
        tables = _spare_tables.pop()
    except IndexError:
        tables = Tables()
    if learnt is None:
        tables.reset(prior(), bits)
    else:
        tables.restore(learnt, bits)
    return tables


def give_back(tables: Tables) -> None:
    """Keep tables that nothing uses any more for the next borrower."""
    if len(_spare_tables) < MOST_SPARE_TABLES:
        _spare_tables.append(tables)
