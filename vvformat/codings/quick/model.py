"""The compiled part of the quick coding.

`setup.py` joins every module that this one imports from its folder into one unit of C, so that the
compiler can inline across them. Their top-level names must therefore all differ.
"""

from vvformat.codings.quick.block_map import BlockMap
from vvformat.codings.quick.canvas import Canvas, export_rows, export_samples
from vvformat.codings.quick.matches import MatchFinder
from vvformat.codings.quick.painter import TilePainter
from vvformat.codings.quick.planner import Planner
from vvformat.codings.quick.symbols import SymbolCoder, Tables
from vvformat.codings.quick.tile import TileCoder

__all__ = [
    "BlockMap",
    "Canvas",
    "MatchFinder",
    "Planner",
    "SymbolCoder",
    "Tables",
    "TileCoder",
    "TilePainter",
    "export_rows",
    "export_samples",
]
