"""The questions that each format's module answers, and the answers for a format that has none."""

import io
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from typing import IO, Any

import numpy as np
from PIL import Image, ImageSequence

from vvformat.foreign.decoding import encoded, load, opened
from vvformat.foreign.reopening import file_behind, is_animated, is_the_same, same_pixels
from vvformat.foreign.reporting import changed, cut_to_8
from vvformat.frames.edits import after_edits
from vvformat.frames.frame import Frame, frame_from, image_of
from vvformat.frames.pixels import to_image
from vvformat.limits import NO_LIMITS, Limits
from vvformat.metadata import Metadata
from vvformat.modes import MODES
from vvformat.notes import note

COMMON_OPTIONS = ("icc_profile", "exif", "xmp", "dpi")
LOSSY_QUALITY = 95
"""For a format that cannot be exact, where no quality is asked for."""

MAY_BE_STRINGS = ("comment", "xmp")
"""Keys of `info` that are bytes as a rule, but that people set to strings."""

Info = dict[str, Any]


@dataclass(frozen=True)
class Abilities:
    """What a format can hold. Which metadata it keeps is seen by reading the file back."""

    modes: tuple[str, ...]
    keys: tuple[str, ...] = ()
    """The modes in which it has a transparent value or a palette with alpha."""
    orientation: bool = False
    """Whether it can say how its pixels are to be turned. Otherwise they are turned first."""
    animation: bool = False
    pages: bool = False
    """Whether its frames may differ in size and mode."""
    quality: bool = False
    exact: bool = True


@dataclass(frozen=True)
class Request:
    """How a file is to be written."""

    extension: str
    quality: float | None = None
    """None asks for the exact pixels, as far as the format has them."""

    @property
    def lossy_quality(self) -> int:
        return LOSSY_QUALITY if self.quality is None else round(self.quality)


@dataclass(frozen=True)
class Plugin:
    """An optional package that decodes a format."""

    module: str
    extra: str
    """The extra of vvformat that installs it."""
    title: str
    extensions: tuple[str, ...]

    @property
    def advice(self) -> str:
        return f"to read {self.title}, install vvformat's extra {self.extra!r}"

    def is_installed(self) -> bool:
        return find_spec(self.module) is not None

    def imported(self) -> Any:
        try:
            return import_module(self.module)
        except ImportError as error:
            raise ValueError(self.advice) from error


