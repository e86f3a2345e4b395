"""The interface that every coding implements, and the lookup of codings by name or number."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial
from importlib import import_module
from typing import TYPE_CHECKING, Any, Protocol

from vvformat.budget import Budget
from vvformat.codings.table import CODING_NUMBERS
from vvformat.errors import UPGRADE, VVCError
from vvformat.metadata import Metadata
from vvformat.modes import Mode
from vvformat.ndarrays import Array, np
from vvformat.rectangles import Box, Size, depth_of

if TYPE_CHECKING:
    from vvformat.tree.raster import Raster
    from vvformat.tree.skeleton import Skeleton

Watcher = Callable[[float, int], object]
"""A callback that an encoder may give the share of its work that is done and its bytes so far.

The callback may raise an exception to stop the encoding.
"""


@dataclass(frozen=True)
class Outline:
    """What a part's header says about its pixels."""

    size: Size
    mode: Mode
    frames: int

    @cached_property
    def levels(self) -> int:
        return depth_of(self.size) + 1

    @property
    def area(self) -> int:
        """The number of pixels in all frames together."""
        return self.frames * self.size[0] * self.size[1]


class Decoder(ABC):
    """Decodes the frames of one body. A damaged body raises VVCError."""

    def __init__(self, outline: Outline) -> None:
        self.outline = outline

    @abstractmethod
    def skeleton(self, frames: range) -> Skeleton:
        """Return the tree of these frames, with one root for each."""

    def pixels(self, frame: int) -> Array:
        """Return a frame as (rows, columns[, channels]). Override this if there is a short cut."""
        from vvformat.tree.render import render

        skeleton = self.skeleton(range(frame, frame + 1))
        return render(skeleton, self.outline.mode, (0, 0, *self.outline.size))


class RegionDecoder(Decoder):
    """Decodes a body that holds pixels, of which any region can be had without making a tree."""

    @abstractmethod
    def samples(self, frame: int, box: Box, pixel_bytes: int) -> memoryview:
        """Return the bytes of the pixels inside a box, which the caller may keep and change.

        `pixel_bytes` is the mode's `value_bytes`, or 4 in place of 3. This must not import NumPy.
        """

    def region(self, frame: int, box: Box) -> Array:
        mode, (left, top, right, bottom) = self.outline.mode, box
        samples = np.frombuffer(self.samples(frame, box, mode.value_bytes), mode.dtype)
        return samples.reshape(bottom - top, right - left, *mode.pixel_shape)

    def pixels(self, frame: int) -> Array:
        return self.region(frame, (0, 0, *self.outline.size))

    def skeleton(self, frames: range) -> Skeleton:
        from vvformat.tree.sharing import DrawnRows, share_frames

        size, mode = self.outline.size, self.outline.mode
        drawn = (DrawnRows(partial(self.region, frame), (0, 0, *size), mode) for frame in frames)
        return share_frames(size, mode, drawn)


@dataclass(frozen=True, kw_only=True)
class Body:
    """A payload whose cost is known, but of which nothing has been decoded."""

    types: int
    """Counts against `Limits.types`, to bound memory. A coding that lists types gives their number.

    A coding of pixels must give at least `outline.area // 3`, however short its payload is, because
    `vvformat.read` applies no limit on pixels. The tree of noise has a few times as many. Only if
    `is_read_by_regions` may it give less, and the area is then checked when a tree is made.
    """
    blocks: int
    """The number of blocks that an adaptive model has to split. It counts against `Limits.blocks`,
    to bound time. It is 0 for a coding whose time is proportional to its types."""
    decoder: Callable[[], Decoder]
    """Makes a new decoder, which must never do more work than `types` and `blocks` allow."""
    counts: tuple[int, ...] | None = None
    """The number of types on each level, or None if the body does not state it exactly."""
    coded_bytes: int = 0
    """Roughly how many of the body's bytes could be saved by starting from an album's base."""
    is_read_by_regions: bool = False
    """Whether the decoder is a `RegionDecoder`, and is much better used as one than for a tree."""


class Base(Protocol):
    """A decoded base: the state from which an album's members start. Threads may share one."""

    mode: Mode
    cost: int
    """The amount that the base counts against `Limits.base`."""


class MemberEncoder(Protocol):
    def encode(self, skeleton: Skeleton, room: int) -> bytes | None:
        """Return a body that starts from the base, or None if that needs over `room` bytes."""


