"""Any image to .vvc."""

import io
from collections.abc import Iterable
from dataclasses import replace

from vvformat.codec import Compressor
from vvformat.convert.jobs import ConversionError, Job, Output, Settings
from vvformat.convert.sources import drawn_frames, outline_of, parts_in, stripped
from vvformat.encoder.default import Source
from vvformat.encoder.error import psnr_between
from vvformat.file.layer import build_layer
from vvformat.file.reading import read_parts
from vvformat.foreign import format_of_file
from vvformat.foreign.origin import source_of_file
from vvformat.frames.exif import with_dpi_from_exif
from vvformat.frames.frame import Frame
from vvformat.frames.pictures import pictures_of
from vvformat.tree.picture import Picture
from vvformat.tree.sharing import canonical, same_types


def to_vvc(job: Job, settings: Settings) -> Output:
    found, source = (_read_vvc if job.from_vvc else _read_other)(job.source, settings)
    compressor = Compressor(settings.options, settings.coding)
    exact = compressor.prepared(found, settings.limits)
    pictures = compressor.approximate(exact, source)
    data = compressor.file_of(pictures)
    if settings.verify:
        parts = read_parts(io.BytesIO(data), settings.limits)
        for part, picture in zip(parts, pictures, strict=True):
            back = part.decode()
            same = (back.mode, back.metadata) == (picture.mode, picture.metadata)
            same = same and (back.layer and build_layer(back.layer)) == (
                picture.layer and build_layer(picture.layer)
            )
            if not (same and same_types(back.skeleton, picture.skeleton)):
                raise ConversionError("the output does not read back as it was written")
    unchanged = all(new.skeleton is old.skeleton for new, old in zip(pictures, exact, strict=True))
    lossless = unchanged and (job.from_vvc or all(picture.lossless for picture in pictures))
    return Output(
        data, lossless, None if unchanged else psnr_between(exact, pictures), compressor.why
    )


def _read_other(path: str, settings: Settings) -> tuple[list[Picture], Source]:
    with open(path, "rb") as stream:
        format = format_of_file(stream)
        frames = format.read(stream, settings.limits)
        frames = (replace(frame, metadata=with_dpi_from_exif(frame.metadata)) for frame in frames)
        return _pictures(frames, settings), source_of_file(format, stream)


def _read_vvc(path: str, settings: Settings) -> tuple[list[Picture], Source]:
    """Changing the coding or cropping should not lose more, so here the default is exact."""
    parts, source = parts_in(path, settings), Source(exact_because="the source is a .vvc")
    if settings.crop or settings.reduce > 1 or settings.strip:
        outlines = [outline_of(part, settings) for part in parts]
        return _pictures(drawn_frames(parts, outlines, settings), settings), source
    pictures = (part.decode() for part in parts)
    return [replace(each, skeleton=canonical(each.skeleton)) for each in pictures], source


def _pictures(frames: Iterable[Frame], settings: Settings) -> list[Picture]:
    return pictures_of(map(stripped, frames) if settings.strip else frames)
