"""Joins the encoder to the file, so that neither has to know the other."""

from collections.abc import Sequence

from vvformat.encoder.goals import meet_goal
from vvformat.encoder.options import Options
from vvformat.file.writing import TooLargeError, build_file, choose_coding
from vvformat.tree.picture import Picture

APPROXIMATING_SHARE = 0.7
"""The share of the reported progress that choosing a lossy tree takes."""


class Compressor:
    """One image's way from exact pictures to a file. It is the encoder's `Scale` too."""

    def __init__(self, options: Options, coding: object) -> None:
        self._options, self._coding = options, choose_coding(coding)
        self.rewards_prediction = self._coding == "context"
        self._measured: list[tuple[Sequence[Picture], bytes]] = []
        self._done = 0.0

    def approximate(self, exact: Sequence[Picture]) -> Sequence[Picture]:
        """The pictures that meet the goal."""
        return meet_goal(
            exact, self._options, self, lambda done: self.report(APPROXIMATING_SHARE * done)
        )

    def file_of(self, pictures: Sequence[Picture]) -> bytes:
        start = self._done
        data = self._recall(pictures) or build_file(
            pictures, self._coding, lambda done: self.report(start + (1 - start) * done)
        )
        self.report(1.0)
        return data

    def size(self, pictures: Sequence[Picture]) -> int:
        data = self._recall(pictures) or build_file(pictures, self._coding)
        self._measured.append((pictures, data))
        return len(data)

    def fits(self, pictures: Sequence[Picture], most: int) -> bool:
        try:
            data = self._recall(pictures) or build_file(pictures, self._coding, most=most)
        except TooLargeError:
            return False
        self._measured.append((pictures, data))
        return len(data) <= most

    def report(self, done: float) -> None:
        """Tell the caller of any progress, but never of going back."""
        if self._options.progress is not None and done > self._done:
            self._done = min(done, 1.0)
            self._options.progress(self._done)

    def _recall(self, pictures: Sequence[Picture]) -> bytes | None:
        """A file that was built to be measured need not be built again."""
        return next((data for known, data in self._measured if list(known) == list(pictures)), None)
