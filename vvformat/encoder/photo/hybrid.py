"""Approximate a picture by a tree with holes, and a wavelet layer that shows through them."""

import math
from dataclasses import replace

import numpy as np
from scipy import ndimage

from vvformat.encoder.lossy import ByChoosing
from vvformat.encoder.options import FileSizer, Progress
from vvformat.encoder.photo.patch import Transformed
from vvformat.encoder.photo.patch_sources import PatchSource, filled, patch_sources
from vvformat.encoder.photo.regions import Region, regions_of
from vvformat.encoder.photo.trial import layer_wins
from vvformat.encoder.photo.tuning import FOR_PSNR, FOR_THE_EYE, step_for
from vvformat.layer.patches import Layer, Patch
from vvformat.modes import MODES
from vvformat.ndarrays import Array
from vvformat.rectangles import area_of
from vvformat.threads import in_parallel, thread_count
from vvformat.tree.holes import are_holes
from vvformat.tree.picture import Picture
from vvformat.tree.render import render
from vvformat.tree.sharing import share_frames
from vvformat.tree.skeleton import Skeleton, strips

LEAST_PIXELS = 256
"""The smallest area that may have a layer. A smaller picture cannot repay a patch's settings."""
ALPHA_STEP_FOR_THE_EYE, ALPHA_STEP_FOR_PSNR = 0.6, 2.0
"""The quantiser step for alpha, in square roots of the price."""
LEAST_TREE_SHARE = 1 / 2000
"""If the tree has less of the picture than this, such as one caption, it stays exact. Approximating
it would take a pass over the whole picture, and save next to nothing."""
HOLE_COLOURS = (b"\xff\0\xff", b"\0\xff\0", b"\0\0\xff", b"\0\xff\xff", b"\xff\0\0", b"\xff\xff\0")
"""The candidates for the colour that marks a hole in a colour picture."""


def may_have_layer(picture: Picture) -> bool:
    """Return whether the picture's mode, size and metadata allow a layer.

    A transparent value rules it out, because the layer could produce that colour by accident.
    """
    has_key = picture.metadata.transparent_value is not None
    return picture.mode.has_plain_colours and not has_key and picture.skeleton.area >= LEAST_PIXELS


