"""Convert a .npy to a .vvc of the same array and back, a slab at a time."""

from collections.abc import Iterator
from itertools import chain, pairwise, zip_longest
from typing import IO

from vvformat.arrays.reading import Slab, drawn, joined_layout, slabs_of
from vvformat.arrays.writing import part_of_array
from vvformat.convert.conversion import Conversion
from vvformat.convert.jobs import ConversionError, Job, MismatchError, Output, Settings
from vvformat.encoder.default import Source
from vvformat.file.reading import Part, warn_if_over_limits
from vvformat.file.signature import SIGNATURE
from vvformat.foreign.base import Format
from vvformat.foreign.npy import ArrayHeader
from vvformat.frames.pictures import SLAB_SAMPLES
from vvformat.ndarrays import Array

IS_AN_ARRAY = "the source is an array"


class ArrayConversion(Conversion):
    source = Source(exact_because=IS_AN_ARRAY)

    def __init__(self, job: Job, settings: Settings) -> None:
        super().__init__(settings)
        self._path = job.source

    def _slabs(self) -> Iterator[Array]:
        with open(self._path, "rb") as file:
            yield from ArrayHeader.read(file).slabs(file, SLAB_SAMPLES)

    def _write(self, file: IO[bytes]) -> Output:
        file.write(SIGNATURE)
        for slab, following in pairwise(chain(self._slabs(), [None])):
            assert slab is not None
            more_parts = following is not None
            file.write(
                part_of_array(slab, self._settings.coding, may_turn=False, more_parts=more_parts)
            )
        output = self._output(file.tell())
        warn_if_over_limits(file, drawn=True)
        return output

    def matched(self, parts: list[Part], size: int) -> Output:
        found = (drawn(*slab, slab[0].limits) for slab in slabs_of(parts))
        for ours, theirs in zip_longest(self._slabs(), found):
            if ours is None or theirs is None or _bits_of(ours) != _bits_of(theirs):
                raise MismatchError("has another array than the input gives")
        return self._output(size)

    def _output(self, size: int) -> Output:
        return Output(size, True, None, None if self._settings.options.goals else IS_AN_ARRAY)


def _bits_of(array: Array) -> tuple[object, ...]:
    return array.dtype, array.shape, array.tobytes()


def slabs_for(parts: list[Part], format: Format, settings: Settings) -> list[Slab]:
    """Return the slabs of an array that is to be written as one, and not as frames."""
    is_whole = settings.crop is None and settings.reduce == 1
    slabs = slabs_of(parts) if format.holds_arrays and is_whole else []
    if slabs and settings.options.has_lossy_goal:
        raise ConversionError("an array can only be written exactly")
    return slabs


def write_npy(slabs: list[Slab], file: IO[bytes], settings: Settings) -> Output:
    layout = joined_layout([layout for _, layout in slabs])
    settings.limits.check("total_pixels", sum(part.front.header.area for part, _ in slabs))
    ArrayHeader(layout.dtype, layout.shape, layout.fortran).write(file)
    for slab in slabs:
        file.write(drawn(*slab, settings.limits).tobytes("F" if layout.fortran else "C"))
    return Output(file.tell(), True, None)
