"""NumPy's .npy, read and written a slab at a time.

The converter keeps any such array exactly, through `vvformat.arrays`. This `Format` is for an array
that is wanted as a picture, and for a picture that is wanted as an array.
"""

import io
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from vvformat.foreign.base import Abilities, Format, Request
from vvformat.foreign.reporting import TRUNCATED, leave_out_trailing
from vvformat.frames.adapting import in_source_type
from vvformat.frames.damage import DamageError
from vvformat.frames.frame import Frame
from vvformat.limits import Limits
from vvformat.metadata import Metadata
from vvformat.modes import MODES
from vvformat.ndarrays import Array
from vvformat.tree.array_input import Fitted

HEADER_READERS = {1: npy.read_array_header_1_0, 2: npy.read_array_header_2_0}
COLOUR_CHANNELS = (3, 4)


@dataclass(frozen=True)
class ArrayHeader:
    dtype: np.dtype[Any]
    shape: tuple[int, ...]
    fortran: bool

    @classmethod
    def read(cls, file: IO[bytes]) -> "ArrayHeader":
        """Read and check the header, and leave the file at the first element."""
        size = file.seek(0, io.SEEK_END)
        file.seek(0)
        try:
            shape, fortran, dtype = HEADER_READERS[npy.read_magic(file)[0]](file)
        except Exception as error:  # NumPy evaluates the header as Python, with all its errors.
            raise DamageError(
                "damaged: the header of this .npy is malformed, or unknown"
            ) from error
        if dtype.kind not in "biuf" or dtype.itemsize > 8 or min(shape, default=0) < 0:
            raise ValueError(f"only arrays of bools, integers and floats can be kept, not {dtype}")
        start = file.tell()
        if (end := start + math.prod(shape) * dtype.itemsize) > size:
            raise DamageError(TRUNCATED)
        file.seek(end)
        leave_out_trailing(file.read())
        file.seek(start)
        return cls(dtype, shape, fortran)

    def write(self, file: IO[bytes]) -> None:
        fields = {"descr": self.dtype.str, "fortran_order": self.fortran, "shape": self.shape}
        npy.write_array_header_1_0(file, fields)

    def slabs(self, file: IO[bytes], most_elements: int) -> Iterator[Array]:
        """Yield the array in pieces along its slowest axis, each at least one step of it."""
        shape = self.shape[::-1] if self.fortran else self.shape
        step = max(1, most_elements // max(1, math.prod(shape[1:])))
        shapes = [shape]
        if math.prod(shape) > most_elements:
            shapes = [(min(step, shape[0] - at), *shape[1:]) for at in range(0, shape[0], step)]
        for each in shapes:
            data = file.read(math.prod(each) * self.dtype.itemsize)
            slab = np.frombuffer(data, self.dtype).reshape(each)
            yield slab.T if self.fortran else slab


class Npy(Format):
    signature = re.compile(re.escape(npy.MAGIC_PREFIX))
    extension = ".npy"
    holds_measurements = holds_arrays = True

    def read(self, file: IO[bytes], limits: Limits) -> Iterator[Frame]:
        header = ArrayHeader.read(file)
        shape = header.shape
        axes = 3 if len(shape) > 2 and shape[-1] in COLOUR_CHANNELS else 2
        if len(shape) < 2 or 0 in shape:
            raise ValueError(f"an array of shape {shape} is no picture, and can only be kept exact")
        limits.check("pixels", math.prod(shape[-axes:][:2]))
        (array,) = header.slabs(file, math.prod(shape))
        try:
            fitted = Fitted.of(array.reshape(-1, *shape[-axes:]), shape[-axes:][2:], None)
            frames = fitted[:]
        except TypeError as error:
            raise ValueError("this array is no picture, and can only be kept exact") from error
        return (Frame(pixels, fitted.mode, Metadata(), None) for pixels in frames)

    def is_writable(self) -> bool:
        return True

    def abilities(self) -> Abilities:
        return Abilities(tuple(MODES), tuple(MODES), animation=True)

    def write_to(self, file: IO[bytes], frames: Sequence[Frame], request: Request) -> None:
        first = in_source_type(frames[0])
        ArrayHeader(first.dtype, (len(frames),) * (len(frames) > 1) + first.shape, False).write(
            file
        )
        for frame in frames:
            file.write(frame.pixels.astype(first.dtype).tobytes())

    def read_back(
        self, file: IO[bytes], frames: Sequence[Frame], request: Request
    ) -> Iterator[Frame]:
        """Take the array's frames to have the mode that was written, which it does not state."""
        header, first = ArrayHeader.read(file), frames[0]
        metadata = Metadata(sample_type=first.metadata.sample_type)
        length = first.pixels.size * header.dtype.itemsize
        while len(data := file.read(length)) == length:
            pixels = np.frombuffer(data, header.dtype).reshape(first.pixels.shape)
            yield Frame(pixels.astype(first.mode.dtype), first.mode, metadata, None)
