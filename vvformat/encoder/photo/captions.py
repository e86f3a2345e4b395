"""Find lettering on a photograph: strokes of exactly one colour, with hard edges all around."""

from collections.abc import Iterator

import numpy as np
from scipy import ndimage

from vvformat.encoder.photo.cells import CELL, Cells
from vvformat.modes import Mode
from vvformat.ndarrays import Array
from vvformat.rectangles import Box

CONTRAST = 64
"""The least difference in any one channel between ink and its background."""
LEAST_INK_CELLS, LEAST_INK_PIXELS = 4, 16
"""The fewest cells, and the fewest pixels, that the ink of a piece of text must occupy."""
LEAST_GROUND = 2
"""The fewest pixels that a cell's commonest colour needs in order to be tried as ink.

A cell's brightest and darkest colours are tried too.
"""
LEAST_PIECES, LEAST_ROWS, LEAST_A_ROW = 3, 6, 3
"""The fewest separate shapes and inked rows in text, and the fewest pixels in an inked row.

A line or a glint of light has fewer.
"""
HARD_SHARE = 0.9
"""The share of the ink's outline that must have a neighbour differing by at least `CONTRAST`."""
MOST_NEAR_MISSES = 0.25
"""The most pixels of almost the ink's colour, as a share of the pixels on its outline.

An overexposed highlight has many such pixels, and ink has few.
"""


def lettering(pixels: Array, mode: Mode, cells: Cells) -> Iterator[tuple[Box, Array]]:
    """Yield the box of each piece of text, and a mask of its ink and antialiased edges."""
    commonest = np.where(cells.ground >= LEAST_GROUND, cells.commonest.astype(np.int64), -1)
    for colours in (cells.brightest, cells.darkest, commonest):
        ink = np.where(cells.spread >= CONTRAST, colours.astype(np.int64), -1)
        shared = np.zeros(ink.shape, bool)
        # A gap of 2 cells bridges the space between two words.
        for gap in (1, 2):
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
    """Return a mask of the ink and its antialiased edges, or None if it does not look like text."""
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
