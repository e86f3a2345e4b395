"""Bring a frame into a mode that another format can hold, keeping its look as far as possible."""

import io
from collections.abc import Container, Iterable
from contextlib import suppress
from dataclasses import replace

import numpy as np
from PIL import Image

from vvformat.frames.frame import Frame, image_of
from vvformat.modes import MODES, Model, mode_of
from vvformat.ndarrays import Array
from vvformat.notes import note
from vvformat.tree.deep import CUT_TO_8, high_bytes

APPEARANCE_FIELDS = ("palette", "palette_alphas", "transparent_value")
"""The fields of `Metadata` that decide which colour and alpha a pixel's value stands for."""

NEXT_MODE = {"1": "L", "L": "RGB", "LA": "RGBA", "P": "RGB", "YCbCr": "RGB"}
"""The mode to try next if a format lacks this one. These conversions need no special care."""


def adapted(frame: Frame, modes: Container[str], keys: Container[str]) -> Frame:
    """Convert the frame to one of `modes`, as far as that is possible.

    `keys` names the modes in which the result may have a transparent value (a colour key) or a
    palette with alpha. In any other mode, such transparency is converted to an alpha channel.
    """
    while True:
        name = frame.mode.name
        if name in modes and (name in keys or not _keyed(frame)):
            return frame
        if frame.mode.bits == 16 and _keyed(frame) and (frame.mode.is_deep or "LA;16" in modes):
            frame = with_deep_alpha(frame)
        elif frame.mode.is_deep and frame.mode.has_alpha and "RGB;16" in modes:
            frame = _flattened(frame)
        elif frame.mode.is_deep:
            note(f"depth is lost: {CUT_TO_8}")
            frame = _with_pixels(frame, high_bytes(frame.pixels), frame.mode.shown.name)
        elif frame.mode.is_wide:
            frame = _narrowed(frame, "I;16" if frame.mode.bits > 16 and "I;16" in modes else "L")
        elif _keyed(frame):
            frame = _converted(frame, "LA" if frame.mode.is_grey else "RGBA")
        elif frame.mode.model in (Model.CMYK, Model.LAB):
            frame = _through_profile(frame)
        elif frame.mode.has_alpha and "RGBA" not in modes:
            frame = _flattened(frame)
        elif name in NEXT_MODE:
            if frame.mode.model is Model.YCBCR:
                note("YCbCr is converted to RGB, which rounds its values")
            frame = _converted(frame, NEXT_MODE[name])
        elif frame.mode.is_rgb and "RGBA" in modes:
            frame = _converted(frame, "RGBA")
        else:
            return frame  # Pillow's writer will report that it cannot write this mode.


def common_mode(frames: Iterable[Frame]) -> str:
    return "RGBA" if any(map(_is_transparent, frames)) else "RGB"


def in_one_mode(frames: list[Frame]) -> list[Frame]:
    return [adapted(frame, (common_mode(frames),), ()) for frame in frames]


def deepened(frame: Frame, deep: Frame, *, keeps_key: bool) -> Frame:
    """Give `frame` the pixels of `deep` if it has just their high bytes. Else leave it alone."""
    if not deep.mode.is_deep:
        return frame
    shown = high_bytes(deep.pixels)
    if deep.mode.is_grey and frame.mode.is_rgb:  # That is how Pillow reads such a PNG.
        shown = shown[..., [0, 0, 0, 1]]
    if not np.array_equal(shown, frame.pixels):
        return frame
    has_key = frame.metadata.transparent_value is not None
    key = deep.metadata.transparent_value if has_key and keeps_key else None
    if has_key and key is None:  # The caller has chosen a transparent colour of 8 bits.
        return frame
    metadata = replace(frame.metadata, transparent_value=key, sbit=deep.metadata.sbit)
    return replace(frame, pixels=deep.pixels, mode=deep.mode, metadata=metadata)


def with_deep_alpha(frame: Frame) -> Frame:
    """Return a frame of 16 bits with an alpha channel, which takes the place of any colour key."""
    if frame.mode.has_alpha:
        return frame
    colours, key = np.atleast_3d(frame.pixels), frame.metadata.transparent_value
    alpha = np.full(colours.shape[:2], 0xFFFF, np.uint16)
    if key is not None:
        alpha[(colours == frame.mode.pixel_of(key)).all(axis=2)] = 0
    return _with_pixels(frame, np.dstack([colours, alpha]), mode_of(colours.shape[2] + 1, 16).name)


def in_source_type(frame: Frame) -> Array:
    """Return the pixels in the type that the source's samples had, if they all still fit it."""
    if frame.metadata.sample_type and frame.mode.bits == 32:
        with np.errstate(invalid="ignore", over="ignore"):
            cast = frame.pixels.astype(frame.metadata.sample_type)
            is_kept = cast.astype(frame.pixels.dtype).tobytes() == frame.pixels.tobytes()
        if is_kept and cast.dtype.kind != "b":
            return cast
    return frame.pixels.astype(frame.mode.dtype, copy=False)


