"""Rotate and mirror a frame's pixels according to the orientation in its metadata."""

from dataclasses import replace

import numpy as np

from vvformat.frames.exif import UPRIGHT, orientation_of, with_orientation
from vvformat.frames.frame import Frame
from vvformat.frames.geometry import metadata_for_view
from vvformat.frames.view import FLIPPED, MIRRORED, TRANSPOSED, View
from vvformat.metadata import Metadata
from vvformat.rectangles import Size


def upright(frame: Frame) -> Frame:
    """Return the frame as a viewer shows it, with its orientation applied and reset to upright."""
    orientation = orientation_of(frame.metadata)
    if orientation == UPRIGHT:
        return frame
    pixels = frame.pixels.swapaxes(0, 1) if orientation in TRANSPOSED else frame.pixels
    pixels = pixels[:: -1 if orientation in FLIPPED else 1, :: -1 if orientation in MIRRORED else 1]
    metadata = upright_metadata(frame.metadata, frame.size)
    return replace(frame, pixels=np.ascontiguousarray(pixels), metadata=metadata)


def upright_metadata(metadata: Metadata, size: Size) -> Metadata:
    """Return what the metadata of a frame of this size becomes when the frame is turned upright."""
    if (orientation := orientation_of(metadata)) == UPRIGHT:
        return metadata
    return metadata_for_view(View.upright(size, orientation), with_orientation(metadata, UPRIGHT))


def already_turned(frame: Frame, orientation: int) -> Frame:
    """Update the metadata of a frame whose decoder has already applied `orientation`."""
    metadata = with_orientation(frame.metadata, UPRIGHT)
    if orientation != UPRIGHT:
        stored_size = frame.size[::-1] if orientation in TRANSPOSED else frame.size
        metadata = metadata_for_view(View.upright(stored_size, orientation), metadata)
    return replace(frame, metadata=metadata)
