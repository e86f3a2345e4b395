"""The frames of an album: those of each member in turn."""

from contextlib import suppress
from typing import IO

import numpy as np

from vvformat.errors import VVCError
from vvformat.file.album.reading import AlbumReader
from vvformat.file.reading import Front
from vvformat.limits import Limits
from vvformat.metadata import NO_METADATA


class AlbumFrames:
    """Numbers the frames of all members consecutively, using only the album's index."""

    def __init__(self, stream: IO[bytes], limits: Limits) -> None:
        self.album = AlbumReader(stream, limits)
        index = self.album.index
        if not len(index):
            raise VVCError("the album has no members")
        # A damaged member that claims no frames still gets one, so that seeking to it fails.
        counts = np.maximum(index.column("frames") + index.column("later"), 1)
        self._ends = counts.cumsum()
        self._starts, self.frames = self._ends - counts, int(self._ends[-1])

    def locate(self, frame: int) -> tuple[int, int]:
        """Return the number of the member that holds a frame, and of that member's first frame."""
        number = int(self._ends.searchsorted(frame, "right"))
        return number, int(self._starts[number])

    def first_front(self) -> Front:
        """Return the header and the metadata of the first member.

        If that member is damaged, return only its header from the index, so that the album opens.
        """
        with suppress(VVCError):
            return self.album.parts(0)[0].front
        return Front(self.album.index.entry(0).header, NO_METADATA, (), None, {})
