"""Find the parts of a frame that look like photographs, to the pixel."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy import ndimage

from vvformat.encoder.photo.captions import lettering
from vvformat.encoder.photo.cells import CELL, Cells, cells_of
from vvformat.encoder.photo.rectangles import rectangles_in
from vvformat.modes import Mode
from vvformat.ndarrays import Array
from vvformat.rectangles import Area, Box, area_in, area_of

HARD_CONTRAST, GROUND_PIXELS, FEW_COLOURS = 32, 16, 7
"""The thresholds at which a cell is a *graphic*, and so not part of a photograph.

It must have at least this contrast, and either this many pixels of one colour or at most this many
colours.
"""
LEAST_CELLS = 24
"""The fewest cells that a photograph on a page must have."""
BRIDGE = 5
"""Gaps of fewer cells than this are part of the photograph around them."""
MOST_GRAPHICS, MOST_GROUND = 0.04, 0.7
"""The largest shares of graphic cells and of flat cells in a frame that is one whole photograph."""
REACH = 2
"""The greatest distance, in cells, between a photograph's outline and its photographic cells."""
MOST_RADIUS = 48
"""The largest radius of a rounded corner, in pixels."""
MOST_PASSES = 6
"""The search for rectangles looks at no more than this many times a frame's area."""
RUN = 8
"""The number of equal pixels in a row that, near an outline, are taken to be the page."""


@dataclass(frozen=True)
class Region:
    box: Box
    holes: Array
    """A mask of the pixels in the box that belong to the region, and so become holes."""
    is_sure: bool = False
    """Whether the layer is known to suit it, without a trial."""


