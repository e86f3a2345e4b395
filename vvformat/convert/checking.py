"""Read back a file that was written in another format, and report everything that it lost."""

import io
import math
from collections.abc import Iterator, Sequence
from dataclasses import fields
from typing import IO

import numpy as np

from vvformat.convert.equivalence import ONLY_A_FORM, change_of, comparable, in_words, says_the_same
from vvformat.convert.jobs import Output
from vvformat.foreign.base import Format, Request
from vvformat.frames.adapting import APPEARANCE_FIELDS, in_one_mode, look_of
from vvformat.frames.frame import Frame
from vvformat.frames.turning import upright
from vvformat.metadata import Metadata
from vvformat.modes import Model
from vvformat.notes import collecting, note
from vvformat.rectangles import Size


def checked(
    file: IO[bytes],
    format: Format,
    request: Request,
    frames: Sequence[Frame],
    originals: Sequence[Frame],
) -> Output:
    """Read a file back, warn of each difference, and return it as an `Output`.

    It was written from `frames`, which are the `originals` adapted to the format. The warnings
    and the PSNR compare it with `frames`, but it is exact only if it matches the `originals`.
    """
    is_lossy = request.quality is not None or not format.abilities().exact
    size = file.seek(0, io.SEEK_END)
    findings = _Findings(len(frames), expects_errors=is_lossy)
    with collecting():  # The reader's own warnings about a file that we wrote are discarded.
        back = format.read_back(file, frames, request)
        for number, kept in enumerate(back or ()):
            findings.count += 1
            if number < len(frames):
                findings.compare(frames[number], originals[number], kept)
    if back is None:
        note(f"Pillow cannot read {format.name} to check it")
        return Output(size, False, None)
    for loss in findings.losses():
        note(f"{format.name} {loss}")
    return Output(size, findings.exact and findings.count == len(originals), findings.psnr())


class _Findings:
    """Accumulates the differences between the frames that were written and those read back."""

    def __init__(self, written: int, *, expects_errors: bool) -> None:
        self._expects_errors = expects_errors
        self.written, self.count, self.exact = written, 0, True
        self._names = {verb: dict[str, None]() for verb in ("does not keep", "changes", "makes up")}
        self._compared: tuple[Metadata, Metadata] | None = None
        self._other_duration: str | None = None
        self._other_pixels: str | None = None
        self._other_size: Size | None = None
        self._error: float | None = 0.0
        self._pixels = 0

    def compare(self, wanted: Frame, original: Frame, kept: Frame) -> None:
        """Compare `kept`, which was read back, with `wanted`, which was made from `original`."""
        # Frames mostly share their metadata, so it is compared only when it changes.
        if (wanted.metadata, kept.metadata) != self._compared:
            self._compared = wanted.metadata, kept.metadata
            self._compare_metadata(comparable(wanted), comparable(kept))
        if not (self._other_duration or _same_duration(wanted, kept)):
            self._other_duration = f"{wanted.duration:g} ms becomes {kept.duration or 0:g} ms"
        ours, theirs = upright(wanted), upright(kept)
        if self.count == 1 and ours.size != theirs.size:
            self._other_size = theirs.size
        error = _error_between(ours, theirs)
        if error != 0 and ours.size == theirs.size and not self._other_pixels:
            self._other_pixels = _how_pixels_differ(ours, theirs)
        self._error = None if error is None or self._error is None else self._error + error
        self._pixels += math.prod(ours.size)
        is_as_it_was = original.pixels is wanted.pixels and look_of(original) == look_of(wanted)
        if self.exact:
            self.exact = (error if is_as_it_was else _error_between(upright(original), theirs)) == 0

    def losses(self) -> Iterator[str]:
        for verb, names in self._names.items():
            if listed := [name for name in names if name != "loop" or self.count > 1]:
                yield f"{verb}: {', '.join(listed)}"
        if self.count != self.written:
            yield f"keeps {self.count} of the {self.written} frames"
        elif self.count > 1 and self._other_duration:
            yield f"does not keep the durations as they are: {self._other_duration}"
        if self._other_pixels and not self._expects_errors:
            yield self._other_pixels
        if self._other_size:
            yield f"holds the image at {self._other_size[0]}x{self._other_size[1]}"

    def psnr(self) -> float | None:
        """Return the PSNR in dB, or None if the frames are identical or cannot be compared."""
        if not self._error or self.count != self.written:
            return None
        return 10 * math.log10(255**2 * self._pixels / self._error)

    def _compare_metadata(self, wanted: Metadata, kept: Metadata) -> None:
        for name in (field.name for field in fields(Metadata)):
            a, b = getattr(wanted, name), getattr(kept, name)
            if name in (*APPEARANCE_FIELDS, *ONLY_A_FORM):
                continue
            if a is not None and b is None:
                self._names["does not keep"][name] = None
            elif a is not None and not says_the_same(name, a, b):
                self._names["changes"][change_of(name, a, b)] = None
            elif a is None and b is not None and name == "dpi":
                self._names["makes up"][f"{name} {in_words(b)}"] = None


def _how_pixels_differ(ours: Frame, theirs: Frame) -> str:
    if ours.mode != theirs.mode:
        return f"holds mode {ours.mode.name} as mode {theirs.mode.name}"
    count = np.count_nonzero((ours.pixels != theirs.pixels).reshape(-1, ours.mode.channels).any(1))
    return (
        f"changes {count:,} of a frame's pixels"
        if count
        else "changes the palette or the transparency"
    )


def _same_duration(wanted: Frame, kept: Frame) -> bool:
    return wanted.duration is None or abs(wanted.duration - (kept.duration or 0)) < 0.5


def _error_between(ours: Frame, theirs: Frame) -> float | None:
    """Return the squared error between two upright frames, or None if they are not comparable."""
    modes = ours.mode, theirs.mode
    if ours.size != theirs.size:
        return None
    if _same_values(ours, theirs):
        return 0.0
    if all(mode.model is Model.CMYK for mode in modes):
        return _squared_error(ours, theirs)
    can_be_rgb = all(mode.fits_rgba or mode.is_bilevel for mode in modes)
    return _squared_error(*in_one_mode([ours, theirs])) if can_be_rgb else None


def _same_values(ours: Frame, theirs: Frame) -> bool:
    if look_of(ours) == look_of(theirs):
        return ours.pixels.tobytes() == theirs.pixels.tobytes()
    whole_numbers = all(each.mode.is_wide and not each.mode.is_float for each in (ours, theirs))
    return whole_numbers and np.array_equal(ours.pixels, theirs.pixels)


def _squared_error(ours: Frame, theirs: Frame) -> float:
    """Return the squared error, summed over the pixels and averaged over the channels."""
    apart = np.subtract(ours.pixels, theirs.pixels, dtype=np.int16)
    return float(np.einsum("ijk,ijk->", apart, apart, dtype=np.int64)) / ours.mode.channels
