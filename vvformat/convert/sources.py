"""The frames of a .vvc input, and frames made upright or bare."""

from collections.abc import Iterator
from dataclasses import replace

from PIL import ExifTags, Image, ImageOps

from vvformat.convert.jobs import Settings
from vvformat.file.reading import read_parts
from vvformat.frames.frame import Frame, image_of
from vvformat.frames.pixels import to_array
from vvformat.notes import note
from vvformat.tree.metadata import Metadata
from vvformat.tree.picture import Picture
from vvformat.tree.tree import Tree

SRGB_NAMES = (b"sRGB", "sRGB".encode("utf-16-be"))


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
        dpi = picture.metadata.dpi and tuple(n / settings.reduce for n in picture.metadata.dpi)
        metadata = replace(picture.metadata, durations=None, dpi=dpi)
        for frame in range(tree.n_frames):
            pixels = tree.render(settings.crop, settings.reduce, frame, labels=settings.labels)
            yield Frame(
                pixels, picture.mode, metadata, durations[frame] / 1000 if durations else None
            )


def with_sound_exif(frame: Frame) -> Frame:
    """Without an EXIF block that Pillow cannot parse, which would fail every later step."""
    try:
        if frame.metadata.exif is not None:
            Image.Exif().load(frame.metadata.exif)
    except Exception:  # its parser raises almost anything
        note("the EXIF is damaged, and is left out")
        return replace(frame, metadata=replace(frame.metadata, exif=None))
    return frame


def upright(frame: Frame) -> Frame:
    """The frame with its pixels turned as its EXIF or XMP says, and neither of those left."""
    if frame.metadata.exif is None and frame.metadata.xmp is None and frame.metadata.text is None:
        return frame
    turned = image_of(with_sound_exif(frame))
    if turned.getexif().get(ExifTags.Base.Orientation, 1) != 1:
        turned.info.clear()  # or Pillow would try to write the EXIF anew, and might fail
        ImageOps.exif_transpose(turned, in_place=True)
    dpi = frame.metadata.dpi
    dpi = dpi[::-1] if dpi and turned.size != frame.size else dpi
    metadata = replace(frame.metadata, exif=None, xmp=None, dpi=dpi)
    return replace(frame, pixels=to_array(turned), metadata=metadata)


def stripped(frame: Frame) -> Frame:
    """Keep only what the picture cannot do without."""
    old = frame.metadata
    if old.icc_profile and not any(name in old.icc_profile for name in SRGB_NAMES):
        note("the ICC profile is left out, so the colours may shift")
    kept = Metadata(
        palette=old.palette,
        palette_alphas=old.palette_alphas,
        transparent_value=old.transparent_value,
        loop=old.loop,
    )
    return replace(upright(frame), metadata=kept)
