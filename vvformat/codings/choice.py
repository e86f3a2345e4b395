"""Which coding a picture gets: the one that is named, the default, or one to fall back on."""

from __future__ import annotations

from typing import TYPE_CHECKING

from vvformat.codings.coding import BaseSupport, Coding, ReferenceSupport, Watcher, by_name
from vvformat.codings.table import CODING_NUMBERS
from vvformat.compilation import COMPILED
from vvformat.modes import Mode
from vvformat.ndarrays import Array

if TYPE_CHECKING:
    from vvformat.tree.picture import Picture
    from vvformat.tree.raster import Raster

GROWTH_ALLOWED = 64
"""A body may exceed the raw pixels by this many bytes, so that tiny images keep their coding."""
NOISE_SHARE, QUICK_BYTES, WORTHWHILE_SHARE = 0.85, 1 << 14, 0.97
"""When a coding gives way on noise. A body counts as noise if it has more than `QUICK_BYTES` bytes
and more than `NOISE_SHARE` of the raw size of the pixels or of the distinct 4x4 blocks. It is then
kept only if it is smaller than `WORTHWHILE_SHARE` of the fallback's body."""

LEAST_SCAN = 1 << 20
"""A bilevel picture with more pixels than this is taken for a scanned page."""
LEAST_MAP, MAP_PIXELS_A_LEAF = 1 << 22, 2048
"""A frame of this many pixels, with more than this many for each distinct 4x4 block, is a map."""
LONG_AREA, LONG_PIXELS_A_LEAF, MOST_QUICK_AREA = 1 << 24, 64, 3 << 25
"""The same for all frames together, and their most pixels in any case. Beyond these, a quick file
could be over `Limits.for_uploads()` where a tree is not."""


def choices() -> list[str]:
    """Return the names that users can ask for."""
    return sorted(name for name in CODING_NUMBERS if by_name(name).can_be_named)


def choose(name: object) -> Coding:
    """Return the coding that an option names. None stands for the default coding of trees."""
    if name is None:
        return by_name("context" if COMPILED else "deflate")
    if not (isinstance(name, str) and name in CODING_NUMBERS and by_name(name).can_be_named):
        raise ValueError(f"coding must be one of {', '.join(choices())}, not {name!r}")
    return by_name(name)


def default_for(picture: Picture) -> Coding:
    """Return the coding of a picture for which none was named.

    The quick coding's cost grows with the pixels, and that of a coding of trees with the distinct
    blocks. So a large picture with few of them stays a tree, as does a lossy one, whose blocks were
    chosen for that coding. Bilevel scans are about a tenth smaller as trees, and so stay trees.
    """
    skeleton, is_exact = picture.skeleton, picture.lossless and picture.layer is None
    area, leaves = skeleton.area, skeleton.leaves
    is_map = area >= LEAST_MAP * picture.frames and area > leaves * MAP_PIXELS_A_LEAF
    is_long = area > min(MOST_QUICK_AREA, max(LONG_AREA, leaves * LONG_PIXELS_A_LEAF))
    is_scan = picture.mode.is_bilevel and area > LEAST_SCAN
    is_quick = COMPILED and is_exact and not (is_map or is_long or is_scan)
    return choose("quick" if is_quick else None)


def for_bases() -> BaseSupport:
    """Return the coding functions for an album's bases, which always use the context coding."""
    support = by_name("context").bases
    assert support is not None
    return support


def for_references() -> ReferenceSupport:
    """Return the coding functions for an album's references, which always use the quick coding."""
    support = by_name("quick").references
    assert support is not None
    return support()


def store(pixels: Array, mode: Mode) -> tuple[Coding, bytes]:
    """Return a body of the pixels as they are, without making a tree of them."""
    from vvformat.codings.raw import bytes_of

    return by_name("stored"), bytes_of(pixels, mode)


def zip_up(pixels: Array, mode: Mode, element_bytes: int, most: int) -> tuple[Coding, bytes] | None:
    """Return a body of the deflated pixels, or None if it has more than `most` bytes."""
    from vvformat.codings import zipped
    from vvformat.codings.raw import bytes_of

    payload = zipped.encode_bytes(bytes_of(pixels, mode), element_bytes, most)
    return None if payload is None else (zipped.CODING, payload)


def takes_raster(named: str | None, mode: Mode) -> bool:
    """Return whether the coding of this name, or the default, can do without a tree of the mode."""
    if named is None:
        return COMPILED or mode.is_deep
    return choose(named).encode_raster is not None


def encode_raster(raster: Raster, named: str | None, watch: Watcher) -> tuple[Coding, bytes]:
    """Return the coding that was used, and the payload. `takes_raster` must have agreed."""
    coding = choose(named or "quick")
    assert coding.encode_raster is not None
    if (payload := coding.encode_raster(raster, watch)) is None:
        raise ValueError(f"{raster.size[0]:,} by {raster.size[1]:,} pixels are too many to code")
    return coding, payload


def encode_body(picture: Picture, coding: Coding, watch: Watcher) -> tuple[Coding, bytes]:
    """Return the coding that was used, and the payload. The skeleton must be canonical."""
    skeleton, mode = picture.skeleton, picture.mode
    raw, leaf_bytes = mode.raw_bytes(skeleton.area), mode.raw_bytes(16 * skeleton.leaves)
    # An adaptive model is slowest to decode where it saves the least, which is on noise.
    noisy = min(NOISE_SHARE * raw, max(QUICK_BYTES, NOISE_SHARE * leaf_bytes))
    fallback, wanted = by_name("deflate"), None
    if coding is not fallback and coding.can_hold(skeleton, mode):
        # The watcher is told of at most `noisy` bytes, because beyond that a fallback may yet give
        # a smaller body.
        wanted = coding.encode(
            skeleton, mode, lambda done, size: watch(done, min(size, int(noisy)))
        )
        is_good = wanted is not None and len(wanted) <= max(noisy, QUICK_BYTES)
        if wanted is not None and (is_good or not coding.gives_way_on_noise):
            return coding, wanted
    body = fallback.encode(skeleton, mode, watch)
    # Storing a lossy tree as pixels could break its bound on V at the image's edges.
    if body is None or (len(body) > raw + GROWTH_ALLOWED and picture.lossless):
        fallback = by_name("stored")
        body = fallback.encode(skeleton, mode, watch)
    assert body is not None
    if wanted is not None and len(wanted) < WORTHWHILE_SHARE * len(body):
        return coding, wanted
    return fallback, body
