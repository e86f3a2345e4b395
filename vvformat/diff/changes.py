"""Pair the pictures of two sides, and say how each pair differs."""

import posixpath
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Literal

from vvformat.convert.equivalence import differing_fields
from vvformat.convert.jobs import reason_for
from vvformat.diff.pixels import pixel_difference
from vvformat.diff.sides import NamedPicture, Side
from vvformat.foreign import extensions
from vvformat.frames.exif import orientation_of
from vvformat.frames.frame import Frame
from vvformat.frames.turning import upright
from vvformat.ndarrays import Array
from vvformat.notes import collecting, losses
from vvformat.rectangles import Box, Size
from vvformat.threads import thread_count

Kind = Literal["same", "added", "removed", "changed", "metadata", "failed"]
Pair = tuple[NamedPicture | None, NamedPicture | None]
Illustrator = Callable[[Frame | None, Frame | None, Array | None], dict[str, bytes]]
"""Makes pictures for a report of the old frame, the new one and the mask of what differs."""

SAME_DURATION = 0.5
"""Durations count as equal within so many milliseconds."""


@dataclass
class Change:
    """How one picture differs. `vvdiff --json` prints these fields, except `illustrations`."""

    name: str
    status: Kind = "same"
    pixels: int = 0
    """How many pixels differ, in all the frames that both have."""
    box: Box | None = None
    """Where they are: left, top, right and bottom."""
    largest: float = 0
    """The most by which a sample differs."""
    first_frame: int | None = None
    """The first frame whose pixels differ."""
    sizes: tuple[Size, Size] | None = None
    """The old size and the new, if they differ."""
    frames: tuple[int, int] | None = None
    """The old number of frames and the new."""
    metadata: list[str] = field(default_factory=list)
    """What differs other than the pixels."""
    reason: str | None = None
    """Why it failed."""
    illustrations: dict[str, bytes] = field(default_factory=dict)


class _UnreadableError(Exception):
    """The message names the picture and the cause."""


@dataclass(frozen=True, kw_only=True)
class Differ:
    tolerance: float = 0
    ignores_metadata: bool = False
    illustrate: Illustrator | None = None

    def changes(self, old: Side, new: Side) -> Iterator[Change]:
        """Yield what cannot be listed, and then a change for each name, in order."""
        for path, reason in (*old.unread, *new.unread):
            yield Change(path, "failed", reason=f"{path}: {reason}")
        pool = ThreadPoolExecutor(thread_count())
        try:
            yield from pool.map(lambda pair: self.change(*pair), _pairs(old, new))
        finally:
            pool.shutdown(cancel_futures=True)

    def change(self, old: NamedPicture | None, new: NamedPicture | None) -> Change:
        only = new or old
        assert only is not None
        try:
            with collecting():
                if old and new:
                    return self._compared(old, new)
                return self._unpaired(only, is_new=new is not None)
        except _UnreadableError as error:
            return Change(only.name, "failed", reason=str(error))
        except MemoryError as error:
            return Change(only.name, "failed", reason=f"{only.source}: {reason_for(error)}")

    def _unpaired(self, picture: NamedPicture, *, is_new: bool) -> Change:
        change = Change(picture.name, "added" if is_new else "removed")
        if self.illustrate:
            # It is added or removed whether or not it can be shown.
            with suppress(_UnreadableError, StopIteration):
                frame = upright(next(_frames_of(picture)))
                before, after = (None, frame) if is_new else (frame, None)
                change.illustrations = self.illustrate(before, after, None)
        return change

    def _compared(self, old: NamedPicture, new: NamedPicture) -> Change:
        change, counts = Change(new.name), [0, 0]
        if _fingerprint_of(old) == _fingerprint_of(new):
            return change
        for before, after in zip_longest(_frames_of(old), _frames_of(new)):
            if before and after:
                self._add_frame(change, counts[0], before, after)
            counts = [counts[0] + bool(before), counts[1] + bool(after)]
        change.frames = counts[0], counts[1]
        if max(counts) == 1:  # A still picture neither lasts nor repeats.
            change.metadata = [name for name in change.metadata if name not in ("duration", "loop")]
        if change.pixels or counts[0] != counts[1]:
            change.status = "changed"
        elif unread := losses():
            cause = f"they may differ in what cannot be read: {'; '.join(unread)}"
            raise _UnreadableError(f"{old.source} and {new.source}: {cause}")
        elif change.metadata:
            change.status = "metadata"
        return change

    def _add_frame(self, change: Change, number: int, old: Frame, new: Frame) -> None:
        names = [] if self.ignores_metadata else _metadata_changes(old, new)
        is_turned = orientation_of(old.metadata) != orientation_of(new.metadata)
        if is_turned and not pixel_difference(old, new, self.tolerance).count:
            names += ["orientation"] * (not self.ignores_metadata)
        else:
            old, new = upright(old), upright(new)
            if (found := pixel_difference(old, new, self.tolerance)).count:
                boxes = list(zip(found.box, change.box or found.box, strict=True))
                change.box = min(boxes[0]), min(boxes[1]), max(boxes[2]), max(boxes[3])
                change.pixels += found.count
                change.largest = max(change.largest, found.largest)
                if change.first_frame is None:
                    change.first_frame = number
                    if self.illustrate:
                        change.illustrations = self.illustrate(old, new, found.mask)
            if old.size != new.size:
                change.sizes = change.sizes or (old.size, new.size)
        change.metadata += [name for name in names if name not in change.metadata]


def _pairs(old: Side, new: Side) -> list[Pair]:
    """Pair the pictures by their names or, where that leaves one on each side, by their stems."""
    if old.is_single and new.is_single:
        return list(zip(old.pictures.values(), new.pictures.values(), strict=True))
    known = extensions()
    pairs: dict[str, Pair] = {}
    only_old, only_new = (defaultdict[str, list[str]](list) for _ in range(2))
    for name in old.pictures.keys() | new.pictures.keys():
        pairs[name] = old.pictures.get(name), new.pictures.get(name)
        if not all(pairs[name]):
            stem, extension = posixpath.splitext(name)
            by_stem = only_new if name in new.pictures else only_old
            by_stem[stem if extension.lower() in known else name].append(name)
    for stem, removed in only_old.items():
        if len(removed) == len(added := only_new[stem]) == 1:
            pairs[added[0]] = pairs.pop(removed[0])[0], pairs[added[0]][1]
    listed = [pairs[name] for name in sorted(pairs)]
    # One picture is compared with its namesake in a collection, and not with all the rest.
    return [
        pair for pair in listed if (pair[0] or not old.is_single) and (pair[1] or not new.is_single)
    ]


@contextmanager
def _reading(picture: NamedPicture) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # Pillow's readers raise almost anything on a bad file.
        raise _UnreadableError(f"{picture.source}: {reason_for(error)}") from error


def _fingerprint_of(picture: NamedPicture) -> object:
    with _reading(picture):
        return picture.fingerprint()


def _frames_of(picture: NamedPicture) -> Iterator[Frame]:
    with _reading(picture):
        yield from picture.frames()


def _metadata_changes(old: Frame, new: Frame) -> list[str]:
    names = ["mode"] * (old.mode is not new.mode)
    if abs((old.duration or 0) - (new.duration or 0)) >= SAME_DURATION:
        names.append("duration")
    return names if old.metadata == new.metadata else names + differing_fields(old, new)
