"""Lay pictures out in captioned rows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import TYPE_CHECKING

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from vvformat.rectangles import Box

# `trials` imports SciPy, which `vvinfo` should not have to wait for.
if TYPE_CHECKING:
    from vvformat.study.trials import Trial

GAP, LINE = 12, 19
TITLE_POINTS, CAPTION_POINTS = 17, 14
CROP_SIDE, CELL_SIDE = 96, 288
CHECKER_SIDE = 8


@dataclass(frozen=True)
class Row:
    title: str
    cells: Sequence[tuple[Image.Image, str]]
    """Each picture, and its caption of one or two lines."""


def draw_sheet(rows: Sequence[Row], side: int) -> Image.Image:
    """Draw the rows, scaling each picture to `side` pixels. Enlarging does not smooth it."""
    shown = [[_shown(image, side) for image, _ in row.cells] for row in rows]
    tallest = [max(image.height for image in images) for images in shown]
    captions = [LINE * max(len(text.splitlines()) for _, text in row.cells) for row in rows]
    heights = [LINE + 6 + tall + 4 + text for tall, text in zip(tallest, captions, strict=True)]
    title_font, font = ImageFont.load_default(TITLE_POINTS), ImageFont.load_default(CAPTION_POINTS)
    width = max(
        max(len(row.cells) * (side + GAP), int(title_font.getlength(row.title)) + GAP)
        for row in rows
    )
    sheet = Image.new("RGB", (GAP + width, GAP + sum(heights) + GAP * len(rows)), "white")
    pen, top = ImageDraw.Draw(sheet), GAP
    for row, images, tall, height in zip(rows, shown, tallest, heights, strict=True):
        pen.text((GAP, top), row.title, "black", title_font)
        for column, (image, (_, caption)) in enumerate(zip(images, row.cells, strict=True)):
            x, y = GAP + column * (side + GAP), top + LINE + 6
            pen.rectangle((x - 1, y - 1, x + image.width, y + image.height), outline="#b0b0b0")
            sheet.paste(image, (x, y))
            pen.multiline_text((x, y + tall + 4), caption, "#333333", font)
        top += height + GAP
    return sheet


def trial_row(title: str, original: Image.Image, trials: Sequence["Trial"], box: Box | None) -> Row:
    """Return a row that shows the same box of the original and of each trial.

    Without a box, the row shows each trial whole and leaves out the original.
    """
    cells = [(original.crop(box), "original")] if box else []
    for trial in trials:
        fidelity = "exact" if trial.psnr == math.inf else f"{trial.psnr:.2f} dB"
        caption = f"{trial.codec}, {trial.setting}\n{trial.bytes:,} bytes, {fidelity}"
        cells.append((Image.fromarray(trial.pixels).crop(box), caption))
    return Row(title, cells)


def busiest_box(image: Image.Image) -> Box:
    """Return the box with the most edges, which is where codecs differ most."""
    width, height = min(CROP_SIDE, image.width), min(CROP_SIDE, image.height)
    grey = np.asarray(image.convert("L"), np.float32)
    across, down = np.diff(grey, append=grey[:, -1:]), np.diff(grey, axis=0, append=grey[-1:])
    edges = np.abs(across) + np.abs(down)
    xs, ys = range(0, image.width - width + 1, 32), range(0, image.height - height + 1, 32)
    left, top = max(product(xs, ys), key=lambda at: edges[at[1] :, at[0] :][:height, :width].sum())
    return left, top, left + width, top + height


def _shown(image: Image.Image, side: int) -> Image.Image:
    """Scale an image to `side` pixels and put it on a chequerboard, so that transparency shows."""
    scale = side / max(image.size)
    size = max(1, round(image.width * scale)), max(1, round(image.height * scale))
    resampling = Image.Resampling.NEAREST if scale >= 1 else Image.Resampling.BOX
    squares = (np.indices(size[::-1]) // CHECKER_SIDE).sum(axis=0) % 2
    board = Image.fromarray((255 - 30 * squares).astype(np.uint8)).convert("RGBA")
    return Image.alpha_composite(board, image.convert("RGBA").resize(size, resampling))
