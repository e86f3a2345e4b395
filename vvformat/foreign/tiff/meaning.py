"""Interpret a TIFF page's samples as frames in our modes, and report any change to them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from PIL.ExifTags import Base as Tag

from vvformat.foreign.reporting import changed, cut_to_8
from vvformat.foreign.tiff import layout as tiff
from vvformat.foreign.tiff.layout import Layout
from vvformat.frames.adapting import unpremultiplied
from vvformat.frames.damage import DamageError
from vvformat.frames.directories import Directory
from vvformat.frames.frame import Frame
from vvformat.metadata import PALETTE_SIZE, Metadata, Palette
from vvformat.modes import MODES, mode_of
from vvformat.ndarrays import Array
from vvformat.notes import note

MODE_NAMES = {
    **dict.fromkeys((tiff.MIN_IS_WHITE, tiff.MIN_IS_BLACK, tiff.MASK), "L"),
    tiff.RGB: "RGB",
    tiff.PALETTE: "P",
    tiff.CMYK: "CMYK",
    tiff.YCBCR: "YCbCr",
    **dict.fromkeys((tiff.CIELAB, tiff.ICCLAB), "LAB"),
}
"""The mode for each photometric interpretation, before depth and alpha are considered."""
RAW_SENSOR_DATA = (32803, 34892)
"""The photometric interpretations of a camera's raw data: colour filter array and LinearRaw."""
PREMULTIPLIED, STRAIGHT = 1, 2
"""The kinds of extra sample that are alpha."""
FULL_RANGE = [0, 255, 128, 255, 128, 255]
"""The ReferenceBlackWhite of YCbCr samples that use all values from 0 to 255."""


def frames_of(plane: Array, layout: Layout, tags: Directory) -> Iterator[Frame]:
    """Yield the frame for a plane of shape (rows, columns, samples).

    If no mode fits the samples, yield one grey frame for each band instead.
    """
    if layout.photometric in RAW_SENSOR_DATA:
        raise ValueError(
            "this is a camera's raw data; develop it first, as darktable or dcraw does"
        )
    if layout.photometric not in MODE_NAMES:
        raise ValueError(
            f"this TIFF's colour space is number {layout.photometric}, which .vvc has no mode for"
        )
    name = "RGB" if layout.is_converted else MODE_NAMES[layout.photometric]
    channels, samples = MODES[name].channels, plane.shape[2]
    alpha = tags.number(Tag.ExtraSamples, STRAIGHT if (name, samples) == ("RGB", 4) else 0)
    has_alpha = (
        samples > channels and alpha in (PREMULTIPLIED, STRAIGHT) and name in ("L", "P", "RGB")
    )
    is_picture = layout.kind == "u" and samples >= channels and tags.number(Tag.InkSet, 1) == 1
    if samples == 1 and name != "P":
        yield _grey(plane[..., 0], layout)
    elif not is_picture or (name == "L" and not has_alpha):
        for band in range(samples):
            how = f".vvc has no mode for these {samples} bands, so each becomes a frame"
            yield changed(_grey(plane[..., band], layout), how)
    else:
        kept = channels + has_alpha
        frame = (
            _indexed(plane[..., :kept], layout, tags)
            if name == "P"
            else _colour(plane[..., :kept], name, layout, tags)
        )
        if has_alpha and alpha == PREMULTIPLIED:
            straight = unpremultiplied(frame.pixels)
            if not np.array_equal(straight, frame.pixels):
                frame = changed(
                    replace(frame, pixels=straight),
                    "the premultiplied colours are divided by their alpha",
                )
        yield (
            changed(frame, f"only {kept} of each pixel's samples are kept")
            if samples > kept
            else frame
        )


def _frame(pixels: Array, mode: str, *changes: str) -> Frame:
    kept = MODES[mode]
    is_widened = kept.bits == 32 and pixels.dtype.str[1:] != kept.sample
    metadata = Metadata(sample_type=pixels.dtype.newbyteorder("<").str if is_widened else None)
    return changed(Frame(pixels.astype(kept.dtype, copy=False), kept, metadata, None), *changes)


