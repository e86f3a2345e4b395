"""Convert a decoder's array of samples to a frame, in the nearest mode that .vvc has."""

import numpy as np

from vvformat.foreign.base import Info
from vvformat.foreign.reporting import changed
from vvformat.frames.adapting import unpremultiplied
from vvformat.frames.frame import Frame
from vvformat.frames.info import to_metadata
from vvformat.modes import MODES, mode_of
from vvformat.ndarrays import Array


def frame_of_samples(samples: Array, depth: int, info: Info, *, premultiplied: bool) -> Frame:
    """Make a frame from samples of shape (rows, columns, channels).

    `depth` is the bits of a sample in the file. The decoder has scaled them to fill their dtype.
    """
    channels, bits, changes = samples.shape[2], 8 * samples.itemsize, []
    if samples.dtype.kind != "f":
        mode = mode_of(channels, bits)
    elif channels == 1:
        mode = MODES["F"]
    else:
        samples, mode = np.rint(0xFFFF * samples.clip(0, 1)), mode_of(channels, 16)
        changes.append("floats are clipped to the range from 0 to 1, and rounded to 16 bits")
    if depth > bits:
        changes.append(f"samples of {depth} bits are cut to {bits}")
    elif depth < mode.bits == 16:
        info = info | {"sbit": bytes([depth] * channels)}
    elif depth < mode.bits == 8:
        changes.append(f"samples of {depth} bits are scaled up to {bits}")
    pixels = samples.astype(mode.dtype).reshape(*samples.shape[:2], *mode.pixel_shape)
    if premultiplied and mode.has_alpha:
        pixels = unpremultiplied(pixels)
        changes.append("the premultiplied colours are divided by their alpha")
    return changed(Frame(pixels, mode, to_metadata(mode, None, info, {}), None), *changes)
