"""The `Format` base class, whose default methods handle a format with Pillow alone."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from typing import IO, Any

import numpy as np
from construct import ConstructError
from PIL import Image, ImageSequence

from vvformat.foreign.decoding import encoded, load, opened
from vvformat.foreign.reopening import file_behind, is_animated, is_the_same, same_pixels
from vvformat.foreign.reporting import changed, cut_to_8
from vvformat.frames.adapting import deepened
from vvformat.frames.edits import after_edits
from vvformat.frames.frame import Frame, frame_from, image_of
from vvformat.frames.pixels import ALL_BITS, to_image
from vvformat.limits import NO_LIMITS, Limits
from vvformat.metadata import Metadata
from vvformat.modes import MODES
from vvformat.notes import collecting, note

COMMON_OPTIONS = ("icc_profile", "exif", "xmp", "dpi")
LOSSY_QUALITY = 95
"""The quality used for a format that cannot be exact, if the user gives none."""

MAY_BE_STRINGS = ("comment", "xmp")
"""Keys of `info` whose values are normally bytes, but that callers also set to strings."""

Info = dict[str, Any]


@dataclass(frozen=True)
class Abilities:
    """What a format can hold. Which metadata it keeps is seen by reading the file back."""

    modes: tuple[str, ...]
    keys: tuple[str, ...] = ()
    """The modes in which the format can have a transparent value, or a palette with alpha."""
    orientation: bool = False
    """Whether the format can record an orientation. If not, the pixels are turned first."""
    animation: bool = False
    pages: bool = False
    """Whether the format holds several frames that may differ in size and mode."""
    quality: bool = False
    """Whether the format's writer takes a quality."""
    exact: bool = True
    """Whether the format can be written without loss."""


