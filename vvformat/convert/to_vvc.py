"""Convert any image to .vvc."""

import io
from collections.abc import Iterable
from dataclasses import fields, replace

from vvformat.compressor import Compressor
from vvformat.convert.jobs import ConversionError, Job, MismatchError, Output, Settings, reason_for
from vvformat.convert.sources import drawn_frames, outline_of, parts_in, stripped_as_asked
from vvformat.encoder.default import Source
from vvformat.encoder.error import psnr_between
from vvformat.errors import VVCError
from vvformat.file.layer import build_layer
from vvformat.file.reading import Part, read_parts
from vvformat.foreign import format_of_file
from vvformat.foreign.origin import source_of_file
from vvformat.frames.damage import up_to_damage
from vvformat.frames.exif import with_dpi_from_exif
from vvformat.frames.frame import Frame
from vvformat.frames.pictures import pictures_of
from vvformat.metadata import Metadata
from vvformat.tree.picture import Picture, Pictures
from vvformat.tree.sharing import canonical_picture, same_types


class Conversion:
    """Reads one input and encodes it. `pictures` holds what is to be written."""

    def __init__(self, job: Job, settings: Settings, *, for_album: bool = False) -> None:
        found, self.source = (_read_vvc if job.from_vvc else _read_other)(job, settings)
        self._job, self._settings = job, settings
        self._compressor = Compressor(settings.options, settings.coding, for_album=for_album)
        self._exact = self._compressor.prepared(found, settings.limits)
        self._is_read_whole = job.from_vvc or all(each.lossless for each in found)
        self.pictures = self._compressor.approximate(self._exact, self.source)

    @property
    def is_exact(self) -> bool:
        return self._is_read_whole and self._is_unchanged(self.pictures)

    def output(self) -> Output:
        data = self._compressor.file_of(self.pictures)
        if self._settings.verify and not holds(self._parts_in(data), self.pictures):
            raise ConversionError("the output does not read back as it was written")
        return self._described(data, self.pictures)

    def compared_with(self, data: bytes) -> Output:
        """Check an existing output for --verify, and raise MismatchError if it is wrong.

        `data` passes if it holds what would be written now or, if no goal is given, the exact
        input.
        """
        try:
            found = [part.decode() for part in self._parts_in(data)]
        except VVCError as error:
            raise MismatchError(f"cannot be read ({reason_for(error)})") from error
        if not (how := difference(found, self.pictures)):
            return self._described(data, self.pictures)
        if self._settings.options.goals or difference(found, self._exact):
            raise MismatchError(how)
        return self._described(data, self._exact)

    def _described(self, data: bytes, pictures: Pictures) -> Output:
        if not self._is_unchanged(pictures):
            return Output(data, False, psnr_between(self._exact, pictures), self._compressor.why)
        return Output(data, self._is_read_whole, None, self._compressor.why)

    def _is_unchanged(self, pictures: Pictures) -> bool:
        return all(
            new.skeleton is old.skeleton for new, old in zip(pictures, self._exact, strict=True)
        )

    def _parts_in(self, data: bytes) -> list[Part]:
        return read_parts(io.BytesIO(data), self._settings.limits)


def holds(parts: list[Part], pictures: Pictures) -> bool:
    """Return whether the parts decode to exactly these pictures."""
    return difference([part.decode() for part in parts], pictures) is None


def difference(found: Pictures, wanted: Pictures) -> str | None:
    """Describe the first difference between `found` and `wanted`, or return None if they match."""
    if len(found) != len(wanted):
        return f"has {len(found)} parts where the input gives {len(wanted)}"
    for a, b in zip(found, wanted, strict=True):
        if b.lossless and not a.lossless:
            return "is lossy"
        layers = [each.layer and build_layer(each.layer) for each in (a, b)]
        if a.mode != b.mode or layers[0] != layers[1] or not same_types(a.skeleton, b.skeleton):
            return "has other pixels than the input gives"
        names = [field.name for field in fields(Metadata)]
        if other := [n for n in names if getattr(a.metadata, n) != getattr(b.metadata, n)]:
            return f"differs from the input in: {', '.join(other)}"
        if a.lossless != b.lossless:
            return "is marked as exact, which the input does not allow"
    return None


def _read_other(job: Job, settings: Settings) -> tuple[list[Picture], Source]:
    with open(job.source, "rb") as stream:
        format = format_of_file(stream)
        frames = up_to_damage(format.read(stream, settings.limits))
        frames = (replace(frame, metadata=with_dpi_from_exif(frame.metadata)) for frame in frames)
        return _pictures(frames, settings), source_of_file(format, stream)


def _read_vvc(job: Job, settings: Settings) -> tuple[list[Picture], Source]:
    """Read a .vvc input. It stays exact by default, so that recoding or cropping loses no more."""
    parts, source = parts_in(job, settings), Source(exact_because="the source is a .vvc")
    bends_an_array = settings.options.has_lossy_goal and any(
        part.front.metadata.array for part in parts
    )
    if settings.crop or settings.reduce > 1 or settings.strips or bends_an_array:
        outlines = [outline_of(part, settings) for part in parts]
        return _pictures(drawn_frames(parts, outlines, settings), settings), source
    return [canonical_picture(part.decode()) for part in parts], source


def _pictures(frames: Iterable[Frame], settings: Settings) -> list[Picture]:
    return pictures_of(stripped_as_asked(frame, settings) for frame in frames)
