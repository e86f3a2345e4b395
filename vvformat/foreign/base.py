"""What each format's module answers, and the answers for a format that has none."""

import io
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import IO, Any

from PIL import Image, ImageSequence

from vvformat.frames.frame import Frame, frame_from, image_of
from vvformat.tree.metadata import Metadata

COMMON_OPTIONS = ("icc_profile", "exif", "xmp", "dpi")
LOSSY_QUALITY = 95
SNIFF_BYTES = 1 << 16

MAY_BE_STRINGS = ("comment", "xmp")
"""Keys of `info` that are bytes as a rule, but that people set to strings."""


@dataclass(frozen=True)
class Abilities:
    modes: tuple[str, ...]
    keys: tuple[str, ...] = ()
    """The modes in which it has a transparent value or a palette with alpha."""
    exif: bool = False
    animation: bool = False
    pages: bool = False
    """Whether its frames may differ in size and mode."""
    quality: bool = False
    exact: bool = True


class Format:
    """Any format, as far as Pillow alone knows it."""

    is_image = True
    """False if Pillow names it but cannot read it by itself, so that folders are not searched."""
    has_palette = False
    """Whether it is a palette image even where Pillow gives it as RGB."""
    extras: str | None = None
    """What its further frames are, if they are not more of the image."""

    def __init__(self, name: str | None) -> None:
        self.name = name

    def is_searched_for(self) -> bool:
        return self.is_image and self.name in Image.OPEN

    def abilities(self) -> Abilities:
        """Pillow's writer is tried on each common mode."""
        return Abilities(tuple(mode for mode in ("1", "L", "RGB", "RGBA") if self._writes(mode)))

    def true_info(self, image: Any) -> dict[str, Any]:
        """A corrected copy of a loaded image's `info`, with its text under the key "text"."""
        text = self.text_of(image)
        # Pillow puts a PNG's text into `info` too, where a key such as "dpi" would mislead.
        info = {key: value for key, value in image.info.items() if isinstance(key, str)}
        info = {
            key: value
            for key, value in info.items()
            if not isinstance(value, str) or (key in MAY_BE_STRINGS and text.get(key) != value)
        }
        return info | {"text": text}

    def text_of(self, image: Image.Image) -> dict[str, str]:
        if image.format is None:  # a copy has lost `text`, but `info` still has the strings
            strings = {
                str(key): value for key, value in image.info.items() if isinstance(value, str)
            }
            return {
                key: strings[key] for key in strings if key not in ("compression", *MAY_BE_STRINGS)
            }
        return dict(getattr(image, "text", {}))

    def frame_of(self, image: Image.Image, options: Mapping[str, Any]) -> Frame:
        """The image's current frame."""
        image.load()  # metadata may follow the pixels, and loading may change the mode
        return frame_from(image, self.true_info(image), options)

    def frames_of(self, image: Image.Image, options: Mapping[str, Any]) -> Iterator[Frame]:
        """All of the image's frames. It is left at the frame where it was."""
        if self.extras or not getattr(image, "is_animated", False):
            yield self.frame_of(image, options)
            return
        start = image.tell()
        for current in self.each_frame(image):
            yield self.frame_of(current, options)
        image.seek(start)

    def each_frame(self, image: Image.Image) -> Iterator[Image.Image]:
        return ImageSequence.Iterator(image)

    def skipped_info(self, stream: IO[bytes]) -> dict[str, Any]:
        """What the file states and Pillow passes over."""
        return {"cicp": None}

    def left_out(self, image: Image.Image) -> Iterator[str]:
        """Notes on what is not kept, though the pixels that are kept are exact."""
        if self.extras and getattr(image, "n_frames", 1) > 1:
            yield f"the extra {self.extras} are left out"
        if len(image.info.get("sizes", ())) > 1:
            yield "only the largest size of the icon is kept"

    def changed_at_opening(self, image: Image.Image, stream: IO[bytes]) -> Iterator[str]:
        """Notes on how Pillow is about to change the samples of an unloaded image."""
        if not image.mode.startswith(("I", "F")) and (depth := self.depth(image, stream)) > 8:
            yield cut_to_8(depth)

    def changed_in_page(self, image: Image.Image, frame: Frame) -> Iterator[str]:
        """The same for the current frame, once loaded."""
        return iter(())

    def depth(self, image: Image.Image, stream: IO[bytes]) -> int:
        tiles = getattr(image, "tile", None) or ()
        return 16 if any(re.search(r";16[BLN]|SGI16", f"{t[0]} {t[3]}") for t in tiles) else 8

    def write(self, frames: Sequence[Frame], quality: float | None) -> bytes:
        """The file of frames that have been adapted to the format."""
        stream = io.BytesIO()
        first, *others = map(self.image_to_write, frames)
        options = {key: first.info[key] for key in COMMON_OPTIONS if key in first.info}
        options |= self.options(frames[0].metadata, quality)
        if others:
            options |= {"save_all": True, "append_images": others, **self.timing(frames)}
        first.save(stream, self.name, **options)
        return stream.getvalue()

    def image_to_write(self, frame: Frame) -> Image.Image:
        return image_of(frame)

    def options(self, metadata: Metadata, quality: float | None) -> dict[str, Any]:
        return {}

    def timing(self, frames: Sequence[Frame]) -> dict[str, Any]:
        loop = frames[0].metadata.loop
        durations = [round(frame.duration or 0) for frame in frames]
        return {"duration": durations, "loop": 1 if loop is None else loop}

    def lost_in_writing(self, frames: Sequence[Frame]) -> Iterator[str]:
        return iter(())

    def _writes(self, mode: str) -> bool:
        try:
            Image.new(mode, (16, 16)).save(io.BytesIO(), self.name)
        except (OSError, ValueError):
            return False
        return True


def lossy_options(quality: float | None) -> dict[str, Any]:
    return {"quality": LOSSY_QUALITY if quality is None else round(quality), "subsampling": "4:4:4"}


def without_timing(image: Image.Image, info: dict[str, Any]) -> dict[str, Any]:
    """Pillow gives some still images a duration and a loop count."""
    if getattr(image, "is_animated", False):
        return info
    return {key: value for key, value in info.items() if key not in ("loop", "duration")}


def cut_to_8(depth: int) -> str:
    return f"Pillow reads only 8 of the {depth} bits of each sample"


def start_of(stream: IO[bytes]) -> bytes:
    position = stream.tell()
    stream.seek(0)
    start = stream.read(SNIFF_BYTES)
    stream.seek(position)
    return start
