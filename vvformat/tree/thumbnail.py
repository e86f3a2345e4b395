"""A small picture of a tree's first frame, for a notebook."""

import io
from collections import deque

import numpy as np
from PIL import Image

from vvformat.modes import Model
from vvformat.ndarrays import Array
from vvformat.tree.picture import Picture
from vvformat.tree.reduce import reduce_by_averaging, reduce_by_picking

LEAST_SHOWN_SIDE, MOST_SHOWN_SIDE = 128, 512
FLAT_AREA, FLAT_VALUES = 0.6, 0.5
"""The thresholds for taking an image as labels: the share of its 2x2 blocks that have a single
value, and the share of its values that fill such a block. Antialiased text fails the second."""
FEW_LABELS = 32
"""An image whose values are all below this would look black, so it is always shown as labels."""
GOLDEN_TURN = 0x9E3779B9
"""2**32 divided by the golden ratio. Its multiples give consecutive labels very different hues."""


def thumbnail_png(picture: Picture) -> bytes:
    size, mode = picture.skeleton.size, picture.mode
    factor, labels = 1 << ((max(size) - 1) // MOST_SHOWN_SIDE).bit_length(), _has_labels(picture)
    reduced = reduce_by_picking if labels or not mode.can_be_averaged else reduce_by_averaging
    pixels = reduced(picture, 0, (0, 0, *size), factor)
    if labels:
        image = _in_colours(pixels)
    elif mode.is_indexed:
        image = Image.fromarray(picture.metadata.palette_colours()[pixels])
    elif mode.is_wide:
        image = Image.fromarray(stretched(pixels, pixels))
    elif mode.model in (Model.CMYK, Model.YCBCR):
        image = Image.frombytes(mode.name, pixels.shape[1::-1], pixels.tobytes()).convert("RGB")
    else:
        image = Image.fromarray(pixels[..., 0] if mode.model is Model.LAB else pixels)
    times, stream = -(-LEAST_SHOWN_SIDE // max(image.size)), io.BytesIO()
    image.resize((times * image.width, times * image.height), Image.Resampling.NEAREST).save(
        stream, "PNG"
    )
    return stream.getvalue()


def _has_labels(picture: Picture) -> bool:
    """Guess whether the values are labels, as in a segmentation mask, rather than greys."""
    skeleton, mode = picture.skeleton, picture.mode
    is_bare = mode.is_indexed and picture.metadata.palette is None
    is_whole_numbers = mode.is_grey and mode.channels == 1 and mode.dtype.kind in "iu"
    if not (is_bare or is_whole_numbers) or picture.layer:
        return False
    if skeleton.values.max() < FEW_LABELS:
        return True
    if not skeleton.depth or (mode.has_plain_colours and np.isin(skeleton.values, (0, 255)).all()):
        return False
    quads, uses = skeleton.children[-1].reshape(-1, 4), deque(skeleton.usage(), 2)[0]
    is_flat, areas = (quads == quads[:, :1]).all(axis=1), np.sum([*uses.values()], axis=0)
    fills = np.count_nonzero(is_flat) >= FLAT_VALUES * len(skeleton.values)
    return bool(fills and areas[is_flat].sum() >= FLAT_AREA * areas.sum())


def _in_colours(labels: Array) -> Image.Image:
    """Return the labels in false colours: black for 0, and distinct colours for close numbers."""
    numbers = labels.astype(np.uint32)
    hues = numbers * np.uint32(GOLDEN_TURN) >> 24
    bands = hues, 250 - numbers % 7 * 22, np.where(numbers, 255 - numbers % 5 * 25, 0)
    return Image.merge("HSV", [Image.fromarray(band.astype(np.uint8)) for band in bands]).convert(
        "RGB"
    )


def stretched(pixels: Array, among: Array) -> Array:
    """Return the pixels as 8-bit greys, scaled to the range of the finite numbers in `among`."""
    with np.errstate(invalid="ignore"):  # Converting a signalling NaN would warn.
        finite, numbers = among[np.isfinite(among)].astype(float), pixels.astype(float)
    least, most = (finite.min(), finite.max()) if finite.size else (0, 0)
    above = np.nan_to_num(numbers, nan=least).clip(least, most) - least
    return np.asarray(np.rint(above * (255 / ((most - least) or 1))), np.uint8)