def regions_of(pixels: Array, mode: Mode) -> list[Region]:
    """Return the photographic regions of a frame of shape (rows, columns, channels)."""
    cells = cells_of(pixels, mode)
    graphic = (cells.contrast >= HARD_CONTRAST) & (
        (cells.ground >= GROUND_PIXELS) | (cells.colours <= FEW_COLOURS)
    )
    graphic |= cells.repeated & (cells.contrast >= HARD_CONTRAST // 2)
    flat, (height, width) = cells.colours == 1, pixels.shape[:2]
    if (
        graphic.mean() <= MOST_GRAPHICS
        and flat.mean() <= MOST_GROUND
        and not _has_straight_ground(flat, cells)
    ):
        is_sure = graphic.mean() <= MOST_GRAPHICS / 4 and flat.mean() <= MOST_GROUND / 2
        found = [Region((0, 0, width, height), np.ones((height, width), bool), is_sure)]
    else:
        found = list(_on_a_page(pixels, mode, ~flat & ~graphic, graphic))
    found = [region for region in found if region.holes.any()]
    ink = np.zeros((height, width), bool)
    for box, strokes in lettering(pixels, mode, cells):
        ink[area_of(box)] |= strokes
    for region in found:
        _take_out(region, ink)
    return [_trimmed(region) for region in found if region.holes.any()]


def _has_straight_ground(flat: Array, cells: Cells) -> bool:
    """Return whether a flat area ends in a straight, hard line, as a page does at a photograph."""
    hard = cells.contrast >= HARD_CONTRAST // 2
    for ground, edge, colour in (
        (flat, hard, cells.brightest),
        (flat.T, hard.T, cells.brightest.T),
    ):
        beside = ground[1:] & edge[:-1] | ground[:-1] & edge[1:]
        beside |= (ground[1:] != ground[:-1]) & (colour[1:] != colour[:-1])
        if beside.size and ndimage.binary_erosion(beside, np.ones((1, 12), bool)).any():
            return True
    return False


def _on_a_page(pixels: Array, mode: Mode, photographic: Array, graphic: Array) -> Iterator[Region]:
    """Yield the regions of a frame that is not one photograph: first rectangles, then any shape."""
    taken = np.zeros(pixels.shape[:2], bool)
    room = MOST_PASSES * photographic.size
    changed = np.ones_like(photographic)
    for _ in range(MOST_PASSES):
        # Taking a rectangle out of a core may leave another one in view.
        cores = [each for each in _cores(photographic, graphic) if changed[each[0]].any()]
        changed[...] = False
        for place, core in cores:
            if (room := room - core.size) < 0:
                break
            for box in _rectangles_at(pixels, mode, place, core):
                if not taken[area_of(box)].any():
                    cells = _cells_under(box)
                    taken[area_of(box)] = changed[cells] = graphic[cells] = True
                    photographic[cells] = False
                    yield _with_round_corners(pixels, mode, box)
        if not changed.any():
            break
    for place, core in _cores(photographic, graphic):
        region = _outlined(pixels, mode, place, core)
        _take_out(region, taken)
        yield region


def _cells_under(box: Box) -> Area:
    left, top, right, bottom = box
    return slice(top // CELL, -(-bottom // CELL)), slice(left // CELL, -(-right // CELL))


def _rectangles_at(pixels: Array, mode: Mode, place: Area, core: Array) -> Iterator[Box]:
    (rows, columns), (height, width) = place, pixels.shape[:2]
    x, y = CELL * columns.start, CELL * rows.start
    colours = pixels[y : CELL * rows.stop, x : CELL * columns.stop, : mode.colours]
    open_sides = x == 0, y == 0, CELL * columns.stop >= width, CELL * rows.stop >= height
    for left, top, right, bottom in rectangles_in(colours, _enlarged(core, colours), open_sides):
        yield x + left, y + top, x + right, y + bottom


def _with_round_corners(pixels: Array, mode: Mode, box: Box) -> Region:
    """Return the region of a box, without corner pixels that continue the colours outside it."""
    left, top, right, bottom = box
    holes = np.ones((bottom - top, right - left), bool)
    radius = min(MOST_RADIUS, min(holes.shape) // 2)
    for down, across in product((1, -1), repeat=2):
        y = top if down > 0 else len(pixels) - bottom
        x = left if across > 0 else pixels.shape[1] - right
        if x and y:
            colours = mode.colours_of(
                pixels[::down, ::across][y - 1 : y + radius, x - 1 : x + radius]
            )
            along = np.logical_and.accumulate(colours[1:, 1:] == colours[1:, :1], axis=1)
            below = np.logical_and.accumulate(colours[1:, 1:] == colours[:1, 1:], axis=0)
            # If the colour runs past the largest radius, it belongs to the photograph.
            if not (along[-1, 0] or below[0, -1]):
                holes[::down, ::across][:radius, :radius] &= ~(along | below)
    return Region(box, holes)


def _enlarged(cells: Array, pixels: Array) -> Array:
    """Expand an array with an entry for each cell to one with an entry for each of `pixels`."""
    return np.asarray(cells.repeat(CELL, 0).repeat(CELL, 1)[: len(pixels), : pixels.shape[1]])


def _cores(photographic: Array, graphic: Array) -> Iterator[tuple[Area, Array]]:
    """Yield each *core*, which is a connected group of photographic cells.

    Each comes as its bounding area with a margin of `REACH` cells, and a mask within that area.
    """
    solid = ndimage.grey_opening(photographic, (3, 3))
    solid = ndimage.grey_closing(solid, (BRIDGE, BRIDGE))
    gaps, count = ndimage.label(ndimage.binary_fill_holes(solid) & ~solid)
    is_graphic = (
        np.bincount(gaps.reshape(-1), graphic.reshape(-1), count + 1)
        > 0.25 * np.sqrt(np.bincount(gaps.reshape(-1))) + 8
    )
    solid |= (gaps > 0) & ~is_graphic[gaps]
    labels, _ = ndimage.label(solid)
    for number, found in enumerate(ndimage.find_objects(labels), 1):
        rows, columns = (slice(max(0, each.start - REACH), each.stop + REACH) for each in found)
        if np.count_nonzero(core := labels[rows, columns] == number) >= LEAST_CELLS:
            yield (rows, columns), core


def _outlined(pixels: Array, mode: Mode, place: Area, core: Array) -> Region:
    """Return the region around a core, with its outline traced to the pixel.

    Near the outline, a pixel belongs to the page if it lies in a run of one colour or continues
    one.
    """
    top, left = CELL * place[0].start, CELL * place[1].start
    values = mode.colours_of(pixels[top : CELL * place[0].stop, left : CELL * place[1].stop])

    inner = _enlarged(ndimage.minimum_filter(core, 3), values)
    near = _enlarged(ndimage.maximum_filter(core, 2 * REACH + 1), values)
    page = _in_runs(values) | _in_runs(values.T).T
    for _ in range(3):
        for ours, colours in ((page, values), (page.T, values.T)):
            same = colours[1:] == colours[:-1]
            ours[1:] |= ours[:-1] & same
            ours[:-1] |= ours[1:] & same
    labels, count = ndimage.label(inner | near & ~page)
    attached = np.bincount(labels[_enlarged(core, values)], minlength=count + 1) >= CELL**2
    attached[0] = False
    return Region((left, top, left + values.shape[1], top + len(values)), attached[labels])


def _in_runs(values: Array) -> Array:
    """Return a mask of the pixels that lie in a horizontal run of at least `RUN` equal values."""
    same = np.zeros(values.shape, bool)
    same[:, 1:] = values[:, 1:] == values[:, :-1]
    runs = ndimage.maximum_filter1d(
        ndimage.minimum_filter1d(same, RUN - 1, mode="constant"), RUN - 1
    )
    runs[:, :-1] |= runs[:, 1:].copy()
    return np.asarray(runs)


def _take_out(region: Region, mask: Array) -> None:
    """Remove from the region what is set in a mask of the whole frame."""
    region.holes[mask[area_of(region.box)]] = False


def _trimmed(region: Region) -> Region:
    box = box_of(region.holes, region.box)
    return replace(region, box=box, holes=region.holes[area_in(region.box, box)])


def box_of(mask: Array, outer: Box) -> Box:
    """Return the bounding box of a mask that lies at `outer`, in the frame's coordinates."""
    rows, columns = np.flatnonzero(mask.any(axis=1)), np.flatnonzero(mask.any(axis=0))
    left, top = outer[:2]
    return (
        left + int(columns[0]),
        top + int(rows[0]),
        left + int(columns[-1]) + 1,
        top + int(rows[-1]) + 1,
    )
