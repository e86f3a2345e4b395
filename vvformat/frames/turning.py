"""Turn a frame's pixels as its metadata says."""

from dataclasses import replace

import numpy as np

from vvformat.frames.exif import UPRIGHT, orientation_of, with_dpi_changed, with_orientation
from vvformat.frames.frame import Frame

TRANSPOSED, MIRRORED, FLIPPED = (5, 6, 7, 8), (2, 3, 6, 7), (3, 4, 7, 8)
"""The orientations that need each of three steps, in this order."""


def upright(frame: Frame) -> Frame:
    """The frame as a viewer shows it, with metadata that asks for no further turn."""
    orientation = orientation_of(frame.metadata)
    if orientation == UPRIGHT:
        return frame
    pixels = frame.pixels.swapaxes(0, 1) if orientation in TRANSPOSED else frame.pixels
    pixels = pixels[:: -1 if orientation in FLIPPED else 1, :: -1 if orientation in MIRRORED else 1]
    metadata = with_orientation(frame.metadata, UPRIGHT)
    metadata = with_dpi_changed(metadata, swap=orientation in TRANSPOSED)
    return replace(frame, pixels=np.ascontiguousarray(pixels), metadata=metadata)
