"""Measure the statistics that tell photographs from other pictures. `default.py` judges them."""

from dataclasses import dataclass

import numpy as np

from vvformat.modes import Mode
from vvformat.ndarrays import Array
from vvformat.tree.picture import Picture
from vvformat.tree.render import render
from vvformat.tree.skeleton import Skeleton, strips

JUDGED_CELL = 16
"""The side in pixels of the square cells that are classified one by one."""
BORDER = 6
"""The width in pixels of the ignored border, where scanners and video leave artificial lines."""
HARD_STEP = 32
"""The least difference between neighbouring samples that counts as a hard edge."""
WHITE_WEIGHT = 1 / 8
"""The weight of a hard edge of pure white. It is low because an overexposed sky is flat too."""
LEAST_ACTIVITY = 1.5
"""The mean squared difference between neighbours from which a cell is *active*, and is judged."""
LINE, LINE_STEP = 48, 6
"""The length in pixels of a ruled line of one colour, and the least contrast along one side."""
STROKE, STROKE_STEP = 6, 64
"""The length in pixels of a letter's stroke of one colour, and its least contrast.

The contrast is measured against the pixels two away on both sides. Photographs rarely have such
strokes.
"""
SHARP_BEND = 16
"""The least second difference that counts as a sharp edge, such as an object's outline."""


@dataclass(frozen=True)
class Evidence:
    """The statistics of one picture. Each float is a share from 0 to 1."""

    colours: int
    is_grey: bool
    repeated: float
    """The share of the 4x4 blocks with detail that repeat an earlier block."""
    flat: float
    """The share of cells that have a single colour."""
    hard_edges: float
    """The share of pixels at which an exactly flat area ends in a hard edge."""
    ruled: float
    """The share of pixels that lie on a long, exactly straight border of one colour."""
    lettered: float
    """The share of pixels that start a short, thin stroke of one colour."""
    smooth: float
    """The share of pixels that are not on a sharp edge, or 0 if the picture is not grey."""
    stepped: float
    """The share of active cells in which neighbours are equal or far apart, but seldom close."""
    unrelated: float
    """The share of active cells whose channels are not correlated."""
    noise: float
    """The share of active cells in which a pixel does not predict the next."""


def evidence_of(picture: Picture) -> Evidence:
    """Measure a picture whose mode has 8-bit channels. Alpha is ignored."""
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
    """Return `Evidence.repeated` for the first frame only, since a film repeats its still parts."""
    if skeleton.depth < 2:
        return 0.0
    uses = sum(list(skeleton.frame(0).usage())[-3].values())
    lead = (skeleton.values & 255).astype(np.int16)[skeleton.children[-1]].reshape(-1, 4)
    quads = skeleton.children[-2].reshape(-1, 4).T
    most, least = (np.maximum.reduce(sign * lead.T)[quads].max(axis=0) for sign in (1, -1))
    detailed = np.asarray(uses)[most + least >= HARD_STEP // 2]
    return float(np.maximum(detailed - 1, 0).sum() / max(detailed.sum(), 1))


def _counts(pixels: Array, mode: Mode, *, is_grey: bool) -> list[float]:
    """Return nine counts for one strip of pixels.

    The first four are of pixels: hard edges, ruled lines, strokes and sharp bends. The other five
    are the counts of `_cells`.
    """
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
    """Count the pixels on horizontal hard edges of flat areas, and on horizontal ruled lines."""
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
    """Count the horizontal strokes."""
    if min(packed.shape) < STROKE:
        return 0
    apart = abs(planes[:, 2:] - planes[:, :-2]).max(axis=0) >= STROKE_STEP
    runs = (packed[2:-2, 1:] == packed[2:-2, :-1]) & (apart[:-2] & apart[2:])[:, 1:]
    for _ in range(STROKE - 2):
        runs = runs[:, 1:] & runs[:, :-1]
    return int(np.count_nonzero(runs))


def _cells(planes: Array, *, related: bool) -> list[int]:
    """Count the flat, active, stepped, unrelated and noisy cells.

    `related` says whether the channels of a photograph in this mode should be correlated.
    """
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
    # This is the share of the steps' energy that the channels have in common. It is 1/3 if they are
    # unrelated.
    common = np.mean(steps.mean(axis=0) ** 2, axis=1) / np.maximum(energy.mean(axis=0), 1e-6)
    unrelated = (common < 0.5) & related
    return [
        int(np.count_nonzero(each))
        for each in (flat, active, active & stepped, active & unrelated, active & noise)
    ]
