"""What a coding has to say about itself, and what it gives to a reader."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from importlib import import_module
from typing import Any, Protocol

from vvformat.budget import Budget
from vvformat.codings.table import NUMBERS
from vvformat.errors import UPGRADE, VVCError
from vvformat.metadata import Metadata
from vvformat.modes import Mode
from vvformat.ndarrays import Array
from vvformat.rectangles import Size, depth_of
from vvformat.tree.render import render
from vvformat.tree.skeleton import Skeleton

Watcher = Callable[[float, int], object]
"""An encoder may call this with the share of its work that is done, and the bytes written so far.

It may raise, to end the work.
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
        """The pixels of all frames together."""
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
        skeleton = self.skeleton(range(frame, frame + 1))
        return render(skeleton, self.outline.mode, (0, 0, *self.outline.size))


@dataclass(frozen=True, kw_only=True)
class Body:
    """A payload whose cost is known, but of which nothing has been decoded."""

    types: int
    """What counts against the limit on types, which bounds memory: the most that its tree has."""
    blocks: int
    """What counts against the limit on blocks, which bounds time: the 4x4 blocks that an adaptive
    model has to decode. It is 0 for a coding whose time simply follows its types."""
    decoder: Callable[[], Decoder]
    """Makes a new decoder. That must never do more work than the two costs allow."""
    counts: tuple[int, ...] | None = None
    """The types on each level, if the body states them truly."""
    coded_bytes: int = 0
    """About how many of its bytes a base could save."""


class Base(Protocol):
    """Pictures of an album, decoded, from which its members can start. Threads may share one."""

    mode: Mode
    cost: int
    """What it counts against the limit on bases."""


class MemberEncoder(Protocol):
    def encode(self, skeleton: Skeleton, room: int) -> bytes | None:
        """Return a body that starts from the base, or None if that needs over `room` bytes."""


@dataclass(frozen=True, kw_only=True)
class BaseSupport:
    """How a coding starts from an album's base. Skeletons have their values in the base's mode."""

    build: Callable[[Sequence[Skeleton], Mode], bytes]
    decode: Callable[[bytes, Budget], Base]
    encoder: Callable[[Any], MemberEncoder]
    """It is given what `decode` returned."""
    read: Callable[[Outline, Metadata, bytes, Callable[[], Any], Budget], Body]
    """As `Coding.read`. The fourth argument gives the base, and is called only to decode."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Coding:
    name: str
    encode: Callable[[Skeleton, Mode, Watcher], bytes | None]
    """Returns the payload of the body. It may give up, with None, if that would be very large."""
    read: Callable[[Outline, bytes, bool], Body]
    """Checks a payload. The flag says that the file ends inside it, and that whatever can be saved
    is wanted; if decoding then raises VVCError, the picture is blank."""
    can_hold: Callable[[Skeleton, Mode], bool] = lambda skeleton, mode: True
    can_be_named: bool = True
    """Whether users can ask for it. If not, it is only ever fallen back on."""
    gives_way_on_noise: bool = False
    """Whether a simpler coding takes its place where it saves next to nothing."""
    rewards_prediction: bool = False
    """Whether a block is cheap if its neighbours predict it. If not, every type costs the same.
    The lossy encoder chooses its method by this."""
    asks_for_release_1: bool = False
    """Whether naming it asks for a file that every release reads, which has no layer."""
    bases: BaseSupport | None = None

    @property
    def number(self) -> int:
        return NUMBERS[self.name]

    def __reduce__(self) -> tuple[Any, ...]:
        return by_name, (self.name,)


@cache
def by_name(name: str) -> Coding:
    """A coding's module is imported only when a file or a caller needs it."""
    coding: Coding = import_module(f"vvformat.codings.{name}").CODING
    return coding


def by_number(number: int) -> Coding:
    for name in NUMBERS:
        if NUMBERS[name] == number:
            return by_name(name)
    raise VVCError(f"coding {number} is unknown: {UPGRADE}")
