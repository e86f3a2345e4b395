"""What other formats can hold, and how to ask Pillow to write it."""

import io
import struct
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
from PIL import ExifTags, Image, PngImagePlugin, TiffImagePlugin

from vvformat.convert.sources import image_of
from vvformat.plugin.frames import Frame
from vvformat.plugin.quirks import XMP_TEXT_KEY, descriptive_tags
from vvformat.tree.metadata import PALETTE_SIZE, Metadata, Palette
from vvformat.tree.modes import MODES

COMMON_OPTIONS: tuple[str, ...] = ("icc_profile", "exif", "xmp", "dpi")
LOSSY_QUALITY = 95
PNG_SCALE = 100_000
"""PNG keeps gamma and chromaticities as whole numbers of this many parts."""


@dataclass(frozen=True)
class Abilities:
    modes: tuple[str, ...]
    keys: tuple[str, ...] = ()
    """The modes in which it has a transparent value or a palette with alpha."""
    exif: bool = False
    animation: bool = False
    pages: bool = False
    """Whether its frames may differ in size and mode."""
    quality: bool = False
    exact: bool = True


_PNG_KEYS = ("1", "L", "P", "RGB", "I;16")
ABILITIES = {
    "PNG": Abilities((*_PNG_KEYS, "LA", "RGBA"), _PNG_KEYS, exif=True, animation=True),
    "TIFF": Abilities(tuple(name for name in MODES if name != "YCbCr"), exif=True, pages=True),
    "JPEG": Abilities(("L", "RGB", "CMYK"), exif=True, quality=True, exact=False),
    "WEBP": Abilities(("RGB", "RGBA"), exif=True, animation=True, quality=True),
    "AVIF": Abilities(("RGB", "RGBA"), exif=True, animation=True, quality=True, exact=False),
    "GIF": Abilities(("L", "P", "RGB", "RGBA"), animation=True),
    "BMP": Abilities(("1", "L", "P", "RGB")),
    "PPM": Abilities(("1", "L", "RGB")),
    "PDF": Abilities(("1", "L", "P", "RGB", "CMYK"), pages=True),
}


def abilities_of(format: str) -> Abilities:
    """For a format that is not listed, Pillow's writer is tried on each common mode."""
    if format in ABILITIES:
        return ABILITIES[format]
    return Abilities(tuple(mode for mode in ("1", "L", "RGB", "RGBA") if _writes(format, mode)))


def write_frames(frames: Sequence[Frame], format: str, quality: float | None) -> bytes:
    """The file of frames that have been adapted to the format."""
    stream = io.BytesIO()
    if format == "TIFF":  # page by page, so that each keeps its own metadata
        with TiffImagePlugin.AppendingTiffWriter(stream) as pages:
            for page, frame in enumerate(frames):
                image_of(frame).save(pages, format, **_tiff_options(frame, page))
                pages.newFrame()
        return stream.getvalue()
    first, *others = map(_gif_image if format == "GIF" else image_of, frames)
    options = {key: first.info[key] for key in COMMON_OPTIONS if key in first.info}
    options |= _format_options(format, frames[0].metadata, quality)
    if others:
        options |= {"save_all": True, "append_images": others, **_timing(format, frames)}
    first.save(stream, format, **options)
    return stream.getvalue()


def has_too_many_colours(frame: Frame) -> bool:
    return image_of(frame).getcolors(PALETTE_SIZE) is None


def _writes(format: str, mode: str) -> bool:
    try:
        Image.new(mode, (16, 16)).save(io.BytesIO(), format)
    except (OSError, ValueError):
        return False
    return True


def _format_options(format: str, metadata: Metadata, quality: float | None) -> dict[str, Any]:
    chosen = LOSSY_QUALITY if quality is None else round(quality)
    if format == "PNG":
        return {"pnginfo": _png_chunks(metadata)}
    if format == "WEBP":
        return {"lossless": True, "exact": True} if quality is None else {"quality": chosen}
    if format in ("JPEG", "AVIF"):
        return {"quality": chosen, "subsampling": "4:4:4"}
    return {}


