"""Convert any image to .vvc: as a whole if a goal has to be met, and else a part at a time."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, pairwise
from typing import IO

from vvformat.compressor import Compressor
from vvformat.convert.arrays import ArrayConversion
from vvformat.convert.conversion import Conversion
from vvformat.convert.jobs import Job, MismatchError, Output, Settings
from vvformat.convert.matching import contents_in, difference
from vvformat.convert.sources import drawn_frames, outline_of, parts_in, stripped_as_asked
from vvformat.encoder.default import Source
from vvformat.encoder.error import psnr_between
from vvformat.file.reading import Part, warn_if_over_limits
from vvformat.file.signature import SIGNATURE
from vvformat.foreign import format_of_file
from vvformat.foreign.base import Format
from vvformat.foreign.origin import source_of_file
from vvformat.frames.damage import up_to_damage
from vvformat.frames.exif import with_dpi_from_exif
from vvformat.frames.frame import Frame
from vvformat.frames.pictures import contents_of
from vvformat.tree.picture import Picture
from vvformat.tree.raster import Content, Contents


def conversion_of(job: Job, settings: Settings, *, for_album: bool = False) -> Conversion:
    compressor = Compressor(
        settings.options, settings.coding, for_album=for_album, as_trees=settings.as_trees
    )
    if job.from_vvc:  # It stays exact by default, so that recoding or cropping loses no more.
        source = Source(exact_because="the source is a .vvc")
        return _Whole(_read_vvc(job, settings), source, compressor, settings, from_vvc=True)
    with open(job.source, "rb") as stream:
        format = format_of_file(stream)
        source = source_of_file(format, stream)
    if format.holds_arrays and not compressor.may_lose:
        return ArrayConversion(job, settings)
    if format.holds_measurements and compressor.stays_exact(source) and not for_album:
        return _InSlabs(job, format, source, compressor, settings)
    found = list(contents_of(_read_other(job, format, settings)))
    return _Whole(found, source, compressor, settings, from_vvc=False)


class _Whole(Conversion):
    """Holds all of the input, and what the encoder has made of it."""

    def __init__(
        self,
        found: Contents,
        source: Source,
        compressor: Compressor,
        settings: Settings,
        *,
        from_vvc: bool,
    ) -> None:
        super().__init__(settings)
        self.source, self._compressor = source, compressor
        self._exact = compressor.prepared(found, settings.limits)
        self._is_read_whole = all(
            old.mode is new.mode and (from_vvc or old.lossless)
            for old, new in zip(found, self._exact, strict=True)
        )
        self._chosen = compressor.approximate(self._exact, source)

    def _write(self, file: IO[bytes]) -> Output:
        return self._described(file.write(self._compressor.file_of(self._chosen)), self._chosen)

    def matched(self, parts: list[Part], size: int) -> Output:
        """Pass a file that holds what would be written now or, without a goal, the exact input."""
        found = [part.content() for part in parts]
        if not (how := difference(found, self._chosen)):
            return self._described(size, self._chosen)
        insists = self._settings.options.goals and not self._settings.is_goal_remembered
        if insists or difference(found, self._exact):
            raise MismatchError(how)
        return self._described(size, self._exact)

    def _described(self, size: int, contents: Contents) -> Output:
        old, new = ([p for p in each if isinstance(p, Picture)] for each in (self._exact, contents))
        if any(a.skeleton is not b.skeleton for a, b in zip(old, new, strict=True)):
            return Output(size, False, psnr_between(old, new), self._compressor.why)
        return Output(size, self._is_read_whole, None, self._compressor.why)


class _InSlabs(Conversion):
    """Holds only a part or two of an exact stack, which may be larger than memory."""

    def __init__(
        self, job: Job, format: Format, source: Source, compressor: Compressor, settings: Settings
    ) -> None:
        super().__init__(settings)
        self._job, self._format, self.source, self._compressor = job, format, source, compressor
        self._is_exact = True

    def _contents(self) -> Iterator[Content]:
        frames, settings = _read_other(self._job, self._format, self._settings), self._settings
        for found in contents_of(frames, in_slabs=settings.coding is None):
            (content,) = self._compressor.prepared([found], settings.limits)
            self._is_exact = self._is_exact and content.lossless
            yield content

    def _write(self, file: IO[bytes]) -> Output:
        file.write(SIGNATURE)
        for content, following in pairwise(chain(self._contents(), [None])):
            assert content is not None
            file.write(self._compressor.part_of(content, more_parts=following is not None))
        output = self._output(file.tell())
        warn_if_over_limits(file)
        return output

    def matched(self, parts: list[Part], size: int) -> Output:
        if how := difference((part.content() for part in parts), self._contents()):
            raise MismatchError(how)
        return self._output(size)

    def _output(self, size: int) -> Output:
        why = None if self._settings.options.goals else self.source.exact_because
        return Output(size, self._is_exact, None, why)


def _read_other(job: Job, format: Format, settings: Settings) -> Iterator[Frame]:
    with open(job.source, "rb") as stream:
        for frame in up_to_damage(format.read(stream, settings.limits)):
            frame = replace(frame, metadata=with_dpi_from_exif(frame.metadata))
            yield stripped_as_asked(frame, settings)


def _read_vvc(job: Job, settings: Settings) -> Contents:
    parts = parts_in(job, settings)
    bends_an_array = settings.options.has_lossy_goal and any(
        part.front.metadata.array for part in parts
    )
    if settings.crop or settings.reduce > 1 or settings.strips or bends_an_array:
        frames = drawn_frames(parts, [outline_of(part, settings) for part in parts], settings)
        return list(contents_of(stripped_as_asked(frame, settings) for frame in frames))
    return contents_in(parts)
