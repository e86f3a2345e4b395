"""Find lettering on a photograph: strokes of exactly one colour, with hard edges all around."""

from collections.abc import Iterator

import numpy as np
from scipy import ndimage

from vvformat.encoder.photo.cells import CELL, Cells
from vvformat.modes import Mode
from vvformat.ndarrays import Array
from vvformat.rectangles import Box

CONTRAST = 64
LEAST_INK_CELLS, LEAST_INK_PIXELS = 4, 16
LEAST_GROUND = 2
"""Ink is a cell's brightest or darkest colour, or its commonest with this many pixels."""
LEAST_PIECES, LEAST_ROWS, LEAST_A_ROW = 3, 6, 3
"""Text has several letters, and ink on many rows. A line or a glint has not."""
HARD_SHARE = 0.9
"""Of the pixels on the ink's outline, those that must have `CONTRAST` right beside them."""
MOST_NEAR_MISSES = 0.25
"""A highlight that is blown out has many pixels that are almost white, and ink has few."""


def lettering(pixels: Array, mode: Mode, cells: Cells) -> Iterator[tuple[Box, Array]]:
    """The box of each piece of text, and which pixels there are ink or its soft edge."""
    commonest = np.where(cells.ground >= LEAST_GROUND, cells.commonest.astype(np.int64), -1)
    for colours in (cells.brightest, cells.darkest, commonest):
        ink = np.where(cells.spread >= CONTRAST, colours.astype(np.int64), -1)
        shared = np.zeros(ink.shape, bool)
        for gap in (1, 2):  # the second steps over a space
            same = (ink[:, gap:] == ink[:, :-gap]) & (ink[:, gap:] >= 0)
            shared[:, gap:] |= same
            shared[:, :-gap] |= same
        labels, _ = ndimage.label(ndimage.maximum_filter(shared, (1, 3)), np.ones((3, 3)))
        labels *= shared
        sizes = np.bincount(labels.reshape(-1))
        for number, place in enumerate(ndimage.find_objects(labels), 1):
            if sizes[number] < LEAST_INK_CELLS:
                continue
            inks, counts = np.unique(ink[place][labels[place] == number], return_counts=True)
            rows, columns = (
                slice(CELL * max(0, each.start - 1), CELL * (each.stop + 1)) for each in place
            )
            strokes = _strokes(mode.colours_of(pixels[rows, columns]), int(inks[counts.argmax()]))
            if strokes is not None:
                left, top = columns.start, rows.start
                yield (left, top, left + strokes.shape[1], top + len(strokes)), strokes


def _strokes(colours: Array, ink: int) -> Array | None:
    solid = colours == ink
    if np.count_nonzero(solid) < LEAST_INK_PIXELS:
        return None
    apart = np.zeros(colours.shape, np.int16)
    for shift in (0, 8, 16):
        np.maximum(
            apart, abs((colours >> shift & 255).astype(np.int16) - (ink >> shift & 255)), out=apart
        )
    outline = solid & ~ndimage.minimum_filter(solid, 3)
    near_misses = np.count_nonzero(~solid & (apart <= 2))
    if near_misses > MOST_NEAR_MISSES * np.count_nonzero(outline):
        return None
    if np.mean(ndimage.maximum_filter(apart, 3)[outline] >= CONTRAST) < HARD_SHARE:
        return None
    _, pieces = ndimage.label(solid, np.ones((3, 3)))
    rows = np.count_nonzero(np.count_nonzero(solid, axis=1) >= LEAST_A_ROW)
    if pieces < LEAST_PIECES or rows < LEAST_ROWS:
        return None
    tinged = apart < 0.75 * ndimage.maximum_filter(apart, 5) - 8
    return np.asarray(ndimage.binary_dilation(solid, np.ones((3, 3), bool), 4, solid | tinged))
