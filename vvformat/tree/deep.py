"""What a tree can do, for deep colour, whose pixels do not fit a tree's values of 32 bits."""

from dataclasses import replace

import numpy as np

from vvformat.metadata import Metadata
from vvformat.modes import MODES, Mode
from vvformat.ndarrays import Array
from vvformat.tree.raster import Raster
from vvformat.tree.sharing import share_frames
from vvformat.tree.skeleton import Skeleton, strip_rows

CUT_TO_8 = "only 8 of the 16 bits of each sample are kept"


def high_bytes(pixels: Array) -> Array:
    return (pixels >> 8).astype(np.uint8)


def metadata_of_high_bytes(metadata: Metadata, mode: Mode) -> Metadata:
    """Return the metadata of a deep picture for the mode in which it is shown."""
    key, sbit = metadata.transparent_value, metadata.sbit
    if key is not None:
        key = mode.shown.value_of(high_bytes(mode.pixel_of(key)))
    sbit = bytes(min(bits, 8) for bits in sbit) if sbit and min(sbit) < 8 else None
    return replace(metadata, transparent_value=key, sbit=sbit, array=None)


def in_high_bytes(raster: Raster) -> Raster:
    return replace(
        raster,
        mode=raster.mode.shown,
        metadata=metadata_of_high_bytes(raster.metadata, raster.mode),
        lossless=False,
        region=lambda frame, box: high_bytes(raster.region(frame, box)),
    )


def indexed(raster: Raster) -> tuple[Skeleton, Array]:
    """Return a tree of the raster whose values are their own numbers, and the colour of each."""
    channels, (width, height) = raster.mode.channels, raster.size
    padded = np.zeros((raster.frames, height, width, 4), np.uint16)
    for frame, pixels in enumerate(padded):
        pixels[..., :channels] = raster.region(frame, (0, 0, width, height))
    distinct, numbers = np.unique(padded.view(np.uint64), return_inverse=True)
    frames = numbers.astype(np.int32).reshape(padded.shape[:3])
    skeleton = share_frames(raster.size, MODES["I"], frames)
    colours = distinct.view(np.uint16).reshape(-1, 4)[skeleton.values, :channels]
    return replace(skeleton, values=np.arange(len(colours), dtype=np.uint32)), colours


def coloured(skeleton: Skeleton, colours: Array, mode: Mode) -> Raster:
    """Return the raster of a skeleton that has one of these colours for each of its values."""
    numbered = replace(skeleton, values=np.arange(len(colours), dtype=np.uint32))
    numbers = Raster.of_tree(numbered, MODES["I"])
    return replace(numbers, mode=mode, region=lambda n, box: colours[numbers.region(n, box)])


def cell_sums(raster: Raster, frame: int, xs: Array, ys: Array) -> Array:
    """Return the sum of each channel in the cells with these edges, premultiplied by any alpha."""
    left, right, bottom = int(xs[0]), int(xs[-1]), int(ys[-1])
    total = np.zeros((len(ys) - 1, len(xs) - 1, raster.mode.channels))
    for top in range(ys[0], bottom, rows := strip_rows(right - left)):
        strip = raster.region(frame, (left, top, right, min(top + rows, bottom))).astype(float)
        if raster.mode.has_alpha:
            strip[..., :-1] *= strip[..., -1:]
        cells = ys.searchsorted(np.arange(top, top + len(strip)), "right") - 1
        np.add.at(total, cells, np.add.reduceat(strip, xs[:-1] - left, axis=1))
    return total