@dataclass(frozen=True, kw_only=True)
class BaseSupport:
    """The functions of a coding that can start from an album's base.

    The skeletons that they take must have their values in the base's mode.
    """

    build: Callable[[Sequence[Skeleton], Mode], bytes]
    """Encodes skeletons as the bytes of a base."""
    decode: Callable[[bytes, Budget], Base]
    """Decodes the bytes of a base."""
    encoder: Callable[[Any], MemberEncoder]
    """Makes an encoder of members from the base that `decode` returned."""
    read: Callable[[Outline, Metadata, bytes, Callable[[], Any], Budget], Body]
    """Checks a member's payload, as `Coding.read` does. The fourth argument returns the base, and
    is not called until the body is decoded."""


class Reference(Protocol):
    """A decoded picture of an album, from which others start. Threads may share one."""

    @property
    def mode(self) -> Mode: ...

    @property
    def size(self) -> Size: ...

    @property
    def cost(self) -> int:
        """What it alone counts against `Limits.base`. A unit is about 64 bytes of memory."""

    @property
    def chain(self) -> Sequence[Reference]:
        """This reference, its parent, and so on."""


@dataclass(frozen=True, kw_only=True)
class ReferenceSupport:
    """The functions of a coding whose still pictures can start from an album's references."""

    encode: Callable[[Array, Mode, Any, Sequence[int]], bytes | None]
    """Returns the body of (rows, columns) values in a mode, given a parent or None, and which of
    its `chain` to copy from. It returns None if they do not go together."""
    alias: bytes
    """The body of a part that has just the pixels of its reference."""
    build: Callable[[Size, bytes], bytes]
    """Turns the body of a picture of this size into the bytes of a reference."""
    decode: Callable[[bytes, Any, Budget], Reference]
    """Decodes the bytes of a reference, given its parent or None."""
    read: Callable[[Outline, Metadata, bytes, Callable[[], Any], Budget], Body]
    """Does what `BaseSupport.read` does, with a reference in place of the base."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Coding:
    """One coding's functions and properties. Its module defines this record as `CODING`."""

    name: str
    encode: Callable[[Skeleton, Mode, Watcher], bytes | None]
    """Returns the payload of the body, or None if it gives up because that would be very large."""
    read: Callable[[Outline, bytes, bool], Body]
    """Returns the `Body` of a payload. Checks that the costs don't need may wait for the decoder.

    The flag is True if the payload is truncated and the caller wants whatever can be recovered. It
    may be ignored: if decoding then raises VVCError, the picture is blank.
    """
    encode_raster: Callable[[Raster, Watcher], bytes | None] | None = None
    """Does what `encode` does for pixels that have no tree. Only a coding that has this function
    can hold a deep mode, and its decoder must be a `RegionDecoder`."""
    can_hold: Callable[[Skeleton, Mode], bool] = lambda skeleton, mode: True
    """Returns whether the coding can represent this skeleton. If not, a fallback is used."""
    can_be_named: bool = True
    """Whether users can ask for it by name. If not, it is used only as a fallback."""
    gives_way_on_noise: bool = False
    """Whether a simpler coding takes its place where it saves next to nothing. If not, its
    payload is kept however large it is, unless `encode` gives up."""
    rewards_prediction: bool = False
    """Whether a block is cheap if its neighbours predict it. If not, every type costs the same.
    The lossy encoder chooses its method by this."""
    asks_for_release_1: bool = False
    """Whether naming it asks for a file that every release reads, which has no layer."""
    bases: BaseSupport | None = None
    """The functions for an album's bases, or None if the coding cannot start from one."""
    references: Callable[[], ReferenceSupport] | None = None
    """Returns the functions for an album's references, which are slow to import."""

    @property
    def number(self) -> int:
        return CODING_NUMBERS[self.name]

    def __reduce__(self) -> tuple[Any, ...]:
        return by_name, (self.name,)


@cache
def by_name(name: str) -> Coding:
    """Return the coding with this name, and import its module on first use."""
    coding: Coding = import_module(f"vvformat.codings.{name}").CODING
    return coding


def by_number(number: int) -> Coding:
    for name in CODING_NUMBERS:
        if CODING_NUMBERS[name] == number:
            return by_name(name)
    raise VVCError(f"coding {number} is unknown: {UPGRADE}")
