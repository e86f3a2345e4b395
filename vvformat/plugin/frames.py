"""Pillow's images and animations as exact pictures."""

import math
import numbers
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

import numpy as np
from PIL import Image, ImageSequence

from vvformat.plugin.info import to_metadata
from vvformat.plugin.pixels import stored_mode, to_array
from vvformat.plugin.quirks import true_info
from vvformat.tree.metadata import Metadata
from vvformat.tree.modes import Array, Mode
from vvformat.tree.picture import Picture
from vvformat.tree.sharing import Sharer
from vvformat.tree.skeleton import Size

FORMATS_WITH_EXTRAS = {"MPO": "pictures", "PSD": "layers"}
"""Their further frames are previews, depth maps or layers, and not more of the image."""


@dataclass(frozen=True)
class Frame:
    pixels: Array
    mode: Mode
    metadata: Metadata
    duration: float | None
    """Milliseconds."""

    @property
    def size(self) -> Size:
        return self.pixels.shape[1], self.pixels.shape[0]


def frame_of(image: Image.Image, options: Mapping[str, Any]) -> Frame:
    """The image's current frame."""
    image.load()  # metadata may follow the pixels, and loading may change the mode
    mode, info = stored_mode(image), true_info(image)
    metadata = to_metadata(image, mode, info, options)
    duration = None if "duration" in options else info.get("duration")  # see `with_durations`
    return Frame(to_array(image), mode, metadata, duration)


def frames_of(image: Image.Image, options: Mapping[str, Any]) -> Iterator[Frame]:
    """All of the image's frames. It is left at the frame where it was."""
    if image.format in FORMATS_WITH_EXTRAS or not getattr(image, "is_animated", False):
        yield frame_of(image, options)
        return
    start = image.tell()
    if start and image.format == "PNG":  # Pillow can rewind an APNG only from its last frame
        image.seek(getattr(image, "n_frames", 1) - 1)
    for current in ImageSequence.Iterator(image):
        if image.format == "GIF" and current.mode == "P":
            # Pillow gives later frames as colours, and frames of one mode can share types.
            yield frame_of(
                current.convert("RGBA" if current.has_transparency_data else "RGB"), options
            )
        else:
            yield frame_of(current, options)
    image.seek(start)


def with_durations(frames: Iterable[Frame], duration: Any) -> Iterator[Frame]:
    """Apply the save option `duration`: None, one number, or a sequence with one for each frame."""
    listed = np.ndim(duration) > 0
    for number, frame in enumerate(frames):
        if listed and number >= len(duration):
            raise ValueError(f"duration has {len(duration)} numbers, but there are more frames")
        given = duration[number] if listed else duration
        yield frame if given is None else replace(frame, duration=given)


def pictures_of(frames: Iterable[Frame]) -> list[Picture]:
    """One picture for each run of frames that are alike in size, mode and look."""
    pictures = []
    for (size, mode, _), run in groupby(frames, _likeness):
        sharer, durations, metadata = Sharer(size, mode), [], None
        for frame in run:
            metadata = metadata or frame.metadata
            sharer.add_frame(frame.pixels)
            durations.append(frame.duration)
        assert metadata is not None
        if any(duration is not None for duration in durations):
            metadata = replace(metadata, durations=tuple(map(_microseconds, durations)))
        pictures.append(Picture(sharer.skeleton(), mode, metadata))
    # Only the first frame of an animation tells how often it loops.
    loop = pictures[0].metadata.loop
    return [replace(each, metadata=replace(each.metadata, loop=loop)) for each in pictures]


def _likeness(frame: Frame) -> tuple[Size, Mode, Metadata]:
    """Remarks that differ are no reason to stop sharing: a run keeps those of its first frame."""
    look = replace(frame.metadata, text=None, comment=None, xmp=None, loop=None)
    return frame.size, frame.mode, look


def _microseconds(milliseconds: float | None) -> int:
    given = milliseconds or 0
    if not isinstance(given, numbers.Real) or not 0 <= float(given) < math.inf:
        raise ValueError(f"duration must be a number of milliseconds, not {milliseconds!r}")
    return round(1000 * float(given))
