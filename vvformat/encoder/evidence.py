"""Measure what tells a photograph from everything else. `default.py` draws the conclusion."""

from dataclasses import dataclass

import numpy as np

from vvformat.modes import Mode
from vvformat.ndarrays import Array
from vvformat.tree.picture import Picture
from vvformat.tree.render import render
from vvformat.tree.skeleton import Skeleton, strips

JUDGED_CELL = 16
"""The side of the regions that are judged one by one."""
BORDER = 6
"""Scanners and video leave lines of this width at the edges of real photographs."""
HARD_STEP = 32
WHITE_WEIGHT = 1 / 8
"""A sky that is blown out is flat too, so the edges of white count for less."""
LEAST_ACTIVITY = 1.5
"""The mean squared step under which a cell is too calm to say anything."""
LINE, LINE_STEP = 48, 6
"""No lens draws this many pixels in a row in exactly one colour, with a step all along them."""
STROKE, STROKE_STEP = 6, 64
"""Nor this many, where pixels two away on both sides differ this much, as in a letter."""
SHARP_BEND = 16
"""How much one step differs from the next where an object in a photograph ends."""


@dataclass(frozen=True)
class Evidence:
    """Each but `colours` is a share, from 0 to 1."""

    colours: int
    is_grey: bool
    repeated: float
    """Of the blocks of 4x4 with detail in them, those that occur earlier too."""
    flat: float
    """Of the cells, those that have a single colour."""
    hard_edges: float
    """Of the pixels, those where an exactly flat area ends in a hard step."""
    ruled: float
    """Of the pixels, those on a long and exactly straight border of one colour."""
    lettered: float
    """Of the pixels, those that start a short thin stroke of one colour."""
    smooth: float
    """Of the pixels of a grey picture, those where the slope does not bend sharply. Else 0."""
    stepped: float
    """Of the active cells, those where neighbours are equal or far apart, but seldom near."""
    unrelated: float
    """Of the active cells, those whose channels do not move together."""
    noise: float
    """Of the active cells, those where a pixel says nothing of the next."""


def evidence_of(picture: Picture) -> Evidence:
    """For a mode of 8-bit channels. Alpha is not looked at."""
    skeleton, mode = picture.skeleton, picture.mode
    colours = np.atleast_2d(mode.unpack(skeleton.values).T)[: mode.colours]
    is_grey = bool(np.all(colours == colours[0]))
    counts = np.zeros(9)
    width, height = skeleton.size
    for frame, (_, top, _, bottom) in strips(skeleton):
        box = BORDER, max(top, BORDER), width - BORDER, min(bottom, height - BORDER)
        if min(box[2] - box[0], box[3] - box[1]) > 0:
            counts += _counts(render(skeleton.frame(frame), mode, box), mode, is_grey=is_grey)
    hard_edges, ruled, strokes, bends, flat, active, *faults = counts
    stepped, unrelated, noise = (float(count / max(active, 1)) for count in faults)
    return Evidence(
        colours=len(skeleton.values),
        is_grey=is_grey,
        repeated=_repeated(skeleton),
        flat=float(flat * JUDGED_CELL**2 / skeleton.area),
        hard_edges=float(hard_edges / skeleton.area),
        ruled=float(ruled / skeleton.area),
        lettered=float(strokes / skeleton.area),
        smooth=float(1 - bends / skeleton.area) if is_grey else 0.0,
        stepped=stepped,
        unrelated=unrelated,
        noise=noise,
    )


