"""The frames of a .vvc input, and frames made bare."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from vvformat.convert.jobs import Settings
from vvformat.file.reading import read_parts
from vvformat.foreign.raw_profiles import with_profiles_from_text
from vvformat.frames.exif import with_dpi_changed, with_sound_exif
from vvformat.frames.frame import Frame
from vvformat.frames.turning import upright
from vvformat.notes import note
from vvformat.tree.metadata import Metadata
from vvformat.tree.picture import Picture
from vvformat.tree.tree import Tree

SRGB_NAMES = (b"sRGB", "sRGB".encode("utf-16-be"))
SRGB_CICP, SRGB_GAMMA = bytes([1, 13]), 1 / 2.2
SRGB_CHROMATICITY = (0.3127, 0.329, 0.64, 0.33, 0.3, 0.6, 0.15, 0.06)


def read_pictures(path: str, settings: Settings) -> list[Picture]:
    """Every part of a .vvc file."""
    with open(path, "rb") as stream:
        parts = read_parts(stream, settings.limits)
    return [part.decode() for part in parts]


def drawn_frames(pictures: list[Picture], settings: Settings) -> Iterator[Frame]:
    """The frames of a .vvc file, cropped and reduced."""
    total = 0
    for picture in pictures:
        left, top, right, bottom = settings.crop or (0, 0, *picture.skeleton.size)
        total += (right - left) * (bottom - top) * len(picture.skeleton.roots)
    settings.limits.check("total_pixels", total // settings.reduce**2)
    for picture in pictures:
        tree, durations = Tree(picture, limits=settings.limits), picture.metadata.durations
        metadata = _of_the_view(replace(picture.metadata, durations=None), settings)
        for frame in range(tree.n_frames):
            pixels = tree.render(settings.crop, settings.reduce, frame, labels=settings.labels)
            duration = durations[frame] / 1000 if durations else None
            yield Frame(pixels, picture.mode, metadata, duration, picture.lossless)


def _of_the_view(metadata: Metadata, settings: Settings) -> Metadata:
    moved = settings.reduce > 1 or (settings.crop and any(settings.crop[:2]))
    if moved and metadata.geotiff:
        note("the GeoTIFF tags would put this part in the wrong place, and are left out")
        metadata = replace(metadata, geotiff=None)
    return with_dpi_changed(metadata, divisor=settings.reduce)


def _is_srgb(metadata: Metadata) -> bool:
    """Whether PNG's colour chunks say no more than a viewer assumes without them."""
    if metadata.cicp:
        return metadata.cicp.startswith(SRGB_CICP)
    stated = (metadata.gamma or SRGB_GAMMA, *(metadata.chromaticity or SRGB_CHROMATICITY))
    return metadata.srgb is not None or np.allclose(
        stated, (SRGB_GAMMA, *SRGB_CHROMATICITY), atol=0.005
    )


def stripped(frame: Frame) -> Frame:
    """Keep only what the picture cannot do without."""
    old = with_sound_exif(with_profiles_from_text(frame.metadata))
    if old.icc_profile and not any(name in old.icc_profile for name in SRGB_NAMES):
        note("the ICC profile is left out, so the colours may shift")
    elif not _is_srgb(old):
        note("the colour space is left out, so the colours may shift")
    kept = Metadata(
        palette=old.palette,
        palette_alphas=old.palette_alphas,
        transparent_value=old.transparent_value,
        loop=old.loop,
    )
    return replace(upright(replace(frame, metadata=old)), metadata=kept)
