"""The descriptions in which ImageJ, OME-TIFF and tifffile give a stack's shape and axes.

A description is carried as text. It is written back only over pages that it still describes, since
other programs would misread any others.
"""

import json
import math
import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from PIL.ExifTags import Base as Tag

from vvformat.frames.directories import ASCII, Directory, TagEntry
from vvformat.frames.geometry import BARE_SHAPE, IMAGEJ_EXTRAS
from vvformat.notes import note

IMAGEJ = re.compile(rb"ImageJ=.*?\nimages=(\d{1,12})", re.DOTALL)
OME = re.compile(rb"<(?:\w+:)?OME\b")
OME_PIXELS = re.compile(rb"<(?:\w+:)?Pixels\b([^<>]*)")
OME_SIZE = re.compile(rb"""\bSize([XYZCT])\s*=\s*["'](\d{1,12})""")
OME_PLANAR = re.compile(rb"""\bInterleaved\s*=\s*["']false""")


@dataclass(frozen=True)
class Pages:
    """The page that has a description, and those after it."""

    count: int
    shape: tuple[int, ...]
    """The first one's rows, columns and, if it has several, samples."""


def described(tags: Directory) -> bool:
    """Return whether a page's description is that of a whole stack."""
    text = _text_in(tags)
    return bool(IMAGEJ.match(text) or OME.search(text) or _shaped(text))


def planes_under_one_directory(tags: Directory, samples: int) -> int | None:
    """Return how many planes of so many samples may follow one another, if a description says."""
    text = _text_in(tags)
    if found := IMAGEJ.match(text):
        return max(1, int(found[1]))
    shaped = _shaped(text)
    return max(1, math.prod(shaped["shape"]) // samples) if shaped.get("truncated") else None


def fit_description(tags: Directory, pages: Pages) -> bool:
    """Remove a description that is wrong for the pages. Return whether it wants them planar."""
    text, (height, width, *samples) = _text_in(tags), pages.shape
    is_planar, fits = False, True
    if found := IMAGEJ.match(text):
        fits = int(found[1]) <= pages.count
    elif OME.search(text) and (found := OME_PIXELS.search(text)):
        sizes = {axis: int(length) for axis, length in OME_SIZE.findall(found[1])}
        fits = (sizes.get(b"Y"), sizes.get(b"X")) == (height, width)
        fits = fits and math.prod(sizes.values()) <= pages.count * math.prod(pages.shape)
        is_planar = bool(samples and OME_PLANAR.search(found[1]))
    elif shaped := _shaped(text):
        shape = _without_ones(shaped["shape"])
        is_planar = bool(samples) and not _ends_with(shape, pages.shape)
        fits = _ends_with(shape, (*samples, height, width) if is_planar else pages.shape)
        fits = fits and math.prod(shape) <= pages.count * math.prod(pages.shape)
        if shaped.pop("truncated", None):  # Each plane is about to get a directory of its own.
            tags.entries[Tag.ImageDescription] = TagEntry.of(
                ASCII, json.dumps(shaped).encode() + b"\0"
            )
    if not fits:
        for tag in (Tag.ImageDescription, *IMAGEJ_EXTRAS):
            tags.entries.pop(tag, None)
        if not BARE_SHAPE.fullmatch(text):
            note("the description of the stack does not fit these pages, and is left out")
    return is_planar and fits


def _text_in(tags: Directory) -> bytes:
    return (tags.data(Tag.ImageDescription) or b"").rstrip(b"\0")


def _shaped(text: bytes) -> dict[str, Any]:
    """Return tifffile's description in JSON, or {} if the text is none."""
    with suppress(ValueError, TypeError, KeyError, RecursionError):
        shaped = json.loads(text)
        if all(isinstance(side, int) for side in shaped["shape"]):
            return dict(shaped)
    return {}


def _without_ones(shape: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(side for side in shape if side != 1)


def _ends_with(shape: tuple[int, ...], end: tuple[int, ...]) -> bool:
    end = _without_ones(end)
    return shape[len(shape) - len(end) :] == end
