"""Show an array as frames that have its very elements, however a file has stored those."""

from collections.abc import Iterator

import numpy as np

from vvformat.foreign.npy import COLOUR_CHANNELS
from vvformat.frames.frame import Frame
from vvformat.metadata import ArrayLayout, Metadata
from vvformat.modes import MODES, mode_of
from vvformat.ndarrays import Array


def frames_of_array(array: Array) -> Iterator[Frame]:
    """In modes I and F the pixels keep the array's dtype, which may be wider than the mode's."""
    array = np.atleast_2d(array.astype((dtype := array.dtype.newbyteorder("<")), copy=False))
    layout = ArrayLayout(dtype=dtype, shape=array.shape, order=(), fortran=False, form="values")
    if dtype.kind == "u" and dtype.itemsize <= 2:
        is_colour = array.ndim > 2 and array.shape[-1] in COLOUR_CHANNELS
        mode = mode_of(array.shape[-1] if is_colour else 1, 8 * dtype.itemsize)
    else:
        mode = MODES[{"b": "1", "f": "F"}.get(dtype.kind, "I")]
    if array.size:
        for pixels in array.reshape(-1, *array.shape[-2 - len(mode.pixel_shape) :]):
            yield Frame(pixels, mode, Metadata(array=layout), None)
