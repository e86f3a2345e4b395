"""Joins the encoder to the file, so that neither has to know the other."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from vvformat import codings
from vvformat.codings import Watcher
from vvformat.compilation import COMPILED
from vvformat.encoder.default import Source
from vvformat.encoder.goals import by_default, meet_goal
from vvformat.encoder.options import Options
from vvformat.file.reading import warn_if_over_limits
from vvformat.file.writing import asks_for_release_1, build_file, encode_part
from vvformat.limits import NO_LIMITS, Limits
from vvformat.notes import note_loss
from vvformat.threads import thread_count
from vvformat.tree.deep import CUT_TO_8, in_high_bytes
from vvformat.tree.holes import flattened
from vvformat.tree.picture import Picture, Pictures
from vvformat.tree.raster import Content, Contents

APPROXIMATING_SHARE = 0.7
"""The share of the reported progress that choosing a lossy tree takes."""
ALWAYS_WITHIN_LIMITS = 1 << 15
"""A file with at most this many bytes and this many pixels cannot exceed a default limit."""


class Compressor:
    """Turns one image's exact pictures into a file, and reports the progress.

    It also implements `FileSizer`, through which the encoder learns the size of each attempt.
    """

    def __init__(
        self, options: Options, coding: object, *, for_album: bool = False, as_trees: bool = False
    ) -> None:
        """With `as_trees` the default is a coding of trees, as it is for an album's animations."""
        self._for_album, self._as_trees = for_album, as_trees
        self._options, chosen = options, codings.choose(coding)
        self.coding = None if coding is None and options.v is None else chosen.name
        """The name of the coding that was asked for, or None. Giving `v` counts as asking for the
        default coding, because it too calls for a file that every release can read."""
        self.rewards_prediction = chosen.rewards_prediction
        self._is_pure = asks_for_release_1(self.coding)
        self.allows_layer = not self._is_pure and (COMPILED or coding is not None)
        self.may_lose = options.has_lossy_goal
        self._built: list[tuple[list[Content], bytes]] = []
        self._done = 0.0
        self.why: str | None = None
        """The reason for choosing an exact or a lossy result, if the caller gave no goal."""

    def stays_exact(self, source: Source) -> bool:
        """Return whether anything from this source is kept exact, whatever it looks like."""
        return not self.may_lose and bool(self._options.lossless or source.exact_because)

    def prepared(self, contents: Contents, limits: Limits = NO_LIMITS) -> Contents:
        """Return the contents in the form that the goal and the coding need.

        A layer is drawn into its tree if the goal is lossy or the coding rules out a layer. A
        raster stays one only if its samples are wide, and are to be coded exactly as pixels.
        """
        return [self._prepared(each, limits) for each in contents]

    def _prepared(self, content: Content, limits: Limits) -> Content:
        if isinstance(content, Picture):
            return flattened(content, limits) if self._is_pure or self.may_lose else content
        mode, is_exact = content.mode, self._options.asks_for_exact or not self.may_lose
        if mode.is_wide and is_exact and codings.takes_raster(self.coding, mode):
            return content
        if mode.is_deep:
            why = f"the {self.coding} coding" if is_exact else "lossy coding"
            note_loss(f"{CUT_TO_8}, since {why} holds no more")
            content = in_high_bytes(content)
        limits.check("types", content.area // 3)
        return content.whole()

    def approximate(self, prepared: Contents, source: Source) -> Contents:
        """Return the contents that meet the goal or, without a goal, that the default chooses."""
        exact = [each for each in prepared if isinstance(each, Picture)]
        if len(exact) < len(prepared):
            reason = source.exact_because or "its samples have more than 8 bits"
            self.why = None if self._options.goals else reason
            return prepared

        def progress(done: float) -> None:
            self.report(APPROXIMATING_SHARE * done)

        if self._options.goals:
            return meet_goal(exact, self._options, self, progress)
        pictures, self.why = by_default(exact, source, self._options, self, progress)
        return pictures

    def compressed(self, exact: Contents, source: Source) -> bytes:
        return self.file_of(self.approximate(self.prepared(exact), source))

    def file_of(self, contents: Contents) -> bytes:
        """Return the bytes of the file, and warn if it exceeds a reader's default limits."""
        start = self._done
        data = self._build(contents, lambda done, size: self.report(start + (1 - start) * done))
        if (
            len(data) > ALWAYS_WITHIN_LIMITS
            or sum(each.area for each in contents) > ALWAYS_WITHIN_LIMITS
        ):
            warn_if_over_limits(data)
        self.report(1.0)
        return data

    def part_of(self, content: Content, *, more_parts: bool) -> bytes:
        """Return the chunks of one part, for a file that is written a part at a time."""

        def watch(done: float, size: int) -> None:
            self.report(0 if more_parts else done)

        return encode_part(content, self.coding, watch, more_parts=more_parts)

    def report(self, done: float) -> None:
        """Pass the share of the work that is done to the progress callback, if it has grown."""
        if self._options.progress is not None and done > self._done:
            self._done = min(done, 1.0)
            self._options.progress(self._done)

    def size(self, pictures: Pictures) -> int:
        return len(self._build(pictures, lambda done, size: None))

    def fits(self, pictures: Pictures, most: int) -> bool:
        return self._size_unless_over(pictures, lambda: most) <= most

    def smaller(self, likely: Pictures, other: Pictures) -> Pictures:
        """Return whichever makes the smaller file, or `other` if they are equal.

        Both are encoded in parallel if threads are allowed. Encoding `other` stops as soon as it is
        known to be the larger.
        """
        if thread_count() == 1:
            return other if self.fits(other, self.size(likely)) else likely
        most = math.inf
        with ThreadPoolExecutor(1) as pool:
            try:
                rival = pool.submit(self._size_unless_over, other, lambda: most)
                most = self.size(likely)
                return other if rival.result() <= most else likely
            finally:
                most = 0  # This stops the other thread, so that Ctrl-C does not wait for it.

    def _size_unless_over(self, pictures: Pictures, most: Callable[[], float]) -> float:
        """Return the file's size, or infinity if the encoding was stopped at `most()` bytes."""

        def watch(done: float, size: int) -> None:
            if size >= most():
                raise _TooLargeError

        try:
            return len(self._build(pictures, watch))
        except _TooLargeError:
            return math.inf

    def _build(self, pictures: Contents, watch: Watcher) -> bytes:
        """Return the bytes of the file. They are cached, so a measured file is not built again."""
        data = next((data for known, data in self._built if known == list(pictures)), None)
        if data is None:
            is_moving = self._for_album and sum(each.frames for each in pictures) > 1
            data = build_file(pictures, self.coding, watch, as_trees=self._as_trees or is_moving)
            self._built.append((list(pictures), data))
        return data


class _TooLargeError(Exception):
    """Raised from a watcher to stop building a file that has already grown too large."""
