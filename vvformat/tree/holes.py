"""Draw a picture together with its wavelet layer (SPEC.md, section 11.1).

A *hole* is a pixel of the tree that has one reserved colour, and shows the layer instead.
"""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from vvformat.limits import Limits
from vvformat.ndarrays import Array, Numbers
from vvformat.rectangles import Box, area_in, overlap
from vvformat.tree.picture import Picture
from vvformat.tree.raster import Raster
from vvformat.tree.render import paint, render, sample, value_numbers
from vvformat.tree.sharing import DrawnRows, share_frames


def are_holes(values: Numbers, hole: bytes) -> Array:
    colours = values & np.uint32((1 << 8 * len(hole)) - 1)
    return np.asarray(colours == int.from_bytes(hole, "little"))


def draw(picture: Picture | Raster, frame: int, box: Box) -> Array:
    """Return the pixels of a frame inside `box`, with any holes filled from the layer."""
    if isinstance(picture, Raster):
        return picture.region(frame, box)
    skeleton, mode, layer = picture.skeleton.frame(frame), picture.mode, picture.layer
    if layer is None or not (patches := layer.seen_in(frame, box)):
        return render(skeleton, mode, box)
    holes = are_holes(skeleton.values, layer.hole)
    if not mode.has_alpha and 2 * sum(math.prod(patch.shape) for patch in patches) > _area(box):
        # Patches cover much of the box, so start from the layer and draw the tree over it.
        pixels = layer.colours(frame, box)
        if not holes.all():
            places = np.flatnonzero(paint(skeleton, box, lambda numbers: ~holes[numbers]))
            colours = mode.to_bytes(skeleton.values)[value_numbers(skeleton, box).take(places)]
            pixels.reshape(-1, mode.channels)[places] = colours
        return pixels.reshape(pixels.shape[:2] + mode.pixel_shape)
    pixels = render(skeleton, mode, box)
    left, top, right, bottom = zip(*(patch.box for patch in patches), strict=True)
    common = overlap((min(left), min(top), max(right), max(bottom)), box) or box
    place = np.atleast_3d(pixels)[area_in(box, common)]
    showing, colours = paint(skeleton, common, holes.take), layer.colours(frame, common)
    for channel in range(len(layer.hole)):
        np.copyto(place[..., channel], colours[..., channel], where=showing)
    return pixels


def _area(box: Box) -> int:
    return (box[2] - box[0]) * (box[3] - box[1])


def pick(picture: Picture | Raster, frame: int, xs: Array, ys: Array) -> Array:
    """Return a frame's pixels on the grid of the ascending columns `xs` and rows `ys`."""
    if isinstance(picture, Raster):
        return picture.pick(frame, xs, ys)
    layer, mode = picture.layer, picture.mode
    values = sample(picture.skeleton.frame(frame), xs, ys)
    picked = mode.unpack(values)
    if layer is None:
        return picked
    holes, samples = are_holes(values, layer.hole), np.atleast_3d(picked)
    box = int(xs[0]), int(ys[0]), int(xs[-1]) + 1, int(ys[-1]) + 1
    for patch in layer.seen_in(frame, box):
        left, top, right, bottom = patch.box
        rows, columns = (
            slice(*ys.searchsorted([top, bottom])),
            slice(*xs.searchsorted([left, right])),
        )
        if holes[rows, columns].any():
            left, top, _, _ = common = overlap(patch.box, box) or box
            colours = layer.colours(frame, common)[ys[rows, None] - top, xs[columns] - left]
            np.copyto(
                samples[rows, columns, : len(layer.hole)], colours, where=holes[rows, columns, None]
            )
    return picked


def flattened(picture: Picture, limits: Limits, frame: int | None = None) -> Picture:
    """Return the picture, or one `frame` of it, as a tree without a layer.

    A layer is drawn to do that, so its pixels are checked against `limits`.
    """
    skeleton = picture.skeleton
    if picture.layer is None:
        return picture if frame is None else replace(picture, skeleton=skeleton.frame(frame))
    limits.check("pixels", math.prod(skeleton.size))
    limits.check("total_pixels", skeleton.area if frame is None else 0)
    numbers = range(len(skeleton.roots)) if frame is None else [frame]
    box = 0, 0, *skeleton.size
    frames = (DrawnRows(partial(draw, picture, number), box, picture.mode) for number in numbers)
    return replace(picture, skeleton=share_frames(skeleton.size, picture.mode, frames), layer=None)