class Hybrid:
    """An `Approximator` that puts photographs in a layer and the rest in the tree.

    The regions are chosen at the first price that is tried, and stay the same at later prices.
    """

    def __init__(self, exact: Picture, seed: int, sizer: FileSizer, *, by_eye: bool) -> None:
        self._exact, self._seed, self._sizer, self._by_eye = exact, seed, sizer, by_eye
        self._mode = exact.mode
        self._colours = exact.mode.colours
        self._frames = [_pixels_of(exact, frame) for frame in range(len(exact.skeleton.roots))]
        self._holes: list[Array] = []
        self._sources: list[PatchSource] = []
        self._hole, self._share_of_holes = b"", 0.0
        self._rest: ByChoosing | None = None

    def at(self, price: float, values_price: float, progress: Progress) -> Picture:
        if not self._holes:
            self._settle(price)
        share = self._share_of_holes
        skeleton = self._tree(price, values_price, lambda done: progress(done * (1 - share)))
        if not self._sources:
            return replace(self._exact, skeleton=skeleton, lossless=False)
        layer = self._layer(price, lambda done: progress(1 - share + done * share))
        return replace(self._exact, skeleton=skeleton, layer=layer, lossless=False)

    def _settle(self, price: float) -> None:
        """Choose the regions, the sources of the patches and the colour of a hole."""
        verdicts: dict[tuple[int, ...], bool] = {}
        regions: list[list[Region]] = []
        for pixels in self._frames:
            found = regions_of(pixels, self._mode)
            for region in (each for each in found if each.box not in verdicts):
                colours = pixels[(*area_of(region.box), slice(self._colours))]
                verdicts[region.box] = region.is_sure or layer_wins(
                    colours, region.holes, price, self._sizer, by_eye=self._by_eye
                )
            regions.append([region for region in found if verdicts[region.box]])
            self._holes.append(np.zeros(pixels.shape[:2], bool))
            for region in regions[-1]:
                self._holes[-1][area_of(region.box)] |= region.holes
        self._sources = patch_sources(
            [pixels[..., : self._colours] for pixels in self._frames], regions
        )
        for piece in self._sources:
            piece.colours = filled(piece.colours, piece.holes)
        self._share_of_holes = sum(map(np.count_nonzero, self._holes)) / self._exact.skeleton.area
        if not self._sources:
            self._rest = ByChoosing(self._exact, self._seed, by_eye=self._by_eye)
            return
        self._hole = bytes(self._colours) if self._share_of_holes == 1 else self._unused_colour()
        if 1 - self._share_of_holes >= LEAST_TREE_SHARE:
            holed = replace(self._exact, skeleton=self._shared(self._frames, 1))
            self._rest = ByChoosing(holed, self._seed, by_eye=self._by_eye)

    def _unused_colour(self) -> bytes:
        """Return a colour for holes: one far from the tree's colours, or else the rarest grey."""
        pairs = zip(self._frames, self._holes, strict=True)
        others = np.concatenate([pixels[~holes][:, : self._colours] for pixels, holes in pairs])
        if self._colours == 1:
            return bytes([np.bincount(others[:, 0], minlength=256).argmin()])
        used = MODES["RGB"].unpack(np.unique(MODES["RGB"].pack(others))).astype(np.int16)
        return max(HOLE_COLOURS, key=lambda colour: abs(used - list(colour)).sum(axis=1).min())

    def _tree(self, price: float, values_price: float, progress: Progress) -> Skeleton:
        factor = ALPHA_STEP_FOR_THE_EYE if self._by_eye else ALPHA_STEP_FOR_PSNR
        alpha_step = max(1, int(min(255, factor * math.sqrt(price))))
        if self._rest is None:
            if self._share_of_holes == 1 and not self._mode.has_alpha:
                return Skeleton.blank(self._exact.skeleton.size, len(self._frames))
            return self._shared(self._frames, alpha_step)
        chosen = self._rest.at(price, values_price, progress)
        if not self._sources and not (self._mode.has_alpha and self._by_eye):
            return chosen.skeleton
        return self._shared(
            [_pixels_of(chosen, frame) for frame in range(len(self._frames))], alpha_step
        )

    def _shared(self, frames: list[Array], alpha_step: int) -> Skeleton:
        """Return the skeleton of these frames, with the holes marked.

        Inside holes, alpha is the exact alpha quantised by `alpha_step`. With `by_eye`, the same
        holds in translucent areas.
        """

        def holed(pixels: Array, exact: Array, holes: Array) -> Array:
            pixels = pixels.copy()
            if self._sources:
                # A pixel that happens to have the hole's colour is changed by one step.
                pixels[..., 0] ^= are_holes(self._mode.colours_of(pixels), self._hole)
                for channel, sample in enumerate(self._hole):
                    np.copyto(pixels[..., channel], sample, where=holes)
            if self._mode.has_alpha:
                alpha = exact[..., -1]
                soft = self._by_eye and ndimage.grey_opening((alpha > 0) & (alpha < 255), (3, 3))
                np.copyto(pixels[..., -1], _coarser_alphas(alpha_step)[alpha], where=holes | soft)
            return pixels

        return share_frames(
            self._exact.skeleton.size, self._mode, map(holed, frames, self._frames, self._holes)
        )

    def _layer(self, price: float, progress: Progress) -> Layer:
        tuning = FOR_THE_EYE if self._by_eye else FOR_PSNR
        step = step_for(
            price if self._by_eye else price * self._mode.channels / self._colours,
            by_eye=self._by_eye,
        )

        def coded(piece: PatchSource) -> tuple[bytes, Array]:
            transformed = Transformed(piece.colours, tuning)
            # Several patches are coded on worker threads, which must not call `progress`.
            return (
                transformed.coded(step, progress)
                if len(self._sources) == 1
                else transformed.coded(step)
            )

        patches, decoded = [], {}
        for start in range(0, len(self._sources), at_once := 2 * thread_count()):
            pieces = self._sources[start : start + at_once]
            for piece, (data, pixels) in zip(pieces, in_parallel(coded, pieces), strict=True):
                patches.append(Patch(piece.box, piece.frames, data))
                decoded[patches[-1], 0] = pixels
            progress(len(patches) / len(self._sources))
        return Layer(self._hole, tuple(patches), decoded)


def _pixels_of(picture: Picture, frame: int) -> Array:
    """Render a frame as (rows, columns, channels). Working in strips needs less memory."""
    skeleton, mode = picture.skeleton.frame(frame), picture.mode
    pixels = np.empty((*skeleton.size[::-1], mode.channels), np.uint8)
    for _, box in strips(skeleton):
        pixels[box[1] : box[3]] = np.atleast_3d(render(skeleton, mode, box))
    return pixels


def _coarser_alphas(step: int) -> Array:
    """Return a table that quantises alpha. It keeps 0 and 255, and maps nothing else to them."""
    alphas = np.arange(256)
    alphas[1:-1] = np.minimum((alphas[1:-1] - 1) // step * step + (step + 1) // 2, 254)
    return alphas.astype(np.uint8)
