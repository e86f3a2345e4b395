"""What every way of making a .vvc file from one input can do."""

import io
from abc import ABC, abstractmethod
from contextlib import nullcontext
from typing import IO

from vvformat.convert.jobs import ConversionError, MismatchError, Output, Settings, reason_for
from vvformat.encoder.default import Source
from vvformat.errors import VVCError
from vvformat.file.reading import Part, read_parts
from vvformat.limits import NO_LIMITS, Limits


class Conversion(ABC):
    source: Source

    def __init__(self, settings: Settings) -> None:
        self._settings = settings

    @abstractmethod
    def _write(self, file: IO[bytes]) -> Output: ...

    @abstractmethod
    def matched(self, parts: list[Part], size: int) -> Output:
        """Describe a file of these parts and this size, or raise MismatchError if it is wrong."""

    def write_to(self, file: IO[bytes]) -> Output:
        """Write the output to an empty file, and under --verify compare it with the input."""
        output = self._write(file)
        if self._settings.verify:
            try:
                self.matched(_parts_in(file, NO_LIMITS), output.size)
            except MismatchError as error:
                raise ConversionError("the output does not read back as it was written") from error
        return output

    def compared_with(self, existing: IO[bytes]) -> Output:
        """Check an existing output for --verify, and raise MismatchError if it is wrong."""
        try:
            parts = _parts_in(existing, self._settings.limits)
            return self.matched(parts, existing.seek(0, io.SEEK_END))
        except VVCError as error:
            raise MismatchError(f"cannot be read ({reason_for(error)})") from error


def _parts_in(file: IO[bytes], limits: Limits) -> list[Part]:
    file.seek(0)
    return read_parts(file, limits, reopen=lambda: nullcontext(file))
