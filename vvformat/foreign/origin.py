"""Describe a picture's source file, which the encoder uses to choose between exact and lossy."""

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
    size, is_lossy = file.seek(0, io.SEEK_END) if file else None, None
    with suppress(ValueError, ConstructError):  # The file may have changed since Pillow read it.
        is_lossy = format.is_lossy(file)
    if format.holds_measurements and not is_lossy:
        return Source(exact_because=f"an exact {format.name} is taken for a measurement")
    return Source() if is_lossy is None else Source(is_lossy=is_lossy, size=size)


def source_of_image(image: Image.Image) -> Source:
    if image.info.get("lossless") is True:  # A copy or a crop of the image keeps this key.
        return Source(exact_because="the source is an exact .vvc")
    if image.format is None:
        return Source()
    format = format_named(image.format)
    with file_behind(image) as file:
        return source_of_file(format, file if format.is_file_of(image, file) else None)


def joined(sources: Sequence[Source]) -> Source:
    """Combine the sources of several images into one `Source` that describes all of them."""
    if len(sources) == 1:
        return sources[0]
    if keeping := [source for source in sources if source.exact_because]:
        return keeping[0]
    sizes = [source.size for source in sources if source.size]
    size = sum(sizes) if len(sizes) == len(sources) else None
    return Source(is_lossy=all(source.is_lossy for source in sources), size=size)