def _grey(values: Array, layout: Layout) -> Frame:
    inverse = layout.photometric == tiff.MIN_IS_WHITE
    if layout.kind == "u" and layout.bits <= 16:
        values = (1 << layout.bits) - 1 - values if inverse else values
        if layout.bits > 8:
            _note_if_darker(layout)
            return _frame(values, "I;16")
        return (
            _frame(values, "1")
            if layout.bits == 1
            else _frame(_in_8_bits(values, layout.bits), "L")
        )
    changes = ["the values are kept, but the least of them now shows as black, not white"] * inverse
    if layout.kind != "f" and values.min() >= -(2**31) and values.max() < 2**31:
        return _frame(values, "I", *changes)
    if (layout.kind, layout.bits) == ("u", 32):
        return _frame(
            values, "I", "samples of 2**31 and more are kept as negative numbers", *changes
        )
    with np.errstate(over="ignore", invalid="ignore"):
        singles = values.astype(np.float32)
        if np.array_equal(singles.astype(values.dtype), values, equal_nan=True):
            return _frame(values, "F", *changes)
    return _frame(singles, "F", *changes, "samples of 64 bits are rounded to floats of 32")


def _note_if_darker(layout: Layout) -> None:
    if layout.bits < 16:
        note(f"{layout.bits}-bit samples keep their values in 16 bits, and so look darker")


def _colour(samples: Array, name: str, layout: Layout, tags: Directory) -> Frame:
    if layout.bits > 8 and name in ("L", "RGB"):
        return _deep_colour(samples, layout)
    pixels = _in_8_bits(samples, layout.bits)
    changes = [cut_to_8(layout.bits)] * (layout.bits > 8)
    if layout.photometric == tiff.MIN_IS_WHITE:
        pixels = pixels ^ np.array([255, 0], np.uint8)
    elif layout.photometric == tiff.CIELAB:
        # TIFF's a* and b* are signed, and ours are offset by 128.
        pixels = pixels ^ np.array([0, 128, 128], np.uint8)
    elif layout.is_converted and layout.compression not in (tiff.JPEG, tiff.OLD_JPEG):
        changes.append("subsampled YCbCr is converted to RGB")
    elif name == "YCbCr" and tags.numbers(Tag.ReferenceBlackWhite, *FULL_RANGE) != FULL_RANGE:
        changes.append("the range of the YCbCr samples is left out, so the colours shift")
    return _frame(pixels, name + "A" * (samples.shape[2] > MODES[name].channels), *changes)


def _deep_colour(samples: Array, layout: Layout) -> Frame:
    _note_if_darker(layout)
    changes = [f"only 16 of the {layout.bits} bits of each sample are kept"] * (layout.bits > 16)
    pixels = (samples >> max(0, layout.bits - 16)).astype(np.uint16)
    if layout.photometric == tiff.MIN_IS_WHITE:
        pixels[..., 0] ^= (1 << min(layout.bits, 16)) - 1
    return _frame(pixels, mode_of(samples.shape[2], 16).name, *changes)


def _indexed(samples: Array, layout: Layout, tags: Directory) -> Frame:
    listed = tags.numbers(Tag.ColorMap)
    if not listed or len(listed) % 3 or samples[..., 0].max() >= len(listed) // 3:
        raise DamageError("damaged: this TIFF's palette lacks colours")
    deep = np.array(listed).reshape(3, -1).T
    is_unscaled = deep.max() < 256  # Some writers do not scale the colours to 16 bits.
    colours = (deep if is_unscaled else deep >> 8).astype(np.uint8)
    is_8_bits = is_unscaled or np.all((deep & 255 == 0) | (deep & 255 == colours))
    changes = [] if is_8_bits else ["only 8 of the 16 bits of the palette's colours are kept"]
    indices = samples[..., 0]
    if samples.shape[2] > 1:
        pixels = np.dstack([colours[indices], _in_8_bits(samples[..., 1], layout.bits)])
        return _frame(pixels, "RGBA", "a palette with alpha is converted to RGBA", *changes)
    if indices.max() >= PALETTE_SIZE:
        return _frame(
            indices, "I;16", "the palette of over 256 colours is left out, and its indices kept"
        )
    palette = Palette(3, colours[:PALETTE_SIZE].tobytes())
    return replace(_frame(indices, "P", *changes), metadata=Metadata(palette=palette))


def _in_8_bits(samples: Array, bits: int) -> Array:
    if bits >= 8:
        return (samples >> bits - 8).astype(np.uint8, copy=False)
    most = (1 << bits) - 1
    return ((samples.astype(np.uint16) * 255 + most // 2) // most).astype(np.uint8)
