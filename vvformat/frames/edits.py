"""Notice that a Pillow image has been cropped, shrunk or turned since its metadata was written.

Pillow copies `info` through every such edit and keeps no record of it. So an edit has to be
inferred from the size that EXIF or XMP states, from EXIF's thumbnail, and from the size and
checksum that `stamps.py` attaches to values of `info`.
"""

import io
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from PIL import Image, ImageOps

from vvformat.frames import exif
from vvformat.frames.frame import Frame
from vvformat.frames.geometry import metadata_for_view, stated_size
from vvformat.frames.stamps import RESOLUTIONS, StampedDpi, StampedGeotiff, checksum_of, greys_of
from vvformat.frames.view import View
from vvformat.notes import note
from vvformat.rectangles import Size

MOST_THUMBNAIL_PIXELS, MOST_APART, MOST_MEAN_APART = 1 << 20, 48, 6
"""The limits for comparing a thumbnail with its picture.

A thumbnail with more pixels than the first is not decoded. The other two are the largest and the
mean difference in grey levels (0 to 255) that still count as a match, at half its size.
"""


def after_edits(
    frame: Frame,
    image: Image.Image,
    info: Mapping[str, Any],
    options: Mapping[str, Any],
    is_as_opened: Callable[[], bool],
) -> Frame:
    """Return the frame with its metadata corrected for any edits to `image`.

    New values that the caller gives in the save `options` are trusted. `is_as_opened` returns
    whether the image still has its file's pixels, in which case the file's EXIF and XMP are kept
    even if they do not seem to fit.
    """
    metadata = frame.metadata
    is_anew = any(key in options and options[key] != info.get(key) for key in ("exif", "xmp"))
    old_size = stated_size(metadata) if (metadata.exif or metadata.xmp) and not is_anew else None
    is_stale = old_size not in (None, frame.size) or not _thumbnail_fits(metadata.exif, image)
    if is_stale and is_anew and (block := metadata.exif):
        metadata = replace(metadata, exif=exif.rebuilt_without_previews(block, exif.tags_of(block)))
    elif is_stale and not is_as_opened():
        view = View(frame.size, transposes=_is_transposed(old_size, frame.size))
        seen = metadata_for_view(view, replace(metadata, geotiff=None))
        is_callers = "dpi" in options
        metadata = replace(
            seen, geotiff=metadata.geotiff, dpi=metadata.dpi if is_callers else seen.dpi
        )
    for key in RESOLUTIONS:
        dots = options.get(key, info.get(key))
        if isinstance(dots, StampedDpi) and _is_transposed(dots.size, frame.size):
            turned: dict[str, Any] = {key: dots[::-1]}
            metadata = replace(metadata, **turned)
    if _has_moved(options.get("geotiff", info.get("geotiff")), image, "geotiff" in options):
        metadata = replace(metadata, geotiff=None)
    return frame if metadata is frame.metadata else replace(frame, metadata=metadata)


def _has_moved(place: object, image: Image.Image, is_given: bool) -> bool:
    """Return whether a georeference is no longer to be trusted, and if so warn of that."""
    if not isinstance(place, StampedGeotiff):
        return False
    if image.size != place.size:
        note(
            "the GeoTIFF tags are left out, since the picture has been cropped, resized or turned; "
            "vvconvert's --crop and --reduce keep them right"
        )
        return True
    if is_given or place.checksum in (None, checksum_of(image)):
        return False
    note(
        "the GeoTIFF tags are left out, since the pixels have changed and may have moved; "
        'if they have not, give geotiff=image.info["geotiff"]'
    )
    return True


def _is_transposed(old: Size | None, new: Size) -> bool:
    return old != new and old == new[::-1]


def _thumbnail_fits(block: bytes | None, image: Image.Image) -> bool:
    """Return whether the EXIF has no thumbnail, or has one that matches the image."""
    if not block or not exif.tags_of(block) or (data := exif.thumbnail_in(block)) is None:
        return True
    with suppress(OSError, ValueError, Image.DecompressionBombError):
        thumbnail = Image.open(io.BytesIO(data), formats=["JPEG"])
        if thumbnail.width * thumbnail.height > MOST_THUMBNAIL_PIXELS:
            return False
        theirs, greys = np.asarray(thumbnail.convert("L").reduce(2), int), greys_of(image)
        # Cameras put black bars around a picture of another shape than their thumbnail's.
        for fitted in (greys.resize(thumbnail.size), ImageOps.pad(greys, thumbnail.size)):
            apart = abs(np.asarray(fitted.reduce(2)) - theirs)
            if apart.max() <= MOST_APART and apart.mean() <= MOST_MEAN_APART:
                return True
    return False
