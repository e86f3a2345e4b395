"""What the default needs to know of the file that a picture came from."""

import io
from collections.abc import Sequence
from contextlib import suppress
from typing import IO

from construct import ConstructError
from PIL import Image

from vvformat.encoder.default import Source
from vvformat.foreign import format_named
from vvformat.foreign.base import Format
from vvformat.foreign.reopening import file_behind


def source_of_file(format: Format, file: IO[bytes] | None) -> Source:
    if format.has_palette:
        return Source(exact_because="the source is a palette image")
    size = file.seek(0, io.SEEK_END) if file else None
    with suppress(ValueError, ConstructError):  # it has changed since Pillow read it
        return Source(is_lossy=format.is_lossy(file), size=size)
    return Source()


def source_of_image(image: Image.Image) -> Source:
    if image.info.get("lossless") is True:  # a copy or a crop still says so
        return Source(exact_because="the source is an exact .vvc")
    if image.format is None:
        return Source()
    format = format_named(image.format)
    with file_behind(image) as file:
        return source_of_file(format, file if format.is_file_of(image, file) else None)


def joined(sources: Sequence[Source]) -> Source:
    """What holds of all of them."""
    if len(sources) == 1:
        return sources[0]
    if keeping := [source for source in sources if source.exact_because]:
        return keeping[0]
    sizes = [source.size for source in sources if source.size]
    size = sum(sizes) if len(sizes) == len(sources) else None
    return Source(is_lossy=all(source.is_lossy for source in sources), size=size)
