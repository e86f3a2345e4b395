"""Draw the most used types of each level, as the paper's figures show them."""

import math
from dataclasses import replace

import numpy as np
from PIL import Image

from vvformat.frames.info import to_info
from vvformat.frames.pixels import to_image
from vvformat.rectangles import Size
from vvformat.study.sheets import Row, draw_sheet
from vvformat.tree.picture import Picture
from vvformat.tree.skeleton import Skeleton
from vvformat.tree.thumbnail import stretched
from vvformat.tree.tree import Tree

TYPES_SHOWN, SIDE = 12, 64


def draw_types(picture: Picture) -> Image.Image:
    rows, skeleton = [], picture.skeleton
    for level, usage in enumerate(skeleton.usage()):
        uses, side = np.sum(list(usage.values()), axis=0), skeleton.side(level)
        cells = []
        for number in np.argsort(-uses, kind="stable")[: min(TYPES_SHOWN, np.count_nonzero(uses))]:
            inside = max((size for size in usage if usage[size][number]), key=math.prod)
            cells.append((_draw_type(picture, level, number, inside), f"x {_short(uses[number])}"))
        types = "1 type" if len(uses) == 1 else f"{len(uses):,} types"
        rows.append(Row(f"Level {level}: {types} of {side:,} x {side:,}", cells))
    return draw_sheet(rows, SIDE)


def _draw_type(picture: Picture, level: int, number: int, inside: Size) -> Image.Image:
    """Draw the part of a type that is inside the image, on a transparent square."""
    whole = picture.skeleton
    side, reduce = whole.side(level), max(1, whole.side(level) // SIDE)
    block = Skeleton(
        (side, side), np.array([number], np.uint32), whole.children[level:], whole.values
    )
    pixels = Tree(replace(picture, skeleton=block)).render((0, 0, *inside), reduce)
    if picture.mode.is_wide:
        image = Image.fromarray(stretched(pixels, picture.mode.unpack(whole.values)))
    else:
        image = to_image(pixels, picture.mode, picture.metadata)
        image.info.update(to_info(picture.metadata, picture.mode, 0))
    square = Image.new("RGBA", (side // reduce, side // reduce))
    square.paste((image.convert("RGB") if image.mode == "LAB" else image).convert("RGBA"))
    return square


def _short(count: float) -> str:
    if count < 100_000:
        return f"{count:,.0f}"
    return f"{count:.1e}".replace("e+0", "e").replace("e+", "e")
