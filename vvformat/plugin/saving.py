"""`Image.save` for .vvc."""

from collections.abc import Iterable, Mapping
from dataclasses import fields
from itertools import chain
from typing import IO, Any

from PIL import Image

from vvformat.codec import Compressor
from vvformat.encoder.options import Options
from vvformat.foreign import format_named, frame_of, frames_of
from vvformat.frames.frame import Frame
from vvformat.frames.pictures import pictures_of, with_durations


def save(image: Image.Image, stream: IO[bytes], filename: str | bytes) -> None:
    _save(image, [frame_of(image, image.encoderinfo)], stream)


def save_all(image: Image.Image, stream: IO[bytes], filename: str | bytes) -> None:
    _save(image, frames_of(image, image.encoderinfo), stream)


def options_for(image: Image.Image, options: Options) -> Options:
    """A GIF is a palette image, and so exact by default, even where Pillow gives it as RGB."""
    return options.or_exact() if format_named(image.format).has_palette else options


def _save(image: Image.Image, frames: Iterable[Frame], stream: IO[bytes]) -> None:
    given: Mapping[str, Any] = image.encoderinfo
    named = {field.name: given[field.name] for field in fields(Options) if field.name in given}
    compressor = Compressor(options_for(image, Options(**named)), given.get("coding"))
    appended = (frames_of(other, given) for other in given.get("append_images") or ())
    frames = with_durations(chain(frames, chain.from_iterable(appended)), given.get("duration"))
    stream.write(compressor.file_of(compressor.approximate(pictures_of(frames))))