def _repeated(skeleton: Skeleton) -> float:
    """In the first frame, since a film repeats what stands still."""
    if skeleton.depth < 2:
        return 0.0
    uses = sum(list(skeleton.frame(0).usage())[-3].values())
    lead = (skeleton.values & 255).astype(np.int16)[skeleton.children[-1]].reshape(-1, 4)
    quads = skeleton.children[-2].reshape(-1, 4).T
    most, least = (np.maximum.reduce(sign * lead.T)[quads].max(axis=0) for sign in (1, -1))
    detailed = np.asarray(uses)[most + least >= HARD_STEP // 2]
    return float(np.maximum(detailed - 1, 0).sum() / max(detailed.sum(), 1))


def _counts(pixels: Array, mode: Mode, *, is_grey: bool) -> list[float]:
    """Hard edges, ruled pixels, strokes and bends; then flat, active, stepped, unrelated and noisy
    cells."""
    packed = mode.pack(pixels)
    planes = np.moveaxis(np.atleast_3d(pixels), 2, 0)[: 1 if is_grey else 3].astype(
        np.int16, order="C"
    )
    across, down = _edges(packed, planes), _edges(packed.T, planes.swapaxes(1, 2))
    return [
        across[0] + down[0],
        across[1] + down[1],
        _strokes(packed, planes) + _strokes(packed.T, planes.swapaxes(1, 2)),
        int(np.count_nonzero(abs(np.diff(planes[0], 2)) >= SHARP_BEND)),
        *_cells(planes, related=mode.channels_move_together or mode.is_grey),
    ]


def _edges(packed: Array, planes: Array) -> tuple[float, int]:
    """Of the edges that run along the rows: how many pixels are hard, and how many ruled."""
    if min(packed.shape) < 4:
        return 0, 0
    along = packed[:, 1:] == packed[:, :-1]
    along, same = along[:, 1:] & along[:, :-1], (packed[1:] == packed[:-1])[:, 1:-1]
    step = abs(planes[:, 1:, 1:-1] - planes[:, :-1, 1:-1]).max(axis=0)
    flat = along[:-2] & along[1:-1] & along[2:] & same[:-1] & same[1:]
    hard = step >= HARD_STEP
    ending = np.zeros_like(flat)
    ending[:-1] = flat[:-1] & hard[2:]
    ending[1:] |= flat[1:] & hard[:-2]
    blown_out = np.count_nonzero(planes[:, 1:-1, 1:-1][:, ending].min(axis=0) == 255)
    lines, whole = 0, along.shape[1] // LINE
    for border in (along[:-1] & (step >= LINE_STEP), along[1:] & (step >= LINE_STEP)):
        pieces = border[:, : whole * LINE].reshape(len(border), whole, LINE)
        lines += int(np.count_nonzero(pieces.all(axis=2)))
    return float(np.count_nonzero(ending) - blown_out * (1 - WHITE_WEIGHT)), LINE * lines


def _strokes(packed: Array, planes: Array) -> int:
    """How many run along the rows."""
    if min(packed.shape) < STROKE:
        return 0
    apart = abs(planes[:, 2:] - planes[:, :-2]).max(axis=0) >= STROKE_STEP
    runs = (packed[2:-2, 1:] == packed[2:-2, :-1]) & (apart[:-2] & apart[2:])[:, 1:]
    for _ in range(STROKE - 2):
        runs = runs[:, 1:] & runs[:, :-1]
    return int(np.count_nonzero(runs))


def _cells(planes: Array, *, related: bool) -> list[int]:
    rows, columns = (side // JUDGED_CELL for side in planes.shape[1:])
    if not rows * columns:
        return [0] * 5
    cells = planes[:, : rows * JUDGED_CELL, : columns * JUDGED_CELL].reshape(
        -1, rows, JUDGED_CELL, columns, JUDGED_CELL
    )
    cells = cells.swapaxes(2, 3).reshape(len(planes), -1, JUDGED_CELL, JUDGED_CELL)
    flat = np.all(cells == cells[..., :1, :1], axis=(0, 2, 3))
    # Two rows and two columns of each cell are enough.
    lines = np.concatenate([cells[:, :, 3::8], cells[..., 3::8].swapaxes(2, 3)], axis=2).astype(
        np.float32
    )
    steps = np.diff(lines).reshape(*cells.shape[:2], -1)
    energy = np.mean(steps**2, axis=2)
    active = energy.max(axis=0) >= LEAST_ACTIVITY
    sizes = abs(steps).max(axis=0)
    equal, near = np.mean(sizes == 0, axis=1), np.mean((sizes > 0) & (sizes <= 2), axis=1)
    stepped = (equal > 0.3) & (near < equal / 2)
    brightness = lines.mean(axis=0)
    spread = brightness.reshape(len(brightness), -1).var(axis=1)
    noise = (np.mean(np.diff(brightness) ** 2, axis=(1, 2)) > 1.5 * spread) & (
        spread > HARD_STEP**2 / 4
    )
    # The share of the steps' energy that is common to the channels: 1/3 if they are unrelated.
    common = np.mean(steps.mean(axis=0) ** 2, axis=1) / np.maximum(energy.mean(axis=0), 1e-6)
    unrelated = (common < 0.5) & related
    return [
        int(np.count_nonzero(each))
        for each in (flat, active, active & stepped, active & unrelated, active & noise)
    ]
