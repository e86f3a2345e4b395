"""The compiled part of the context coding.

`setup.py` joins every module that this one imports from its folder into one unit of C, so that the
compiler can inline across them. Their top-level names must therefore all differ.
"""

from vvformat.file.context.candidates import Candidates
from vvformat.file.context.inventory import Inventory
from vvformat.file.context.mixer import Mixer
from vvformat.file.context.painter import Painter
from vvformat.file.context.pixels import PixelModel
from vvformat.file.context.range_coder import RangeCoder
from vvformat.file.context.values import ValueModel
from vvformat.file.context.walk import StreamEndedError, Walk

__all__ = [
    "Candidates",
    "Inventory",
    "Mixer",
    "Painter",
    "PixelModel",
    "RangeCoder",
    "StreamEndedError",
    "ValueModel",
    "Walk",
]
