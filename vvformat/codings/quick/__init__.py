"""The quick coding: copies of blocks, and one symbol for each other pixel (SPEC.md, section 13).

`layout` cuts a picture into tiles that are coded apart. `reading` and `writing` run the same model
over a tile, starting from the tables of `prior`. The writer's pixels come from `sources`. Wide
samples may be coded as their ranks among `levels`, which `ranking` decides. In an album, a picture
may start from `references`, which `reference_writing` makes and `member_reading` uses. Canvases
reuse `spare_memory`. The model is compiled as one unit, `model`:

    tile                   a frame: first its map, and then its pixels in raster order
    block_map              the quadtree that says which blocks are copies, and from where
    spelled, colours       the pixels of graphics: a choice among guesses, or a new colour
    smooth                 the pixels of photographs: residuals from a linear prediction
    symbols, arithmetic    symbols to bytes by rANS, and small functions on samples
    kernel                 the work on rows of 16-bit lanes, with a twin in C that uses vectors
    canvas                 the pixels of a tile
    planner, matches       the encoder's choices for the map, and its search for copies
    painter                draws a skeleton on the encoder's canvas
"""

from functools import cache
from typing import TYPE_CHECKING

from vvformat.codings.coding import Coding, ReferenceSupport, Watcher
from vvformat.codings.quick import reading
from vvformat.modes import Mode

if TYPE_CHECKING:
    from vvformat.tree.raster import Raster
    from vvformat.tree.skeleton import Skeleton

# Writing and albums need NumPy, which a program that only reads should not have to load.


def _encode(skeleton: "Skeleton", mode: Mode, watch: Watcher) -> bytes | None:
    from vvformat.codings.quick import sources, writing

    source = sources.source_of(skeleton, mode)
    return writing.encode(source, writing.grid_for(source), watch)


def _encode_raster(raster: "Raster", watch: Watcher) -> bytes | None:
    from vvformat.codings.quick import sources, writing

    source = sources.RasterSource(raster)
    return writing.encode(source, writing.grid_for(source), watch)


@cache
def _reference_support() -> ReferenceSupport:
    from vvformat.codings.quick import member_reading, reference_writing, references

    return ReferenceSupport(
        encode=reference_writing.encode,
        alias=member_reading.ALIAS,
        build=reference_writing.build_reference,
        decode=references.decode_reference,
        read=member_reading.read,
    )


CODING = Coding(
    name="quick",
    encode=_encode,
    encode_raster=_encode_raster,
    read=reading.read,
    can_hold=lambda skeleton, mode: sum(skeleton.counts) < 1 << 30,
    gives_way_on_noise=True,
    rewards_prediction=True,
    references=_reference_support,
)
