"""Any image to .vvc."""

import io
from collections.abc import Iterable
from dataclasses import replace

from vvformat.codec import Compressor
from vvformat.convert.jobs import ConversionError, Job, Output, Settings
from vvformat.convert.sources import as_asked, drawn_frames, outline_of, parts_in
from vvformat.encoder.default import Source
from vvformat.encoder.error import psnr_between
from vvformat.file.layer import build_layer
from vvformat.file.reading import Part, read_parts
from vvformat.foreign import format_of_file
from vvformat.foreign.origin import source_of_file
from vvformat.frames.exif import with_dpi_from_exif
from vvformat.frames.frame import Frame
from vvformat.frames.pictures import pictures_of
from vvformat.tree.picture import Picture, Pictures
from vvformat.tree.sharing import canonical_picture, same_types


class Conversion:
    """An input as the pictures that it is to become."""

    def __init__(self, job: Job, settings: Settings) -> None:
        found, self.source = (_read_vvc if job.from_vvc else _read_other)(job, settings)
        self._job, self._settings = job, settings
        self._compressor = Compressor(settings.options, settings.coding)
        self._exact = self._compressor.prepared(found, settings.limits)
        self.pictures = self._compressor.approximate(self._exact, self.source)

    def output(self) -> Output:
        exact, pictures = self._exact, self.pictures
        data = self._compressor.file_of(pictures)
        if self._settings.verify and not holds(
            read_parts(io.BytesIO(data), self._settings.limits), pictures
        ):
            raise ConversionError("the output does not read back as it was written")
        unchanged = all(
            new.skeleton is old.skeleton for new, old in zip(pictures, exact, strict=True)
        )
        lossless = unchanged and (self._job.from_vvc or all(each.lossless for each in pictures))
        psnr = None if unchanged else psnr_between(exact, pictures)
        return Output(data, lossless, psnr, self._compressor.why)


def holds(parts: list[Part], pictures: Pictures) -> bool:
    """Whether the parts decode to these very pictures."""

    def outline(picture: Picture) -> tuple[object, ...]:
        layer = picture.layer and build_layer(picture.layer)
        return picture.mode, picture.metadata, picture.lossless, layer

    decoded = zip(map(Part.decode, parts), pictures, strict=True)
    return len(parts) == len(pictures) and all(
        outline(a) == outline(b) and same_types(a.skeleton, b.skeleton) for a, b in decoded
    )


def _read_other(job: Job, settings: Settings) -> tuple[list[Picture], Source]:
    with open(job.source, "rb") as stream:
        format = format_of_file(stream)
        frames = format.read(stream, settings.limits)
        frames = (replace(frame, metadata=with_dpi_from_exif(frame.metadata)) for frame in frames)
        return _pictures(frames, settings), source_of_file(format, stream)


def _read_vvc(job: Job, settings: Settings) -> tuple[list[Picture], Source]:
    """Changing the coding or cropping should not lose more, so here the default is exact."""
    parts, source = parts_in(job, settings), Source(exact_because="the source is a .vvc")
    bends_an_array = settings.options.has_lossy_goal and any(
        part.front.metadata.array for part in parts
    )
    if settings.crop or settings.reduce > 1 or settings.strips or bends_an_array:
        outlines = [outline_of(part, settings) for part in parts]
        return _pictures(drawn_frames(parts, outlines, settings), settings), source
    return [canonical_picture(part.decode()) for part in parts], source


def _pictures(frames: Iterable[Frame], settings: Settings) -> list[Picture]:
    return pictures_of(as_asked(frame, settings) for frame in frames)
