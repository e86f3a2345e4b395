"""Turn the decoded frames in an inventory into a skeleton, or into pixels."""

from collections.abc import Sequence

import numpy as np

from vvformat.codings.context.model import Inventory, Painter
from vvformat.codings.context.state import restored
from vvformat.modes import Mode
from vvformat.ndarrays import Array
from vvformat.rectangles import Size, depth_of
from vvformat.tree.skeleton import Skeleton
from vvformat.widening import FULL_ALPHA


def by_serials(inventory: Inventory, size: Size, roots: Sequence[int]) -> Skeleton:
    """Return a skeleton that uses serials as its type numbers, without copying the inventory.

    Serials are distinct across levels, so the one table serves for every level.
    """
    rows = inventory.table.rows()
    levels = (rows.reshape(-1, 2, 2),) * depth_of(size)
    return Skeleton(size, np.array(roots, np.uint32), levels, rows[:, 0])


def skeleton_of(inventory: Inventory, mode: Mode, size: Size, roots: Sequence[int]) -> Skeleton:
    """Return a skeleton of only the types that these frames use, with their values restored."""
    found = by_serials(inventory, size, roots).by_first_use(narrow=True)
    return Skeleton(size, found.roots, found.children, restored(found.values, mode))


def painted(painter: Painter, coded: Mode, mode: Mode, size: Size, root: int) -> Array:
    """Return the pixels of a frame in `mode`.

    If `mode` differs from the `coded` one, it must be L, RGB or RGBA, and `coded` RGB or RGBA.
    """
    width, height = size
    alpha = FULL_ALPHA if mode.has_alpha and not coded.has_alpha else 0
    painter.set_pixel_format(mode.value_bytes, mode.channels_move_together, alpha)
    canvas = np.empty(height * width * mode.value_bytes, np.uint8)
    painter.draw(root, depth_of(size), size, canvas.data)
    if mode.dtype.itemsize == 4:
        canvas = mode.to_bytes(restored(mode.from_bytes(canvas), mode))
    return canvas.view(mode.dtype).reshape(height, width, *mode.pixel_shape)
