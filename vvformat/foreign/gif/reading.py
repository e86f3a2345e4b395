"""Read the frames of a GIF as browsers show them. Pillow decodes each patch separately."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from vvformat.foreign.base import Info
from vvformat.foreign.decoding import load, opened
from vvformat.foreign.gif import blocks as gif
from vvformat.foreign.gif.blocks import GifContents, GifPatch
from vvformat.foreign.reporting import (
    TRUNCATED,
    leave_out,
    leave_out_trailing,
    name_of,
)
from vvformat.frames.animation import Disposal, Placement, composed, shows_ground
from vvformat.frames.damage import DamageError
from vvformat.frames.frame import Frame
from vvformat.frames.info import fitting_profile, sound_aspect
from vvformat.limits import Limits
from vvformat.metadata import Metadata, Palette
from vvformat.modes import MODES
from vvformat.ndarrays import Array

DISPOSALS = {2: Disposal.CLEAR, 3: Disposal.RESTORE, 4: Disposal.RESTORE}
"""The meaning of each disposal method. Some writers use 4 for method 3, and browsers accept it."""

HARMLESS = (b"ImageMagick",)
"""Application extensions that are dropped silently. ImageMagick's holds only its assumed gamma."""
GREYS = bytes(np.arange(256, dtype=np.uint8).repeat(3))


def read(data: bytes, limits: Limits) -> Iterator[Frame]:
    contents = gif.walk(data)
    if contents.patches:
        yield from _frames(contents, limits)
    if contents.is_cut:
        raise DamageError(TRUNCATED)
    if not contents.patches:
        raise ValueError("this GIF has no picture in it")


def _frames(contents: GifContents, limits: Limits) -> Iterator[Frame]:
    metadata = Metadata(**_fields_of(contents))
    leave_out_trailing(contents.trailing)
    patches = contents.patches
    placements = [_placement(patch, _look(patch, contents)) for patch in patches]
    width, height = map(max, contents.screen.size, placements[0].box[2:])
    limits.check("pixels", width * height)
    if len(patches) == 1 and placements[0].box == (0, 0, width, height):
        yield _still(
            _indices(patches[0], limits), _look(patches[0], contents), replace(metadata, loop=None)
        )
        return
    mode = MODES["RGBA" if shows_ground((width, height), placements) else "RGB"]
    metadata = replace(metadata, icc_profile=fitting_profile(metadata.icc_profile, mode))
    colours = (
        _look(patch, contents).palette_colours()[_indices(patch, limits)] for patch in patches
    )
    shown = composed((width, height), zip(placements, colours, strict=True))
    for patch, pixels in zip(patches, shown, strict=True):
        duration = 10 * patch.control.delay if len(patches) > 1 else None
        yield Frame(pixels[..., : mode.channels], mode, metadata, duration)


def plays_of(repeats: int) -> int:
    """Convert GIF's count of repeats to the total number of plays. In both, 0 means for ever."""
    return repeats and repeats + 1


def _fields_of(contents: GifContents) -> Info:
    """Return the `Metadata` fields that the extensions give, and warn of the other extensions."""
    fields: Info = {}
    if contents.screen.aspect:  # A pixel's width over its height, in 64ths, less 15.
        fields["aspect"] = sound_aspect((64, contents.screen.aspect + 15))
    comments = []
    for label, pieces in contents.extensions:
        name, rest = pieces[1 : 1 + len(gif.ICC)], pieces[1 + len(gif.ICC) :]
        if label == gif.COMMENT:
            comments.append(gif.joined(pieces))
        elif label != gif.APPLICATION:
            leave_out(
                "text that the GIF would draw"
                if label == gif.PLAIN_TEXT
                else f"GIF's extension {label}"
            )
        elif name in gif.LOOPS:
            if rest[:2] == b"\3\1":
                fields["loop"] = plays_of(int.from_bytes(rest[2:4], "little"))
        elif name == gif.ICC:
            fields["icc_profile"] = gif.joined(rest) or None
        elif name == gif.XMP and rest.endswith(gif.XMP_ENDING):
            fields["xmp"] = rest.removesuffix(gif.XMP_ENDING) or None
        elif name not in HARMLESS:
            leave_out(f"GIF's extension {name_of(name)}")
    return fields | {"comment": b"\n".join(comments) or None}


def _look(patch: GifPatch, contents: GifContents) -> Metadata:
    """Return metadata that holds only the patch's palette and transparent index."""
    colours = patch.descriptor.palette or contents.screen.palette
    key = patch.control.transparent if patch.control.flags & gif.TRANSPARENT_FLAG else None
    return Metadata(palette=Palette(3, colours) if colours else None, transparent_value=key)


def _placement(patch: GifPatch, look: Metadata) -> Placement:
    (left, top), (width, height) = patch.descriptor.corner, patch.descriptor.size
    key = look.transparent_value
    ground = 0 if key is None else tuple(look.palette_colours()[key].tolist())
    disposal = DISPOSALS.get(patch.control.flags >> 2 & 7, Disposal.KEEP)
    return Placement((left, top, left + width, top + height), key is not None, disposal, ground)


def _indices(patch: GifPatch, limits: Limits) -> Array:
    """Decode a patch to its palette indices, by wrapping it in a GIF of its own for Pillow."""
    size = patch.descriptor.size
    if not all(size):
        return np.zeros(size[::-1], np.uint8)
    screen = {"signature": gif.SIGNATURE, "size": size, "flags": 0, "palette": b""}
    flags = patch.descriptor.flags & gif.INTERLACED_FLAG
    descriptor = {**patch.descriptor, "corner": (0, 0), "flags": flags, "palette": b""}
    alone = gif.SCREEN.build(screen) + gif.IMAGE + gif.DESCRIPTOR.build(descriptor) + patch.data
    return np.asarray(load(opened(alone, "GIF", limits)))


def _still(indices: Array, look: Metadata, metadata: Metadata) -> Frame:
    """Return a still GIF's frame in mode P, or in mode L if every index equals its grey level."""
    colours = look.palette.colours if look.palette else GREYS
    is_grey = (
        GREYS.startswith(colours)
        and 3 * int(indices.max()) < len(colours)
        and not metadata.icc_profile
    )
    mode = MODES["L" if is_grey else "P"]
    metadata = replace(
        metadata,
        palette=None if is_grey else look.palette,
        transparent_value=look.transparent_value,
        icc_profile=fitting_profile(metadata.icc_profile, mode),
    )
    return Frame(indices, mode, metadata, None)