def _timing(format: str, frames: Sequence[Frame]) -> dict[str, Any]:
    durations = [frame.duration or 0 for frame in frames]
    if format != "PNG":
        durations = list(map(round, durations))
    loop = frames[0].metadata.loop
    options: dict[str, Any] = {"duration": durations}
    if loop is not None or format != "GIF":  # without a count, a GIF plays once and others forever
        options["loop"] = 1 if loop is None else loop
    if format == "GIF" and frames[0].mode.has_alpha:
        options["disposal"] = 2  # or a pixel could never turn transparent again
    if format == "PNG":
        # Pillow joins equal frames, unless they are disposed of differently.
        options["disposal"] = disposals = [0]
        for before, frame in pairwise(frames):
            disposals.append(int(not disposals[-1] and np.array_equal(before.pixels, frame.pixels)))
    return options


def _png_chunks(metadata: Metadata) -> PngImagePlugin.PngInfo:
    chunks = PngImagePlugin.PngInfo()
    for key, text in metadata.text or ():
        chunks.add_text(key.encode("latin-1", "replace"), text)
    if metadata.comment is not None:
        chunks.add_text("Comment", metadata.comment.decode(errors="replace"))
    if metadata.xmp is not None:
        chunks.add_itxt(XMP_TEXT_KEY, metadata.xmp)
    gamma = (metadata.gamma,) if metadata.gamma else None
    for tag, numbers in ((b"gAMA", gamma), (b"cHRM", metadata.chromaticity)):
        if numbers:
            chunks.add(tag, b"".join(struct.pack(">I", round(n * PNG_SCALE)) for n in numbers))
    if metadata.srgb is not None:
        chunks.add(b"sRGB", bytes([metadata.srgb]))
    if metadata.cicp is not None:
        chunks.add(b"cICP", metadata.cicp)
    return chunks


def _tiff_options(frame: Frame, page: int) -> dict[str, Any]:
    metadata, exif = frame.metadata, Image.Exif()
    if metadata.exif is not None:
        exif.load(metadata.exif)
    tags = dict(descriptive_tags(exif))
    if page > 0:  # there, Pillow would not correct the offsets of EXIF's own directories
        tags = {tag: value for tag, value in tags.items() if not isinstance(value, dict)}
    if metadata.xmp is not None:
        tags[ExifTags.Base.XMLPacket] = metadata.xmp
    options: dict[str, Any] = {"tiffinfo": tags, "icc_profile": metadata.icc_profile}
    if metadata.dpi is not None:
        options["dpi"] = metadata.dpi
    # libtiff, which does the compressing, cannot write those directories.
    if not any(isinstance(value, dict) for value in tags.values()):
        options["compression"] = "group4" if frame.mode.name == "1" else "tiff_adobe_deflate"
    return options


def _gif_image(frame: Frame) -> Image.Image:
    """Pillow's own way to a palette changes colours even where there are few enough."""
    if frame.mode.channels == 1:
        return image_of(frame)
    clear = frame.pixels[..., 3] < 128 if frame.mode.has_alpha else np.zeros(frame.size[::-1], bool)
    shown = MODES["RGB"].pack(frame.pixels[~clear][:, :3])
    colours, indices = np.unique(shown, return_inverse=True)
    if len(colours) + clear.any() > PALETTE_SIZE:
        return image_of(frame)
    pixels = np.full(clear.shape, len(colours) % PALETTE_SIZE, np.uint8)
    pixels[~clear] = indices
    listed = MODES["RGB"].to_bytes(colours).tobytes() + bytes(3) * bool(clear.any())
    key = len(colours) if clear.any() else None
    metadata = replace(frame.metadata, palette=Palette(3, listed), transparent_value=key)
    return image_of(Frame(pixels, MODES["P"], metadata, frame.duration))
