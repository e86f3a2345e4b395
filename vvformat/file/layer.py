"""Convert a layer to its two chunks, the list of patches and their data (SPEC.md, section 11.1)."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import accumulate

from vvformat.binary import parse
from vvformat.errors import VVCError
from vvformat.file.header import Header
from vvformat.file.layout import PATCH, PATCHES
from vvformat.layer.patches import MOST_SIDE, Layer, Patch

PATCH_BORDER = 128
"""The pixels added to a patch's width and height when it is counted against the limit on layers, so
that tiny patches are limited too."""


@dataclass(frozen=True)
class PatchList:
    """The parsed chunk `W`, which describes the patches whose data comes later in chunk `L`."""

    layer: Layer
    """The layer, with empty data in each patch."""
    lengths: tuple[int, ...]
    """The length of each patch's data, in bytes."""

    @property
    def shown_again(self) -> int:
        """The pixels of patches in frames after their first, which may be decoded once more."""
        return sum(_counted(*patch.shape) * (len(patch.frames) - 1) for patch in self.layer.patches)

    def with_data(self, data: bytes, *, cut: bool) -> Layer:
        starts = [0, *accumulate(self.lengths)]
        if starts[-1] != len(data) and not cut:
            raise VVCError(f"damaged: the layer is not the {starts[-1]:,} bytes that it should be")
        spans = zip(self.layer.patches, starts, starts[1:], strict=False)
        return Layer(
            self.layer.hole, tuple(replace(patch, data=data[a:b]) for patch, a, b in spans)
        )


def build_layer(layer: Layer) -> tuple[bytes, bytes]:
    """Return the payloads of chunk `W`, which lists the patches, and `L`, which has their data."""
    listed = b"".join(
        PATCH.build(
            {
                "corner": patch.box[:2],
                "size": patch.shape[::-1],
                "first_frame": patch.frames.start,
                "frames": len(patch.frames),
                "length": len(patch.data),
            }
        )
        for patch in layer.patches
    )
    fields = {"hole": layer.hole, "count": len(layer.patches), "patches": listed}
    return PATCHES.build(fields, colours=len(layer.hole)), b"".join(
        patch.data for patch in layer.patches
    )


def parse_patches(payload: bytes, header: Header, spend: Callable[[int], None]) -> PatchList:
    """Parse and check chunk `W`. `spend` is called to count pixels against the limit on layers."""
    mode, what = header.mode, "the list of patches"
    if not mode.has_plain_colours:
        raise VVCError(f"damaged: a layer does not fit mode {mode.name}")
    fields = parse(PATCHES, payload, what, colours=mode.colours)
    spend(fields.count * _counted(0, 0))
    patches, listed = [], parse(PATCH[fields.count], fields.patches, what)
    for each in listed:
        (left, top), (width, height) = each.corner, each.size
        box, frames = (
            (left, top, left + width, top + height),
            range(each.first_frame, each.first_frame + each.frames),
        )
        inside = (
            box[2] <= header.size[0] and box[3] <= header.size[1] and frames.stop <= header.frames
        )
        if not (inside and frames and 1 <= min(each.size) <= max(each.size) <= MOST_SIDE):
            raise VVCError(f"damaged: a patch at {box} in {each.frames} frames does not fit")
        spend(_counted(width, height) - _counted(0, 0))
        patches.append(Patch(box, frames, b""))
    return PatchList(Layer(fields.hole, tuple(patches)), tuple(each.length for each in listed))


def _counted(width: int, height: int) -> int:
    return (width + PATCH_BORDER) * (height + PATCH_BORDER)
