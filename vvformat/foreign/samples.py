"""Convert a decoder's array of samples to a frame, in the nearest mode that .vvc has."""

import numpy as np

from vvformat.foreign.base import Info
from vvformat.foreign.reporting import changed, cut_to_8
from vvformat.frames.adapting import unpremultiplied
from vvformat.frames.frame import Frame
from vvformat.frames.info import to_metadata
from vvformat.modes import MODES
from vvformat.ndarrays import Array

BY_CHANNELS = {1: "L", 2: "LA", 3: "RGB", 4: "RGBA"}


def frame_of_samples(samples: Array, depth: int, info: Info, *, premultiplied: bool) -> Frame:
    """Make a frame from samples of shape (rows, columns, channels).

    `depth` is the bits of a sample in the file. The decoder has scaled them to fill their dtype.
    """
    name, bits = BY_CHANNELS[samples.shape[2]], 8 * samples.itemsize
    is_float, changes = samples.dtype.kind == "f", []
    if name == "L" and bits > 8:
        name = "F" if is_float else "I;16"
    elif bits > 8:
        samples = np.rint(255 * samples.clip(0, 1)) if is_float else samples >> bits - 8
        bits = 8
    if depth > bits:
        changes.append(
            cut_to_8(depth) if bits == 8 else f"samples of {depth} bits are cut to {bits}"
        )
    elif depth < bits and not is_float:
        changes.append(f"samples of {depth} bits are scaled up to {bits}")
    mode = MODES[name]
    pixels = samples.astype(mode.dtype).reshape(*samples.shape[:2], *mode.pixel_shape)
    if premultiplied and mode.has_alpha:
        pixels = unpremultiplied(pixels)
        changes.append("the premultiplied colours are divided by their alpha")
    return changed(Frame(pixels, mode, to_metadata(mode, None, info, {}), None), *changes)
