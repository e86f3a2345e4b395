"""The compiled part of the context coding.

`setup.py` joins every module that this one imports from its folder into one unit of C, so that the
compiler can inline across them. Their top-level names must therefore all differ.
"""

from vvformat.codings.context.candidates import Candidates
from vvformat.codings.context.inventory import Inventory
from vvformat.codings.context.mixer import Mixer
from vvformat.codings.context.painter import Painter
from vvformat.codings.context.pixels import PixelModel
from vvformat.codings.context.range_coder import RangeCoder
from vvformat.codings.context.values import ValueModel
from vvformat.codings.context.walk import StreamEndedError, TreeWalk

__all__ = [
    "Candidates",
    "Inventory",
    "Mixer",
    "Painter",
    "PixelModel",
    "RangeCoder",
    "StreamEndedError",
    "TreeWalk",
    "ValueModel",
]
