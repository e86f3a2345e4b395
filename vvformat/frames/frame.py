"""The `Frame` class, and its conversion from and to a Pillow image."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from PIL import Image

from vvformat.frames.info import to_info, to_metadata
from vvformat.frames.pixels import palette_of, stored_mode, to_array, to_image
from vvformat.metadata import Metadata
from vvformat.modes import Mode
from vvformat.ndarrays import Array
from vvformat.rectangles import Size


@dataclass(frozen=True)
class Frame:
    pixels: Array
    mode: Mode
    metadata: Metadata
    duration: float | None
    """How long the frame is shown, in milliseconds, or None if that is not given."""
    exact: bool = True
    """False if the pixels are not quite those of the file that it was read from."""

    @property
    def size(self) -> Size:
        return self.pixels.shape[1], self.pixels.shape[0]


def frame_from(image: Image.Image, info: dict[str, Any], options: Mapping[str, Any]) -> Frame:
    """Make a frame of a loaded image's pixels, with metadata from `info`, not `image.info`.

    The save `options` override `info`.
    """
    mode = stored_mode(image)
    metadata = to_metadata(mode, palette_of(image), info, options)
    # The option `duration` is applied later, by `pictures.with_durations`.
    duration = None if "duration" in options else info.get("duration")
    return Frame(to_array(image), mode, metadata, duration)


def image_of(frame: Frame) -> Image.Image:
    image = to_image(frame.pixels, frame.mode, frame.metadata)
    image.info.update(to_info(frame.metadata, frame.mode, 0))
    return image