def unpremultiplied(pixels: Array) -> Array:
    """Divide premultiplied colours by their alpha, which is the last channel."""
    colours, alpha = pixels[..., :-1].astype(np.uint32), pixels[..., -1:]
    peak = int(np.iinfo(pixels.dtype).max)
    straight = np.minimum((peak * colours + alpha // 2) // np.maximum(alpha, 1), peak)
    return np.concatenate([straight.astype(pixels.dtype), alpha], axis=-1)


def look_of(frame: Frame) -> tuple[object, ...]:
    """Return what must be equal in two frames for equal values to mean equal colours."""
    return frame.mode, *frame.metadata.look


def _is_transparent(frame: Frame) -> bool:
    return frame.mode.has_alpha or _keyed(frame)


def _keyed(frame: Frame) -> bool:
    """Return whether the frame has a transparent value, or a palette with transparency."""
    if frame.mode.is_indexed:
        return bool(frame.metadata.palette_colours()[:, 3].min() < 255)
    return frame.metadata.transparent_value is not None


def _with_pixels(frame: Frame, pixels: Array, mode: str) -> Frame:
    """Return the frame with new pixels and mode, without the metadata tied to the old mode."""
    profile = frame.metadata.icc_profile
    if profile and not MODES[mode].fits_profile(profile):
        note(f"the ICC profile does not fit mode {mode} and is left out")
        profile = None
    if frame.metadata.sbit and min(frame.metadata.sbit) < 8 * frame.mode.dtype.itemsize:
        note(f"the significant bits do not fit mode {mode} and are left out")
    metadata = replace(
        frame.metadata,
        palette=None,
        palette_alphas=None,
        transparent_value=None,
        icc_profile=profile,
        sample_type=None,
        sbit=None,  # It has one number for each channel of the old mode.
    )
    return replace(frame, pixels=pixels, mode=MODES[mode], metadata=metadata)


def _converted(frame: Frame, mode: str) -> Frame:
    if frame.mode.is_indexed:
        pixels = frame.metadata.palette_colours()[frame.pixels, : len(mode)]
    else:
        pixels = np.asarray(image_of(frame).convert(mode))
    return _with_pixels(frame, pixels, mode)


def _flattened(frame: Frame) -> Frame:
    """Composite the frame over white, and drop its alpha channel."""
    colours, alpha = np.split(frame.pixels.astype(np.uint32), [-1], axis=2)
    peak, mode = (1 << frame.mode.bits) - 1, mode_of(frame.mode.colours, frame.mode.bits)
    if alpha.min() < peak:
        note("transparency is lost: the image is laid on white")
    pixels = (colours * alpha + peak * (peak - alpha) + peak // 2) // peak
    shape = pixels.shape[:2] + mode.pixel_shape
    return _with_pixels(frame, pixels.astype(mode.dtype).reshape(shape), mode.name)


def _narrowed(frame: Frame, mode: str) -> Frame:
    """Scale grey values of over 8 bits to the range of `mode`, without clipping any."""
    values = frame.pixels.astype(np.float64)
    finite = values[np.isfinite(values)]
    least, most = (finite.min(), finite.max()) if finite.size else (0, 0)
    top = np.iinfo(MODES[mode].dtype).max
    if frame.mode.is_float and least >= 0 and most <= 1:
        least, most = 0, 1
    elif not frame.mode.is_float and least >= 0 and most <= 65535:
        least, most = 0, 65535
    if (least, most) != (0, top) or frame.mode.is_float:
        bits = top.bit_length()
        note(f"depth is lost: values from {least:g} to {most:g} are scaled to {bits} bits")
    scaled = np.nan_to_num(values, nan=least, neginf=least, posinf=most) - least
    pixels = np.rint(scaled * (top / ((most - least) or 1))).astype(MODES[mode].dtype)
    if (key := frame.metadata.transparent_value) is None:
        return _with_pixels(frame, pixels, mode)
    opaque = frame.mode.pack(frame.pixels) != key
    if mode == "L":
        return _with_pixels(frame, np.dstack([pixels, opaque * np.uint8(255)]), "LA")
    narrow = _with_pixels(frame, pixels, mode)
    key = None if opaque.all() else int(pixels[~opaque][0])
    return replace(narrow, metadata=replace(narrow.metadata, transparent_value=key))


def _through_profile(frame: Frame) -> Frame:
    """Convert CMYK or LAB to RGB, and drop the ICC profile, which no longer applies.

    CMYK is converted to sRGB through its profile, if it has one that can be used.
    """
    image, profile = image_of(frame), frame.metadata.icc_profile
    rgb: Image.Image | None = None
    if frame.mode.model is Model.CMYK and profile:
        from PIL import ImageCms  # Some builds of Pillow lack this module.

        with suppress(ImageCms.PyCMSError):
            source, srgb = io.BytesIO(profile), ImageCms.createProfile("sRGB")
            rgb = ImageCms.profileToProfile(image, source, srgb, outputMode="RGB")
    how = "through its ICC profile" if rgb else "without a profile"
    note(f"{frame.mode.name} is converted to RGB {how}")
    frame = replace(frame, metadata=replace(frame.metadata, icc_profile=None))
    return _with_pixels(frame, np.asarray(rgb or image.convert("RGB")), "RGB")
