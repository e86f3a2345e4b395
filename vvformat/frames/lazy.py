"""Frames that are made when they are asked for, so that a long animation need not fit in memory."""

from collections.abc import Callable, Iterator, Sequence
from typing import overload

from PIL import Image

from vvformat.frames.frame import Frame
from vvformat.frames.pixels import to_image


class LazyFrames(Sequence[Frame]):
    """A sequence that makes each frame on demand, and caches only the latest one."""

    def __init__(self, count: int, make: Callable[[int], Frame]) -> None:
        self._numbers, self._make = range(count), make
        self._latest: tuple[int, Frame] | None = None

    def __len__(self) -> int:
        return len(self._numbers)

    @overload
    def __getitem__(self, index: int) -> Frame: ...
    @overload
    def __getitem__(self, index: slice) -> "LazyFrames": ...
    def __getitem__(self, index: int | slice) -> "Frame | LazyFrames":
        if isinstance(index, slice):
            numbers = self._numbers[index]
            return LazyFrames(len(numbers), lambda place: self[numbers[place]])
        number = self._numbers[index]
        if self._latest is None or self._latest[0] != number:
            # The old frame is freed before the new one is made.
            self._latest = None
            self._latest = number, self._make(number)
        return self._latest[1]

    def __iter__(self) -> Iterator[Frame]:
        """Iterate by count, since `Sequence` would mistake an IndexError in `make` for the end."""
        return map(self.__getitem__, self._numbers)


def mapped(function: Callable[[Frame], Frame], frames: Sequence[Frame]) -> LazyFrames:
    return LazyFrames(len(frames), lambda number: function(frames[number]))


class Flipbook(Image.Image):
    """Presents frames of one size and mode as a seekable image, for Pillow's animation writers."""

    def __init__(self, frames: Sequence[Frame]) -> None:
        super().__init__()
        self._frames, self.n_frames, self.is_animated = frames, len(frames), len(frames) > 1
        self.seek(0)

    def seek(self, frame: int) -> None:
        if frame >= self.n_frames:
            raise EOFError
        shown = self._frames[frame]
        image = to_image(shown.pixels, shown.mode, shown.metadata)
        self.im, self._mode, self._size, self._frame = image.im, image.mode, image.size, frame

    def tell(self) -> int:
        return self._frame
