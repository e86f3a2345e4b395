"""`Image.open` for .vvc."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any, Self

from PIL import Image, ImageFile, ImagePalette

from vvformat.errors import naming, naming_member
from vvformat.file.chunks import TruncatedError
from vvformat.file.drawing import Drawer, FrameSequence
from vvformat.file.reading import (
    Front,
    Part,
    read_front,
    read_parts,
    starts_an_album,
    within_memory,
)
from vvformat.frames.info import to_info
from vvformat.frames.pixels import ALL_BITS, image_from, to_image
from vvformat.frames.stamps import StampedGeotiff, checksum_of, stamp
from vvformat.limits import Limits
from vvformat.metadata import NO_METADATA, ONLY_AN_ARRAY, Metadata
from vvformat.modes import Model
from vvformat.ndarrays import Array
from vvformat.notes import note
from vvformat.plugin import FORMAT

if TYPE_CHECKING:
    from vvformat.plugin.album_frames import AlbumFrames


class VVCImageFile(ImageFile.ImageFile):
    """A .vvc file that Pillow has opened. Only its header and metadata are read until `load`."""

    format = FORMAT
    format_description = "V-variable quadtree image"

    limits = Limits()
    """The limits on reading, which you may assign to. `Image.MAX_IMAGE_PIXELS` replaces
    `pixels`."""

    text: dict[str, str]

    # Pickle and deepcopy rebuild a loaded image without `_open`, so these need defaults.
    _front: Front | None = None
    _sequence: FrameSequence | None = None
    _members: AlbumFrames | None = None
    _member: str | None = None
    """In an album, the name of the member whose frames `_sequence` holds."""
    _first = 0
    """In an album, the number of that member's first frame."""
    _origin: object = None
    """The file's name, for error messages."""
    _place: StampedGeotiff | None = None
    """The current frame's GeoTIFF tags. `load` stamps them with the checksum of the pixels."""
    _truncated = False
    _frame = 0
    _reduce = 0
    """The factor that `draft` chose, or 0 before its first call."""
    _pending = False
    """Whether the current frame has yet to be drawn."""

    def _open(self) -> None:
        assert self.fp is not None
        self._start, self._opening_limits = self.fp.tell(), self.limits
        self._origin = self.filename
        with naming(self.filename):
            if starts_an_album(self.fp):
                from vvformat.plugin.album_frames import AlbumFrames

                self._members = AlbumFrames(self.fp, self.limits)
                self._front = self._members.first_front()
                self._member = self._members.album.index.names[0]
            else:
                self._front = read_front(self.fp, self.limits)
        self._describe(self._front, 0)

    @classmethod
    def _of_member(cls, parts: list[Part], filename: object, name: str) -> Self:
        """Return an album's member as an image with its first frame loaded and no open file."""
        image = cls.__new__(cls)
        Image.Image.__init__(image)
        image.fp, image.filename, image.tile, image.custom_mimetype = None, "", [], None
        image._exclusive_fp, image._origin = False, filename
        image._front, image._sequence, image._member = parts[0].front, FrameSequence(parts), name
        image._describe(parts[0].front, 0)
        image.load()
        return image

    @property
    def n_frames(self) -> int:
        if self._members is not None:
            return self._members.frames
        if self._front is None:
            return 1
        if not self._front.header.more_parts:
            return self._front.header.frames
        return self._read(0).frames

    @property
    def is_animated(self) -> bool:
        if self._members is not None:
            return self._members.frames > 1
        header = self._front and self._front.header
        return bool(header and (header.more_parts or header.frames > 1))

    def tell(self) -> int:
        return self._frame

    def seek(self, frame: int) -> None:
        if frame == self._frame:
            return
        if not 0 <= frame < self.n_frames:
            raise EOFError(f"there is no frame {frame} among the {self.n_frames} of this file")
        sequence = self._read(frame)
        number, within = sequence.locate(frame - self._first)
        front = sequence.parts[number].front
        Image._decompression_bomb_check(front.header.size)
        self._frame = frame
        self._describe(front, within)

    def draft(
        self, mode: str | None, size: tuple[int, int] | None
    ) -> tuple[str, tuple[int, int, float, float]] | None:
        """Load at the smallest power-of-two reduction that is at least `size`. The mode stays."""
        if not self._pending or self._reduce:
            return None
        width, height = self.size
        most = min(width // max(size[0], 1), height // max(size[1], 1)) if size else 1
        self._reduce = 1 << max(0, int(most).bit_length() - 1)
        self._size = -(-width // self._reduce), -(-height // self._reduce)
        return self.mode, (0, 0, width / self._reduce, height / self._reduce)

    def load(self) -> Any:
        if self._pending:
            front, lossless, pixels = self._decode()
            if not self.is_animated:  # Free the decoder before Pillow copies the pixels.
                self._sequence = None
                self._let_go_of_the_file()
            if (layout := front.metadata.array) and layout.form != "values":
                note(ONLY_AN_ARRAY)
            image = self._image_of(pixels, front)
            if image.palette:
                image.load()
            self.im, self.readonly, self._pending = image.im, 0, False
            # The caller may already have called `putpalette`.
            self.palette = self.palette or image.palette
            self.info["lossless"] = lossless
            if self._place is not None:
                self._place.checksum = checksum_of(self)
        return Image.Image.load(self)

    def load_seek(self, position: int) -> None:
        """Do nothing. Having this method makes `ImageFile.Parser` wait for the whole file."""

    def verify(self) -> None:
        """Check every checksum and decode every body, but make no image."""
        frame = 0
        while (self._pending or self.is_animated) and frame < self.n_frames:
            sequence = self._read(frame)
            with naming(self._origin), naming_member(self._member):
                for part in sequence.parts:
                    part.verify()
            frame += sequence.frames
        if self._truncated:
            with naming(self._origin):
                raise TruncatedError("truncated: the file ends before its last part does")

    def __getstate__(self) -> list[Any]:
        return [super().__getstate__(), self.text]

    def __setstate__(self, state: list[Any]) -> None:
        super().__setstate__(state[0])
        self.text = state[1]

    def _describe(self, front: Front, frame: int) -> None:
        """Set the size, mode, info and palette for a frame of a part, and mark it as undrawn."""
        header = front.header
        self._size, self._mode = header.size, header.mode.shown.name
        self._reduce, self._pending, self._exif = 0, True, None
        self.__dict__.pop(ALL_BITS, None)
        self.info = {"lossless": header.lossless}
        if front.metadata is not NO_METADATA:
            self.info.update(to_info(front.metadata, header.mode, frame))
            stamp(self.info, header.size)
        self._place = self.info.get("geotiff")
        if self._members is not None:
            self.info["name"] = self._member
        self.text = dict(front.metadata.text or ())
        self.palette = _palette_of(front.metadata) if header.mode.is_indexed else None

    def _read(self, frame: int) -> FrameSequence:
        """Return the sequence that holds `frame`.

        In an album this reads the frame's member. Any other file is read whole on the first call,
        and then released.
        """
        if self._members is not None:
            return self._read_member(self._members, frame)
        if self._sequence is None:
            if self.fp is None:
                raise ValueError("the file of this image is closed")
            self.fp.seek(self._start)
            with naming(self.filename):
                allowed = ImageFile.LOAD_TRUNCATED_IMAGES
                first = self._front if self.limits is self._opening_limits else None
                parts = read_parts(self.fp, self.limits, allow_truncated=allowed, first=first)
            self._sequence, last = FrameSequence(parts), parts[-1]
            self._truncated = last.cut or last.front.header.more_parts
            self._let_go_of_the_file()
        return self._sequence

    def _let_go_of_the_file(self) -> None:
        if self.fp is not None and self._exclusive_fp:
            self.fp.close()
        self.fp = None

    def _read_member(self, members: AlbumFrames, frame: int) -> FrameSequence:
        number, first = members.locate(frame)
        if self._sequence is None or first != self._first:
            name = members.album.index.names[number]
            with naming(self._origin), naming_member(name):
                self._sequence = FrameSequence(members.album.parts(number))
            self._member, self._first = name, first
        return self._sequence

    def _decode(self) -> tuple[Front, bool, memoryview | Array]:
        """Return the current frame's front, whether it is exact, and its `_pixels_of`."""
        sequence = self._read(self._frame)
        number, within = sequence.locate(self._frame - self._first)
        with naming(self._origin), naming_member(self._member):
            drawer = sequence.drawer(number)
            pixels = _pixels_of(drawer, within, max(self._reduce, 1))
        return drawer.part.front, drawer.part.lossless, pixels

    def _image_of(self, pixels: memoryview | Array, front: Front) -> Image.Image:
        size, mode, metadata = front.header.size, front.header.mode, front.metadata
        if not isinstance(pixels, memoryview):
            return to_image(pixels, mode, metadata, take=True)
        if mode.is_deep:
            setattr(self, ALL_BITS, (mode, metadata, pixels))
            pixels = memoryview(bytearray(pixels)[1::2])
        image = image_from(pixels, size, mode.shown, metadata)
        return image.reduce(self._reduce) if self._reduce > 1 else image


def _pixels_of(drawer: Drawer, frame: int, reduce: int) -> memoryview | Array:
    """Decode a frame, whose size Pillow has checked.

    Return either all its bytes, which Pillow can take and reduce without NumPy, or a reduced array.
    """
    size, mode = drawer.part.front.header.size, drawer.part.front.header.mode
    pillow_can_reduce = mode.can_be_averaged and not (mode.is_wide or mode.has_alpha)
    is_pillows = mode.model is not Model.LAB and (reduce == 1 or pillow_can_reduce or mode.is_deep)
    if drawer.regions and is_pillows:
        pixel_bytes = 4 if mode.is_rgb and not mode.is_deep else mode.value_bytes
        return within_memory(partial(drawer.regions.samples, frame, (0, 0, *size)), pixel_bytes)
    if reduce == 1:
        return drawer.pixels(frame)
    return drawer.view(frame, None, reduce, Limits(pixels=size[0] * size[1]))


def _palette_of(metadata: Metadata) -> ImagePalette.ImagePalette | None:
    if metadata.palette is None:
        return None
    return ImagePalette.ImagePalette("RGBA"[: metadata.palette.channels], metadata.palette.colours)
