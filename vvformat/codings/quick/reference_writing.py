"""Encode a picture that starts from a reference, or that becomes one."""

import zlib
from collections.abc import Sequence

import numpy as np

from vvformat.binary import numbers
from vvformat.codings.coding import Outline
from vvformat.codings.quick.constants import LEAST_TABLE_BITS
from vvformat.codings.quick.layout import (
    BASED_FLAG,
    MOST_TILE_AREA,
    MOST_TILE_SIDE,
    STACK_FLAG,
    TileGrid,
)
from vvformat.codings.quick.member_reading import ALIAS
from vvformat.codings.quick.references import (
    DecodedReference,
    are_related,
    canvas_for,
    lay_out,
    rows_for,
    runs_of,
    word_dtype,
    words_of,
)
from vvformat.codings.quick.sources import as_on_a_canvas, fill_canvas
from vvformat.codings.quick.writing import TABLE_BITS, TileEncoder
from vvformat.modes import Mode
from vvformat.ndarrays import Array, Numbers

LEAST_RECOLOURED = 0.5
"""A source is recoloured if that makes it right at this share of the edges where it was wrong."""
MOST_DISTANCE = 255
MOST_COLOURS = 1 << 16
BYTES_AN_EDGE = 0.25
"""About how many bytes each byte of a pixel at an edge costs, if the source has it wrong."""


def encode(
    values: Numbers, mode: Mode, parent: DecodedReference | None, distances: Sequence[int]
) -> bytes | None:
    """Return the body, or None if the picture is too large or does not go with the parent.

    `distances` picks the sources from the parent's chain, the most promising first.
    """
    size, chain = (values.shape[1], values.shape[0]), parent.chain if parent else []
    if parent and not are_related(parent.mode, mode):
        return None
    words = as_on_a_canvas(values, mode).astype(word_dtype(mode))
    if parent and parent.mode is mode and np.array_equal(parent.words, words):
        return ALIAS
    bits, rows = parent.table_bits if parent else TABLE_BITS, 0
    listed = bytearray()
    for distance in (each for each in distances if each <= MOST_DISTANCE):
        needed = rows + rows_for(chain[distance].size, size[0])
        if needed + size[1] <= MOST_TILE_SIDE and needed * max(size[0], 4) <= MOST_TILE_AREA:
            listed.append(distance)
            rows = needed
    chosen = [chain[distance] for distance in listed]
    table = _recolouring(chosen[0], words) if chosen and chosen[0].size == size else b""
    sources = words_of(chosen, table, mode)
    is_slice = mode.channels == 1 and [each.shape for each in sources[:1]] == [words.shape]
    grid = TileGrid(Outline(size, mode, 1), size, bits, False, is_slice)
    if not grid.is_possible:
        return None
    flat = words.reshape(-1)
    distinct = len(np.unique(flat[runs_of(flat)[0]]))
    with canvas_for(grid, rows) as canvas:
        lay_out(canvas, sources)
        fill_canvas(canvas, words)
        learnt = parent.learnt if parent else None
        tile = TileEncoder(grid, [canvas], lambda frame: None, distinct, learnt).encode(
            lambda done, size: None
        )
    form = BASED_FLAG | STACK_FLAG * is_slice | bits - LEAST_TABLE_BITS
    head = bytes([form, mode.number, len(listed)])
    return b"".join([head, listed, numbers(len(table)), table, numbers(tile.cells), tile.stream])


def build_reference(size: tuple[int, int], body: bytes) -> bytes:
    return numbers(*size) + body


def _recolouring(source: DecodedReference, words: Array) -> bytes:
    """Return the table that gives each of the source's colours the one most often in its place.

    It is empty unless the two pictures have much the same shapes in other colours.
    """
    old, new = source.words.reshape(-1), words.reshape(-1)
    old_edges, new_edges = old[1:] != old[:-1], new[1:] != new[:-1]
    wrong = np.count_nonzero(new_edges & (old[1:] != new[1:]))
    if not LEAST_RECOLOURED * np.count_nonzero(old_edges | new_edges) < np.count_nonzero(
        old_edges & new_edges & (old[1:] != new[1:])
    ):
        return b""
    distinct, ranks = source.ranked
    if len(distinct) > MOST_COLOURS:
        return b""
    edges = np.append(0, np.flatnonzero(old_edges | new_edges) + 1)
    pairs = ranks.reshape(-1)[edges].astype(np.uint64) << 32 | new[edges]
    pairs, uses = np.unique(pairs, return_counts=True)
    # Where a colour is assigned several times, the last and most used one stays.
    pairs, colours = pairs[uses.argsort(kind="stable")], distinct.copy()
    colours[pairs >> 32] = pairs.astype(colours.dtype)
    put_right = wrong - np.count_nonzero(new_edges & (colours[ranks.reshape(-1)[1:]] != new[1:]))
    if put_right < LEAST_RECOLOURED * wrong:
        return b""
    changes = (colours.view(np.uint8) - distinct.view(np.uint8)).reshape(len(colours), -1).T
    table = zlib.compress(np.diff(changes, prepend=np.uint8(0)).tobytes(), 9)
    return table if len(table) < put_right * BYTES_AN_EDGE * colours.itemsize else b""
