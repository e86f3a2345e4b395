"""`Image.save` for .vvc."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields
from difflib import get_close_matches
from itertools import chain
from typing import IO, Any

from PIL import Image

from vvformat.atomic import write_all
from vvformat.compressor import Compressor
from vvformat.encoder.default import Source
from vvformat.encoder.options import Options
from vvformat.foreign import frame_of, frames_of
from vvformat.foreign.origin import joined, source_of_image
from vvformat.frames.frame import Frame
from vvformat.frames.pictures import contents_of, with_durations
from vvformat.notes import note

OPTIONS = {field.name for field in fields(Options)}
SPELT_GOALS = ("lossless", "quality", "psnr", "max_bytes")
"""The options whose misspellings get a warning. Pillow ignores unknown options, but ignoring one of
these could lose detail that the caller meant to keep."""


def save(image: Image.Image, stream: IO[bytes]) -> None:
    _save(image, [frame_of(image, image.encoderinfo)], stream)


def save_all(image: Image.Image, stream: IO[bytes]) -> None:
    _save(image, frames_of(image, image.encoderinfo), stream)


def _save(image: Image.Image, frames: Iterable[Frame], stream: IO[bytes]) -> None:
    given: Mapping[str, Any] = image.encoderinfo
    for name in given.keys() - OPTIONS:
        for goal in get_close_matches(name.lower(), SPELT_GOALS, 1, 0.8):
            note(f"the option {name!r} is ignored; did you mean {goal!r}?")
    options = Options(**{name: value for name, value in given.items() if name in OPTIONS})
    compressor = Compressor(options, given.get("coding"))
    # Only the default asks where a picture came from, and finding out means reading its file.
    source_of = (lambda image: Source()) if options.goals else source_of_image
    sources = [source_of(image)]

    def appended() -> Iterator[Frame]:
        for other in given.get("append_images") or ():  # This may be a long generator.
            sources.append(source_of(other))
            yield from frames_of(other, given)

    exact = list(contents_of(with_durations(chain(frames, appended()), given.get("duration"))))
    write_all(stream, compressor.compressed(exact, joined(sources)))