class Format:
    """Any format, as far as Pillow alone knows it.

    A subclass that walks its container reports, with a note, each part that is neither carried nor
    known not to matter. A frame that is not what the file holds is marked as not exact.
    """

    signature: re.Pattern[bytes] | None = None
    """How its files start. Without one, Pillow has to recognise them."""
    has_palette = False
    """Whether it is a palette image even where Pillow gives it as RGB."""
    has_frames = True
    """False if its further frames are previews, depth maps or layers, and not more of the image."""

    plugin: Plugin | None = None
    """The package that decodes it, if Pillow cannot."""

    def __init__(self, name: str) -> None:
        self.name = name

    # Files

    def is_readable(self) -> bool:
        if self.plugin:
            return self.plugin.is_installed()
        return self.signature is not None or self.name in Image.OPEN

    def is_lossy(self, file: IO[bytes] | None) -> bool:
        """Whether all of the file's pixels have been through a lossy codec. It may be gone."""
        return False

    def read(self, file: IO[bytes], limits: Limits) -> Iterator[Frame]:
        """The frames that the file states."""
        note(
            f"only what Pillow reads of a {self.name} file is kept, and nothing else is looked for"
        )
        return self.read_by_pillow(opened(file, self.name, limits), limits)

    def read_by_pillow(self, image: Image.Image, limits: Limits) -> Iterator[Frame]:
        tiles = getattr(image, "tile", None) or ()
        layouts = " ".join(f"{tile[0]} {tile[3]}" for tile in tiles)
        deep, padded = re.search(r";16[BLN]|SGI16", layouts), re.search(r"(RGB|BGR)X", layouts)
        for current in self.each_frame(image):
            limits.check("pixels", current.width * current.height)
            frame = frame_from(load(current), self.true_info(current), {})
            if deep and frame.mode.dtype.itemsize == 1:
                frame = changed(frame, cut_to_8(16))
            yield changed(frame, "only 3 of each pixel's 4 bytes are kept") if padded else frame

    # Images that the caller has opened with Pillow

    def true_info(self, image: Image.Image) -> Info:
        """A corrected copy of a loaded image's `info`, with its text under the key "text".

        The image may have been pickled or copied, and then has nothing else of its file.
        """
        strings = {key: value for key, value in image.info.items() if isinstance(value, str)}
        text = self.text_of(image)
        # Pillow puts a PNG's text into `info` too, where a key such as "dpi" would mislead.
        return {
            key: value
            for key, value in image.info.items()
            if isinstance(key, str)
            and (key not in strings or (key in MAY_BE_STRINGS and text.get(key) != value))
        } | {"text": text}

    def text_of(self, image: Image.Image) -> dict[str, str]:
        return dict(getattr(image, "text", {})) if image.format else strings_in(image)

    def frame_of(self, image: Image.Image, options: Mapping[str, Any]) -> Frame:
        """The image's current frame."""
        image.load()  # metadata may follow the pixels, and loading may change the mode
        info = self.true_info(image)
        frame = frame_from(image, info, options)
        return after_edits(frame, image, info, options, partial(self._is_as_opened, image))

    def is_file_of(self, image: Image.Image, file: IO[bytes] | None) -> bool:
        """Return whether a file from `file_behind` is still the one that the image came from."""
        return file is not None and is_the_same(image, file, self.agree)

    def agree(self, image: Image.Image, reopened: Image.Image) -> bool:
        """Return whether a file that was just opened shows that it is the loaded image's own."""
        return same_pixels(image, reopened)

    def _is_as_opened(self, image: Image.Image) -> bool:
        with file_behind(image) as file:
            return file is not None and is_the_same(image, file, same_pixels)

    def each_frame(self, image: Image.Image) -> Iterator[Image.Image]:
        """The image at each of its frames. It is left at the one where it was."""
        if not (self.has_frames and is_animated(image)):
            yield image
            return
        start = image.tell()
        yield from ImageSequence.Iterator(image)
        image.seek(start)

    # Writing

    def abilities(self) -> Abilities:
        """Pillow's writer is tried on each mode."""
        common = [mode for mode in ("1", "L", "RGB", "RGBA") if self._trial(mode) is not None]
        others = [mode for mode in ("LA", "CMYK", "I;16", "I", "F") if self._trial(mode)]
        return Abilities((*common, *others))

    def write(self, frames: Sequence[Frame], request: Request) -> bytes:
        """The file of frames that have been adapted to its abilities."""
        image = image_of(frames[0])
        options = {key: image.info[key] for key in COMMON_OPTIONS if key in image.info}
        return encoded(image, self.name, request.extension, **options)

    def read_back(
        self, data: bytes, frames: Sequence[Frame], request: Request
    ) -> Iterator[Frame] | None:
        """What a file holds that was just written from `frames`, or None if that is unknown."""
        if not self.is_readable():
            return None
        return self.read(io.BytesIO(data), NO_LIMITS)

    def _trial(self, mode: str) -> bool | None:
        """Whether values of this mode come back as they were; None if it cannot be written."""
        found = MODES[mode]
        numbers = np.arange(256, dtype=np.uint32).reshape(16, 16) * 0x43_4321
        values = found.unpack((numbers & 1 if mode == "1" else numbers).astype(np.uint32))
        image = to_image(values, found, Metadata())
        try:
            data = encoded(image, self.name)
        except (OSError, ValueError):
            return None
        try:
            back = opened(data, self.name, Limits())
            return back.mode == mode and np.array_equal(np.asarray(back), values)
        except (OSError, ValueError):
            return False


def strings_in(image: Image.Image) -> dict[str, str]:
    """A copy has lost a PNG's `text`, but its `info` still has the strings."""
    strings = {str(key): value for key, value in image.info.items() if isinstance(value, str)}
    return {key: strings[key] for key in strings if key not in ("compression", *MAY_BE_STRINGS)}


def without_timing(image: Image.Image, info: Info) -> Info:
    """Pillow gives some still images a duration and a loop count."""
    if is_animated(image):
        return info
    return {key: value for key, value in info.items() if key not in ("loop", "duration")}
