"""Decode an album's references, and frames that start from one (SPEC.md, section 12.5).

A *reference* is a picture that is never shown by itself. It leaves its pixels to be copied from,
and the tables that it has learnt. It may start from another, its *parent*, and so they form chains.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import construct as c
import numpy as np

from vvformat.binary import Number, checked_size, inflate, parse
from vvformat.budget import Budget
from vvformat.codings.coding import Outline
from vvformat.codings.quick.constants import LEAST_TABLE_BITS, MOST_TABLE_BITS
from vvformat.codings.quick.layout import (
    BASED_FLAG,
    FILLER,
    MOST_TILE_AREA,
    MOST_TILE_SIDE,
    STACK_FLAG,
    TABLE_BITS_MASK,
    CodedTile,
    TileGrid,
)
from vvformat.codings.quick.model import Canvas, Tables
from vvformat.codings.quick.prior import Learnt, borrow_tables, give_back
from vvformat.codings.quick.reading import TileReader
from vvformat.codings.quick.spare_memory import borrow_words, give_back_words
from vvformat.errors import VVCError
from vvformat.modes import Mode, mode_numbered
from vvformat.ndarrays import Array
from vvformat.rectangles import Size

REFERRING_FRAME = c.Struct(
    "form" / c.Byte,
    "mode" / c.Byte,
    "count" / c.Byte,
    "distances" / c.Bytes(c.this.count),
    "length" / Number,
    "colours" / c.Bytes(c.this.length),
    "cells" / Number,
    "stream" / c.GreedyBytes,
).compile()
REFERENCE = c.Struct("width" / Number, "height" / Number, "body" / c.GreedyBytes).compile()

PIXELS_A_UNIT, TABLE_UNITS = 16, 1 << 14
"""A reference counts against `Limits.base` for its pixels, its tables and its cells.

A unit of that limit is about 64 bytes, which is what 16 pixels take.
"""


@dataclass(frozen=True, eq=False)
class DecodedReference:
    """It never changes, so threads can share it."""

    mode: Mode
    words: Array
    """Its pixels as the canvas packs them, a *word* each, in the smallest dtype that holds them."""
    table_bits: int
    learnt: Learnt
    parent: "DecodedReference | None"
    cost: int
    chain_cost: int
    """What it and all its ancestors count against `Limits.base`."""

    @property
    def size(self) -> Size:
        return self.words.shape[1], self.words.shape[0]

    @property
    def chain(self) -> list["DecodedReference"]:
        """This reference, its parent, and so on."""
        chain = [self]
        while (parent := chain[-1].parent) is not None:
            chain.append(parent)
        return chain

    @cached_property
    def ranked(self) -> tuple[Array, Array]:
        """Its distinct words in ascending order, and the number of each pixel's among them."""
        flat = self.words.reshape(-1)
        starts, lengths = runs_of(flat)
        distinct, ranks = np.unique(flat[starts], return_inverse=True)
        ranks = ranks.astype(np.min_scalar_type(len(distinct)))
        return distinct, ranks.repeat(lengths).reshape(self.words.shape)

    def recoloured(self, table: bytes) -> Array:
        """Return its words, each replaced as a deflated table says."""
        distinct, ranks = self.ranked
        length = len(distinct) * distinct.itemsize
        planes = np.frombuffer(inflate(table, length, "a table of colours"), np.uint8)
        if len(planes) != length:
            raise VVCError(f"damaged: a table of colours does not have {len(distinct):,} of them")
        changes = planes.reshape(distinct.itemsize, -1).cumsum(axis=1, dtype=np.uint8).T
        new = distinct.view(np.uint8).reshape(len(distinct), -1) + changes
        return np.ascontiguousarray(new).view(distinct.dtype).reshape(-1).take(ranks)


def runs_of(flat: Array) -> tuple[Array, Array]:
    """Return where each run of equal elements starts, and its length."""
    starts = np.append(0, np.flatnonzero(flat[1:] != flat[:-1]) + 1)
    return starts, np.diff(starts, append=len(flat))


def are_related(first: Mode, second: Mode) -> bool:
    """Return whether pictures in these modes can be in one chain."""
    return first is second or (first.is_rgb and second.is_rgb)


