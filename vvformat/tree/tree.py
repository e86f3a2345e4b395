"""The public class `Tree`, which checks its arguments and calls the rest of this package."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vvformat.errors import whole_number
from vvformat.limits import Limits
from vvformat.metadata import Metadata
from vvformat.modes import MODES, Mode, mode_named
from vvformat.ndarrays import Array
from vvformat.rectangles import Box, Size, depth_of
from vvformat.tree.array_input import Fitted
from vvformat.tree.code_matrix import from_code_matrix, to_code_matrix
from vvformat.tree.deep import coloured, in_high_bytes, indexed
from vvformat.tree.holes import draw, flattened, pick
from vvformat.tree.picture import Picture
from vvformat.tree.raster import Content, Raster
from vvformat.tree.reduce import reduce_by_averaging, reduce_by_picking
from vvformat.tree.sharing import canonical
from vvformat.tree.skeleton import Skeleton
from vvformat.tree.slicing import shape_of, sliced
from vvformat.tree.thumbnail import thumbnail_png
from vvformat.tree.tiles import share_tiles

MOST_COUNTED = 1 << 24
"""A raster of more pixels is not decoded just to show its counts of types."""

Pixel = Any
"""An int, a float or a tuple of ints, as the mode has it."""


class Tree:
    """An image as a quadtree of shared types. Immutable.

    Get one from `vvformat.encode`, `vvformat.read`, `from_tiles` or `from_code_matrix`.
    """

    def __init__(
        self, picture: Picture | Raster, coding: str | None = None, limits: Limits | None = None
    ) -> None:
        if not isinstance(picture, Picture | Raster):
            raise TypeError(f"get a Tree from vvformat.encode, not from Tree({picture!r:.60})")
        self._source, self._coding, self._limits = picture, coding, limits or Limits()

    @property
    def _picture(self) -> Picture:
        """The picture with all its types. Drawing needs only `_source`, which may cost less."""
        if isinstance(self._source, Raster):
            self._limits.check("types", self._source.area // 3)
            self._source = self._source.whole()
        return self._source

    @property
    def _deep(self) -> Raster | None:
        """The source if it is deep colour, which never becomes a `Picture`."""
        source = self._source
        return source if isinstance(source, Raster) and source.mode.is_deep else None

    def __reduce__(self) -> tuple[Any, ...]:
        source = self._deep.loaded() if self._deep else self._picture
        return Tree, (source, self._coding, self._limits)

    @classmethod
    def from_code_matrix(cls, matrix: ArrayLike) -> "Tree":
        """Return the grey image of the paper's 4V x (levels - n0) matrix. Types count from 1."""
        return cls(Picture(from_code_matrix(np.asarray(matrix)), MODES["L"]))

    @classmethod
    def from_tiles(cls, tiles: ArrayLike, grid: ArrayLike, *, mode: str | None = None) -> "Tree":
        """Return the tree of the map that has `tiles[grid[row, column]]` at each place.

        `tiles` is (n, side, side) or (n, side, side, channels). When the side is a power of two the
        map is never drawn; otherwise it is drawn a strip at a time.
        """
        tiles = np.asarray(tiles)
        if tiles.ndim not in (3, 4) or tiles.shape[1] != tiles.shape[2] or tiles.size == 0:
            raise ValueError(
                f"tiles must have shape (n, side, side[, channels]), not {tiles.shape}"
            )
        fitted = Fitted.of(tiles, tiles.shape[3:], mode)
        if fitted.mode.is_deep:
            raise TypeError(f"tiles cannot have mode {fitted.mode.name}, which no tree holds")
        return cls(Picture(share_tiles(fitted[:], np.asarray(grid), fitted.mode), fitted.mode))

    @property
    def size(self) -> Size:
        """The width and the height, in pixels."""
        return self._source.size

    @property
    def mode(self) -> str:
        """The Pillow mode, or for colour of 16 bits "LA;16", "RGB;16" or "RGBA;16"."""
        return self._source.mode.name

    @property
    def palette(self) -> Array | None:
        """The (256, 4) RGBA colours in mode P, and else None. `palette[render()]` applies them."""
        return self._source.metadata.palette_colours() if self._source.mode.is_indexed else None

    @property
    def counts(self) -> tuple[int, ...]:
        """The number of types on each level, from the root to single pixels."""
        return (indexed(self._deep)[0] if self._deep else self._picture.skeleton).counts

    @property
    def n_frames(self) -> int:
        return self._source.frames

    @property
    def lossless(self) -> bool:
        """Whether the encoder kept every pixel as it was."""
        return self._source.lossless

    @property
    def shape(self) -> tuple[int, ...]:
        """The array shape: ([frames, ]height, width[, channels]). A single frame has no axis."""
        return shape_of(self._source)

    @property
    def ndim(self) -> int:
        return len(self.shape)

    @property
    def dtype(self) -> np.dtype[Any]:
        return self._source.mode.dtype

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, key: Any) -> Any:
        """Index the pixels as NumPy would, drawing only the rows and columns that are selected."""
        return sliced(self._source, key, self._limits)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        if copy is False:
            raise ValueError("a tree has to be drawn, so its pixels cannot be had without a copy")
        return np.asarray(self[...], dtype)

    def _repr_png_(self) -> bytes:
        """Return the thumbnail that a notebook shows."""
        source = self._source
        if isinstance(source, Raster):
            first = source.cropped(0, (0, 0, *self.size))
            source = (in_high_bytes(first) if self._deep else first).whole()
        return thumbnail_png(source)

    def __repr__(self) -> str:
        (width, height), source = self.size, self._source
        is_large = isinstance(source, Raster) and source.area > MOST_COUNTED
        rest = f"frames={source.frames}" if is_large else f"counts={self.counts}"
        return f"<vvformat.Tree {self.mode} {width}x{height} {rest}>"

    def render(
        self,
        box: Sequence[int] | None = None,
        reduce: int = 1,
        frame: int = 0,
        *,
        labels: bool = False,
        limits: Limits | None = None,
    ) -> Array:
        """Return the pixels inside `box` (left, top, right, bottom), `reduce` times smaller.

        `reduce` is a power of two. Each reduced pixel is the mean of its cell, as in
        `Image.reduce`; with `labels`, and always in modes 1 and P, it is the cell's centre pixel.
        `limits` replaces those that the tree was read with, or the default ones.
        """
        picture, frame = self._source, self._checked_frame(frame)
        region = checked_box(box, self.size)
        factor = whole_number("reduce", reduce, least=1)
        if factor & (factor - 1):
            raise ValueError(f"reduce must be a power of two, not {reduce}")
        left, top, right, bottom = region
        area = -((left - right) // factor) * -((top - bottom) // factor)
        (limits or self._limits).check("pixels", area)
        if factor == 1:
            return draw(picture, frame, region)
        if labels or not picture.mode.can_be_averaged:
            return reduce_by_picking(picture, frame, region, factor)
        return reduce_by_averaging(picture, frame, region, factor)

    def pixel(self, x: int, y: int, frame: int = 0) -> Pixel:
        """Return the value at column `x` and row `y`: a number, or a tuple for several channels."""
        x, y = whole_number("x", x), whole_number("y", y)
        if not (0 <= x < self.size[0] and 0 <= y < self.size[1]):
            raise ValueError(f"pixel {x, y} is outside the image of size {self.size}")
        picked = pick(self._source, self._checked_frame(frame), np.array([x]), np.array([y]))
        return _as_python(picked[0])[0]

    def histogram(self, frame: int = 0) -> dict[Pixel, int]:
        """Return the number of pixels that have each value, in order of value."""
        skeleton, pixels = self._listed(self._checked_frame(frame))
        areas: dict[Pixel, int] = {}
        for pixel, area in zip(pixels, skeleton.value_areas(), strict=True):
            if area:
                areas[pixel] = areas.get(pixel, 0) + int(area)
        return dict(sorted(areas.items()))

    def map_values(self, function: Callable[[Pixel], Pixel], *, mode: str | None = None) -> "Tree":
        """Return a tree with `function(pixel)` in place of each pixel.

        The function is called once for each value, and not for each pixel. Give `mode` when the
        results are of another mode, such as colours for labels. The metadata described the old
        values, so it is then dropped, except for the timing.
        """
        old, new_mode = self._source, mode_named(self.mode if mode is None else mode)
        skeleton, pixels = self._listed()
        results = _fit(list(map(function, pixels)), new_mode)
        timing = Metadata(durations=old.metadata.durations, loop=old.metadata.loop)
        metadata = replace(old.metadata, array=None) if new_mode == old.mode else timing
        new: Content = (
            coloured(skeleton, results, new_mode)
            if new_mode.is_deep
            else Picture(canonical(replace(skeleton, values=new_mode.pack(results))), new_mode)
        )
        new = replace(new, metadata=metadata, lossless=old.lossless)
        return Tree(new, self._coding, self._limits)

    def code_matrix(self) -> Array:
        """Return the paper's Code matrix of a square grey image whose side is a power of two."""
        side = 1 << depth_of(self.size)
        if (self.mode, self.size, self.n_frames) != ("L", (side, side), 1) or side == 1:
            raise ValueError(
                "a Code matrix holds one square frame of mode L whose side is 2, 4, 8 and so on, "
                f"not {self.n_frames} of mode {self.mode} and size {self.size}"
            )
        return to_code_matrix(self._pure().skeleton)

    def _pure(self, frame: int | None = None) -> Picture:
        """Return the picture, or one frame of it, with any layer drawn into the tree."""
        return flattened(self._picture, self._limits, frame)

    def _checked_frame(self, frame: int) -> int:
        if not 0 <= whole_number("frame", frame) < self.n_frames:
            raise ValueError(f"frame must be from 0 to {self.n_frames - 1}, not {frame}")
        return int(frame)

    def _listed(self, frame: int | None = None) -> tuple[Skeleton, list[Pixel]]:
        """Return the skeleton of all frames or of one, and the pixel of each of its values."""
        source = self._source
        if isinstance(source, Raster) and frame is not None:
            return Tree(source.cropped(frame, (0, 0, *self.size)), limits=self._limits)._listed()
        if self._deep:
            skeleton, colours = indexed(self._deep)
            return skeleton, _as_python(colours)
        skeleton = self._pure(frame).skeleton
        return skeleton, _as_python(source.mode.unpack(skeleton.values))


def _as_python(pixels: Array) -> list[Pixel]:
    listed: list[Pixel] = pixels.tolist()
    return list(map(tuple, listed)) if pixels.ndim > 1 else listed


def checked_box(box: Sequence[int] | None, size: Size) -> Box:
    width, height = size
    if box is None:
        return 0, 0, width, height
    if len(box) != 4:
        raise ValueError(f"box must be (left, top, right, bottom), not {box!r}")
    left, top, right, bottom = (whole_number("each side of box", side) for side in box)
    if not (0 <= left < right <= width and 0 <= top < bottom <= height):
        raise ValueError(f"box {tuple(box)} is empty or outside the image of size {size}")
    return left, top, right, bottom


def _fit(pixels: list[Pixel], mode: Mode) -> Array:
    """Return the pixels as an array of `mode`. Raise ValueError if one would change to fit."""
    for pixel in pixels:
        if np.shape(pixel) != mode.pixel_shape or np.asarray(pixel).dtype.kind not in "biuf":
            raise ValueError(f"{pixel!r} is not a value of mode {mode.name}")
    given = np.array(pixels)
    with np.errstate(invalid="ignore"):
        fitted = given.astype(mode.dtype)
    if mode.dtype.kind != "f" and len(changed := np.argwhere(fitted != given)):
        raise ValueError(f"{pixels[changed[0, 0]]!r} is not a value of mode {mode.name}")
    return fitted