@dataclass(frozen=True)
class Request:
    """How a file is to be written."""

    extension: str
    quality: float | None = None
    """The quality from 0 to 100, or None to write exact pixels if the format can."""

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
    """Reads and writes one format. This base class relies on Pillow alone.

    A subclass that parses its container must warn of each part of the file that it drops, unless
    that part is known not to matter. It must mark a frame as not exact if the pixels differ from
    those that the file holds.
    """

    signature: re.Pattern[bytes] | None = None
    """Matches the start of the format's files. If it is None, Pillow has to recognise them."""
    has_palette = False
    """Whether every file of the format is a palette image, even if Pillow gives it as RGB."""
    holds_measurements = False
    """Whether an exact file of the format is taken for a measurement, however it looks."""
    holds_arrays = False
    """Whether its files are arrays of any shape, as `npy.ArrayHeader` reads them."""
    has_frames = True
    """False if frames after the first are previews, depth maps or layers, which are not read."""

    extension: str | None = None
    """The extension of a format that Pillow does not know, and that needs no plugin."""
    plugin: Plugin | None = None
    """The package that decodes the format, if Pillow cannot."""

    def __init__(self, name: str) -> None:
        self.name = name

    # Reading files

    def is_readable(self) -> bool:
        if self.plugin:
            return self.plugin.is_installed()
        return self.signature is not None or self.name in Image.OPEN

    def is_lossy(self, file: IO[bytes] | None) -> bool:
        """Return whether all of the file's pixels have been through a lossy codec.

        `file` is None if the file is no longer available.
        """
        return False

    def read(self, file: IO[bytes], limits: Limits) -> Iterator[Frame]:
        """Return an iterator over the file's frames, with their metadata."""
        note(
            f"only what Pillow reads of a {self.name} file is kept, and nothing else is looked for"
        )
        return self.read_by_pillow(opened(file, self.name, limits), limits)

    def read_by_pillow(self, image: Image.Image, limits: Limits) -> Iterator[Frame]:
        """Yield an opened image's frames, marked as not exact if Pillow drops any of their bits."""
        # Pillow's decoder names and raw modes reveal samples of 16 bits and ignored fourth bytes.
        tiles = getattr(image, "tile", None) or ()
        layouts = " ".join(f"{tile[0]} {tile[3]}" for tile in tiles)
        deep, padded = re.search(r";16[BLN]|SGI16", layouts), re.search(r"(RGB|BGR)X", layouts)
        for current in self.each_frame(image):
            limits.check("pixels", current.width * current.height)
            frame = frame_from(load(current), self.corrected_info(current), {})
            if deep and frame.mode.dtype.itemsize == 1:
                frame = changed(frame, cut_to_8(16))
            yield changed(frame, "only 3 of each pixel's 4 bytes are kept") if padded else frame

    # Images that the caller has opened with Pillow

    def corrected_info(self, image: Image.Image) -> Info:
        """Return a corrected copy of a loaded image's `info`, with its text under the key "text".

        The image may have been pickled or copied, in which case `info` is all that is left of its
        file.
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
        """Return the image's current frame, with the save `options` applied to its metadata."""
        image.load()  # Metadata may follow the pixels, and loading may change the mode.
        info = self.corrected_info(image)
        frame = frame_from(image, info, options)
        frame = after_edits(frame, image, info, options, partial(self._is_as_opened, image))
        return self._with_all_bits(frame, image, options)

    def has_deep_colour(self, file: IO[bytes]) -> bool:
        """Return whether `read` gives colour of 16 bits, of which Pillow keeps only 8."""
        return False

    def _with_all_bits(self, frame: Frame, image: Image.Image, options: Mapping[str, Any]) -> Frame:
        """Return the frame in deep colour, if the image shows an unchanged frame of such a file."""
        if known := getattr(image, ALL_BITS, None):
            mode, metadata, data = known
            pixels = np.frombuffer(data, mode.dtype)
            if pixels.size != frame.pixels.size:
                return frame
            deep = Frame(pixels.reshape(frame.pixels.shape), mode, metadata, None)
        elif (found := self._deep_frame_behind(image)) is not None:
            deep = found
        else:
            return frame
        return deepened(frame, deep, keeps_key="transparency" not in options)

    def _deep_frame_behind(self, image: Image.Image) -> Frame | None:
        if not image.format:
            return None
        with file_behind(image) as file, suppress(ValueError, ConstructError):
            if not (file and self.has_deep_colour(file)):
                return None
            if is_animated(image):
                note(f"{cut_to_8(16)}, as Pillow reads them; vvconvert keeps them all")
                return None
            with collecting():
                return next(self.read(file, NO_LIMITS))
        return None

    def is_file_of(self, image: Image.Image, file: IO[bytes] | None) -> bool:
        """Return whether a file from `file_behind` is still the one that the image came from."""
        return file is not None and is_the_same(image, file, self.agree)

    def agree(self, image: Image.Image, reopened: Image.Image) -> bool:
        """Return whether `reopened`, which was just opened, is the same picture as `image`."""
        return same_pixels(image, reopened)

    def _is_as_opened(self, image: Image.Image) -> bool:
        """Return whether the image still has the pixels of the file that it was opened from."""
        with file_behind(image) as file:
            return file is not None and is_the_same(image, file, same_pixels)

    def each_frame(self, image: Image.Image) -> Iterator[Image.Image]:
        """Yield the image at each of its frames in turn, and then seek back to where it was."""
        if not (self.has_frames and is_animated(image)):
            yield image
            return
        start = image.tell()
        yield from ImageSequence.Iterator(image)
        image.seek(start)

    # Writing

    def is_writable(self) -> bool:
        return self.name in Image.SAVE

    def abilities(self) -> Abilities:
        """Return what the format can hold. By default, Pillow's writer is tried on each mode."""
        common = [mode for mode in ("1", "L", "RGB", "RGBA") if self._trial(mode) is not None]
        others = [mode for mode in ("LA", "CMYK", "I;16", "I", "F") if self._trial(mode)]
        return Abilities((*common, *others))

    def write(self, frames: Sequence[Frame], request: Request) -> bytes:
        """Return the bytes of a file. The frames must have been adapted to `abilities`."""
        image = image_of(frames[0])
        options = {key: image.info[key] for key in COMMON_OPTIONS if key in image.info}
        return encoded(image, self.name, request.extension, **options)

    def write_to(self, file: IO[bytes], frames: Sequence[Frame], request: Request) -> None:
        """Write to an empty, seekable file. Override this to hold only one frame at a time."""
        file.write(self.write(frames, request))

    def read_back(
        self, file: IO[bytes], frames: Sequence[Frame], request: Request
    ) -> Iterator[Frame] | None:
        """Return the frames in a file that was written from `frames`, or None if unreadable."""
        return self.read(file, NO_LIMITS) if self.is_readable() else None

    def _trial(self, mode: str) -> bool | None:
        """Return whether a test image in this mode reads back unchanged, or None if unwritable."""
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
    """Return the text entries of `info`. A copy of a PNG image has these, but has lost `text`."""
    strings = {str(key): value for key, value in image.info.items() if isinstance(value, str)}
    return {key: strings[key] for key in strings if key not in ("compression", *MAY_BE_STRINGS)}


def without_timing(image: Image.Image, info: Info) -> Info:
    """Remove the duration and the loop count, which Pillow gives to some still images too."""
    if is_animated(image):
        return info
    return {key: value for key, value in info.items() if key not in ("loop", "duration")}