def rows_for(source: Size, width: int) -> int:
    """Return the rows that a source takes on a canvas of this width, in strips if it is wider."""
    return -(-source[0] // max(width, 4)) * source[1]


def words_of(sources: list[DecodedReference], colours: bytes, mode: Mode) -> list[Array]:
    """Return what a picture in this mode may copy. A table of `colours` applies to the first."""
    found: list[Array] = []
    for source in sources:
        table = b"" if found else colours
        words = source.recoloured(table) if table else source.words
        lacks_filler = mode.channels == 3 and (table or source.mode.has_alpha)
        found.append(words | np.uint32(FILLER) if lacks_filler else words)
    return found


def lay_out(canvas: Canvas, sources: list[Array]) -> None:
    """Put the sources on the rows before the frame, each further up than the one before it."""
    rows = np.asarray(canvas.earlier()).reshape(-1, canvas.width)
    for words in sources:
        for left in range(0, words.shape[1], canvas.width):
            strip = words[:, left : left + canvas.width]
            rows, place = rows[: -len(strip)], rows[-len(strip) :]
            place[:, : strip.shape[1]], place[:, strip.shape[1] :] = strip, canvas.filler
    if sources:
        canvas.use_earlier(len(sources[0]))


def word_dtype(mode: Mode) -> np.dtype[Any]:
    return np.dtype(f"<u{4 if mode.value_bytes == 3 else mode.value_bytes}")


@contextmanager
def canvas_for(grid: TileGrid, rows: int) -> Iterator[Canvas]:
    """Lend out a canvas with so many rows for sources."""
    memory = borrow_words(grid.canvas_length(0, rows))
    yield grid.new_canvases(0, rows, memory)[0]
    give_back_words(memory)


class ReferringFrame:
    """The checked fields of a body that starts from a reference, or of a reference's own."""

    def __init__(self, size: Size, payload: bytes) -> None:
        self._fields = fields = parse(REFERRING_FRAME, payload, "the body")
        self.mode, self.cells, self._size = mode_numbered(fields.mode), fields.cells, size
        bits, is_slice = (
            LEAST_TABLE_BITS + (fields.form & TABLE_BITS_MASK),
            fields.form & STACK_FLAG,
        )
        flags = fields.form & ~(TABLE_BITS_MASK | STACK_FLAG)
        suits_mode = not self.mode.is_deep and not (is_slice and self.mode.channels > 1)
        if flags != BASED_FLAG or bits > MOST_TABLE_BITS or not suits_mode:
            raise VVCError(f"damaged: form {fields.form:#04x} is impossible with a reference")
        self.grid = TileGrid(Outline(size, self.mode, 1), size, bits, False, bool(is_slice))
        if not self.grid.is_possible:
            raise VVCError(f"damaged: tiles of {size[0]}x{size[1]} are impossible")

    def decode(self, parent: DecodedReference | None, budget: Budget) -> tuple[Array, Tables]:
        """Return the words of the picture, and tables that the caller must give back."""
        grid, (width, height) = self.grid, self._size
        chosen = self._sources_among(parent.chain if parent else [])
        rows = sum(rows_for(source.size, width) for source in chosen)
        if rows > MOST_TILE_SIDE or rows * max(width, 4) > MOST_TILE_AREA:
            raise VVCError("damaged: the sources do not fit: they are too large")
        budget.spend_work("drawn", rows * max(width, 4))
        sources = words_of(chosen, self._fields.colours, self.mode)
        tables = borrow_tables(grid.table_bits, parent.learnt if parent else None)
        with canvas_for(grid, rows) as canvas:
            lay_out(canvas, sources)
            coded = CodedTile(self.cells, self._fields.stream)
            TileReader(grid, [canvas], tables, coded, False).advance()
            frame = np.asarray(canvas.frame()).reshape(height, canvas.width)
            if canvas.filler:  # The tables may hold colours of an ancestor that has alpha.
                return frame[:, :width] | np.uint32(FILLER), tables
            return frame[:, :width].astype(word_dtype(self.mode), order="C"), tables

    def _sources_among(self, chain: list[DecodedReference]) -> list[DecodedReference]:
        if chain and not (
            are_related(chain[0].mode, self.mode) and chain[0].table_bits == self.grid.table_bits
        ):
            raise VVCError("damaged: the reference does not fit: it has other tables or pixels")
        if max(self._fields.distances, default=-1) >= len(chain):
            raise VVCError("damaged: the sources do not fit: the chain of references is too short")
        chosen = [chain[distance] for distance in self._fields.distances]
        if self._fields.colours and not chosen:
            raise VVCError("damaged: the sources do not fit: there is none to recolour")
        if self.grid.is_stack and [source.size for source in chosen[:1]] != [self._size]:
            raise VVCError("damaged: the sources do not fit: a slice needs one of its own size")
        return chosen


def decode_reference(
    piece: bytes, parent: DecodedReference | None, budget: Budget
) -> DecodedReference:
    fields = parse(REFERENCE, piece, "the reference")
    width, height = size = checked_size(fields.width, fields.height)
    body = ReferringFrame(size, fields.body)
    cost = max(width, 4) * height // PIXELS_A_UNIT + body.cells
    cost += TABLE_UNITS << max(0, body.grid.table_bits - 14)
    chain_cost = cost + (parent.chain_cost if parent else 0)
    budget.limits.check("base", chain_cost)
    budget.spend_work("blocks", body.cells)
    budget.spend_work("drawn", width * height)
    budget.spend_work("frames", 1)
    words, tables = body.decode(parent, budget)
    learnt = tables.saved()
    give_back(tables)
    return DecodedReference(body.mode, words, tables.bits, learnt, parent, cost, chain_cost)
