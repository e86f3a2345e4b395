"""The layer as data: patches that are decoded only when, and as finely as, they are looked at."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from vvformat.compilation import COMPILED
from vvformat.compiled import warn_of_interpreting
from vvformat.layer.bands import BandCoder
from vvformat.layer.planes import Plane, Shape
from vvformat.layer.walk import PatchChoices, PatchWalk, levels_of
from vvformat.rectangles import Box, area_in, overlap
from vvformat.threads import in_parallel, thread_count

MOST_SIDE = 4096
KEPT_LEVELS = 3
"""These coarsest cost next to nothing, and without them a mean near an edge would be far off."""
KEPT_BYTES = 1 << 28
"""Of decoded patches, so that drawing strip by strip, or frame by frame, decodes each once."""


@dataclass(frozen=True, eq=False)
class Patch:
    box: Box
    frames: range
    """Those that show it."""
    data: bytes

    @property
    def shape(self) -> Shape:
        return self.box[3] - self.box[1], self.box[2] - self.box[0]

    def decode(self, channels: int, skipped: int = 0) -> Plane:
        """(rows, columns, channels), with this many of the finest levels left out."""
        if not COMPILED:
            warn_of_interpreting()
        coder = BandCoder(memoryview(bytearray(self.data)), False)
        return PatchWalk(coder, self.shape, PatchChoices(channels)).pixels(skipped)


@dataclass(frozen=True, eq=False)
class Layer:
    """Where patches overlap, the later one shows."""

    hole: bytes
    """The colour, without alpha, that marks a pixel of the tree as a hole."""
    patches: tuple[Patch, ...]
    decoded: dict[tuple[Patch, int], Plane] = field(default_factory=dict, repr=False)
    """By the levels that were skipped, oldest first."""

    def __reduce__(self) -> tuple[Any, ...]:
        return Layer, (self.hole, self.patches)

    def seen_in(self, frame: int, box: Box) -> list[Patch]:
        return [each for each in self.patches if frame in each.frames and overlap(each.box, box)]

    def colours(self, frame: int, box: Box) -> Plane:
        """(rows, columns, channels). Where there is no patch, a hole keeps its own colour."""
        patches = self.seen_in(frame, box)
        pixels = np.empty((box[3] - box[1], box[2] - box[0], len(self.hole)), np.uint8)
        if not any(overlap(patch.box, box) == box for patch in patches):
            pixels[...] = list(self.hole)
        for patch, _, decoded in self._each_decoded(patches, 0):
            common = overlap(patch.box, box) or box
            pixels[area_in(box, common)] = decoded[area_in(patch.box, common)]
        return pixels

    def means(self, frame: int, xs: Plane, ys: Plane, factor: int) -> Plane:
        """The mean colour of each cell between these edges, which are `factor` apart.

        It is taken from a level that is twice as fine as the cells.
        """
        patches = self.seen_in(frame, (int(xs[0]), int(ys[0]), int(xs[-1]), int(ys[-1])))
        means = np.empty((len(ys) - 1, len(xs) - 1, len(self.hole)), np.float32)
        means[...], covered = list(self.hole), np.zeros((*means.shape[:2], 1), np.float32)
        for patch, skipped, pixels in self._each_decoded(patches, max(0, factor.bit_length() - 2)):
            rows, tall, pixels = _cells(pixels, ys, patch.box[1], patch.box[3], 1 << skipped)
            columns, wide, pixels = _cells(
                pixels.swapaxes(0, 1), xs, patch.box[0], patch.box[2], 1 << skipped
            )
            share = np.outer(tall, wide)[..., None]
            # Patches that share a cell are taken to lie side by side, as far as they can.
            total = np.minimum(covered[rows, columns] + share, 1)
            means[rows, columns] += share / total * (pixels.swapaxes(0, 1) - means[rows, columns])
            covered[rows, columns] = total
        return means

    def _each_decoded(
        self, patches: Sequence[Patch], most_skipped: int
    ) -> Iterator[tuple[Patch, int, Plane]]:
        keys = [
            (patch, max(0, min(most_skipped, levels_of(patch.shape) - KEPT_LEVELS)))
            for patch in patches
        ]
        for start in range(0, len(keys), at_once := 2 * thread_count()):
            batch = keys[start : start + at_once]
            known = {
                key: found for key in batch if (found := self.decoded.pop(key, None)) is not None
            }
            missing = [key for key in batch if key not in known]
            known |= zip(
                missing,
                in_parallel(lambda key: key[0].decode(len(self.hole), key[1]), missing),
                strict=True,
            )
            self._keep(known)
            yield from ((*key, known[key]) for key in batch)

    def _keep(self, latest: dict[tuple[Patch, int], Plane]) -> None:
        self.decoded.update(latest)
        room = KEPT_BYTES
        for key, pixels in reversed(self.decoded.copy().items()):  # another thread may be here too
            room -= max(pixels.nbytes, KEPT_BYTES >> 10)
            if room < 0:
                self.decoded.pop(key, None)


def _cells(
    samples: Plane, edges: Plane, start: int, stop: int, scale: int
) -> tuple[slice, Plane, Plane]:
    """Along the first axis: the cells that a patch touches, its share of each, and its mean there.

    A sample stands at every `scale`th pixel from `start`, and holds for `scale` pixels around it.
    """
    cells = slice(
        max(0, int(edges.searchsorted(start, "right")) - 1), int(edges[:-1].searchsorted(stop))
    )
    edges = edges[cells.start : cells.stop + 1]
    within = edges.clip(start, stop) - start
    places = (within + (scale - 1) / 2) / scale
    sums = np.concatenate([np.zeros_like(samples[:1]), samples, samples[-1:]]).cumsum(
        axis=0, dtype=np.float64
    )
    whole = places.astype(np.intp).clip(0, len(samples))
    up_to = sums[whole] + (places - whole)[:, None, None] * (sums[whole + 1] - sums[whole])
    return (
        cells,
        np.diff(within) / np.diff(edges),
        np.diff(up_to, axis=0) / np.diff(places)[:, None, None],
    )
