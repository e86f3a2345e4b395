"""Update GeoTIFF tags after a crop, a reduction or a turn (OGC GeoTIFF 1.1, 7.3 and B.2)."""

import re

import numpy as np

from vvformat.frames.directories import ASCII, DOUBLE, Directory, TagEntry, build_block
from vvformat.frames.exif import tags_of
from vvformat.frames.view import View
from vvformat.ndarrays import Array

PIXEL_SCALE, TIE_POINTS, TRANSFORMATION, GEO_KEYS = 33550, 33922, 34264, 34735
INTERGRAPH_MATRIX, GDAL_METADATA, RPC = 33920, 42112, 50844
PIXEL_IS_POINT = [1025, 0, 1, 2]
"""The GeoKey entry which says that raster coordinates count from the centre of the first pixel."""
TO_CORNERS = np.array([[1, 0, 0.5], [0, 1, 0.5], [0, 0, 1]])
"""Maps coordinates that count from the first pixel's centre to ones that count from its corner."""
RPC_OFFSETS, RPC_SCALES = [3, 2], [8, 7]
"""The indices of the offsets and scales of (column, row) in the RPC tag.

That tag holds a satellite's rational polynomial coefficients, which count from pixel centres.
"""
STATISTICS = re.compile(rb'\s*<Item name="STATISTICS_[^<]*</Item>')
"""Matches GDAL's cached statistics of the samples, which are stale once the pixels change."""


def moved(block: bytes, view: View) -> bytes | None:
    """Return the GeoTIFF block updated for the view, or None if it cannot be updated."""
    tags = tags_of(block)
    if view.matrix is None or not tags or INTERGRAPH_MATRIX in tags.entries:
        return None
    between_centres = np.linalg.inv(TO_CORNERS) @ view.matrix @ TO_CORNERS
    keys = tags.numbers(GEO_KEYS)
    is_point = PIXEL_IS_POINT in (keys[at : at + 4] for at in range(4, len(keys), 4))
    try:
        _move_raster(tags, between_centres if is_point else view.matrix)
        _move_coefficients(tags, between_centres)
    except (ValueError, IndexError):  # A tag has the wrong number of values.
        return None
    if remarks := tags.data(GDAL_METADATA):
        tags.entries[GDAL_METADATA] = TagEntry.of(ASCII, STATISTICS.sub(b"", remarks))
    return build_block(tags)


def _move_raster(tags: Directory, matrix: Array) -> None:
    """Update the tags that map raster to model coordinates. `matrix` maps new pixels to old."""
    in_3d = np.eye(4)
    in_3d[np.ix_((0, 1, 3), (0, 1, 3))] = matrix
    points = np.array(tags.numbers(TIE_POINTS), float).reshape(-1, 6)
    changed = {}
    if TRANSFORMATION in tags.entries:
        changed[TRANSFORMATION] = np.reshape(tags.numbers(TRANSFORMATION), (4, 4)) @ in_3d
    scale = np.array(tags.numbers(PIXEL_SCALE), float)
    if len(points) == 1 and len(scale):
        steps = np.append(scale, 0)[:3] * (1, -1, 1)  # Rows go south, so the step in y is negative.
        model = np.diag([*steps, 1])
        model[:3, 3] = points[0, 3:] - steps * points[0, :3]
        model = model @ in_3d
        if _only_scales(matrix):
            changed[TIE_POINTS] = np.append((0, 0, 0), model[:3, 3])
        else:  # A scale and a tie point cannot express a turn.
            del tags.entries[TIE_POINTS], tags.entries[PIXEL_SCALE]
            changed.setdefault(TRANSFORMATION, model)
    elif len(points):
        points[:, :2] = (points[:, :2] - matrix[:2, 2]) @ np.linalg.inv(matrix[:2, :2]).T
        changed[TIE_POINTS] = points
    if PIXEL_SCALE in tags.entries:
        changed[PIXEL_SCALE] = np.append(scale[:2] @ abs(matrix[:2, :2]), scale[2:])
    tags.entries |= {tag: TagEntry.of(DOUBLE, values) for tag, values in changed.items()}


def _move_coefficients(tags: Directory, matrix: Array) -> None:
    """Update the offsets and scales of the RPC tag. Raise ValueError if the view swaps the axes."""
    if RPC not in tags.entries:
        return
    if not matrix[0, 0]:
        raise ValueError("the polynomials of rows and columns would have to change places")
    numbers, steps = np.array(tags.numbers(RPC), float), matrix.diagonal()[:2]
    numbers[RPC_OFFSETS] = (numbers[RPC_OFFSETS] - matrix[:2, 2]) / steps
    numbers[RPC_SCALES] /= steps
    tags.entries[RPC] = TagEntry.of(DOUBLE, numbers)


def _only_scales(matrix: Array) -> bool:
    return bool(matrix[0, 0] > 0 and matrix[1, 1] > 0)
