"""A layer and its patches, which are decoded on demand and only to the resolution needed."""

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
"""The longest side that a patch may have, in pixels (SPEC.md, section 11.1)."""
KEPT_LEVELS = 3
"""The number of coarsest levels that are decoded even for the smallest view.

They take almost no time, and without them a mean near an edge would be far off.
"""
KEPT_BYTES = 1 << 28
"""The size in bytes of the cache of decoded patches, which successive strips and frames reuse."""


@dataclass(frozen=True, eq=False)
class Patch:
    box: Box
    frames: range
    """The frames in which the patch appears."""
    data: bytes

    @property
    def shape(self) -> Shape:
        return self.box[3] - self.box[1], self.box[2] - self.box[0]

    def decode(self, channels: int, skipped: int = 0) -> Plane:
        """Return the pixels as (rows, columns, channels), halved in size `skipped` times."""
        if not COMPILED:
            warn_of_interpreting()
        coder = BandCoder(memoryview(bytearray(self.data)), False)
        return PatchWalk(coder, self.shape, PatchChoices(channels)).pixels(skipped)


@dataclass(frozen=True, eq=False)
class Layer:
    """The patches of a picture. Where they overlap, the later one shows."""

    hole: bytes
    """The colour, without alpha, that marks a pixel of the tree as a hole."""
    patches: tuple[Patch, ...]
    decoded: dict[tuple[Patch, int], Plane] = field(default_factory=dict, repr=False)
    """A cache of pixels, keyed by patch and number of skipped levels, least recently used first."""

    def __reduce__(self) -> tuple[Any, ...]:
        return Layer, (self.hole, self.patches)

    def seen_in(self, frame: int, box: Box) -> list[Patch]:
        return [each for each in self.patches if frame in each.frames and overlap(each.box, box)]

    def colours(self, frame: int, box: Box) -> Plane:
        """Return the layer's pixels in `box`, in the shape (rows, columns, channels).

        Pixels that no patch covers have the colour `hole`.
        """
        patches = self.seen_in(frame, box)
        pixels = np.empty((box[3] - box[1], box[2] - box[0], len(self.hole)), np.uint8)
        if not any(overlap(patch.box, box) == box for patch in patches):
            pixels[...] = list(self.hole)
        for patch, _, decoded in self._each_decoded(patches, 0):
            common = overlap(patch.box, box) or box
            pixels[area_in(box, common)] = decoded[area_in(patch.box, common)]
        return pixels

    def means(self, frame: int, xs: Plane, ys: Plane, factor: int) -> Plane:
        """Return the mean colour of each cell of a grid, for drawing at a reduced size.

        `xs` and `ys` are the edges of the cells, `factor` pixels apart. The means are taken from a
        level that is at least twice as fine as the cells, or else from the full size.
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
        """Yield each patch with its number of skipped levels and its pixels, using the cache."""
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
        """Add entries to the cache, and evict the oldest ones that no longer fit."""
        self.decoded.update(latest)
        room = KEPT_BYTES
        # The loop runs over a copy because another thread may change the cache.
        for key, pixels in reversed(self.decoded.copy().items()):
            room -= max(pixels.nbytes, KEPT_BYTES >> 10)
            if room < 0:
                self.decoded.pop(key, None)


def _cells(
    samples: Plane, edges: Plane, start: int, stop: int, scale: int
) -> tuple[slice, Plane, Plane]:
    """Average a patch's samples over the cells of a grid, along the first axis.

    Return the cells that the patch touches, the share of each that it covers, and its mean in each.
    There is a sample at every `scale`th pixel from `start`, and it stands for the `scale` pixels
    around it.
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
