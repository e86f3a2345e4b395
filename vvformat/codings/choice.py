"""Which coding a picture gets: the one that is named, the default, or one to fall back on."""

from vvformat.codings.coding import BaseSupport, Coding, Watcher, by_name
from vvformat.codings.table import NUMBERS
from vvformat.compilation import COMPILED
from vvformat.modes import Mode
from vvformat.ndarrays import Array
from vvformat.tree.picture import Picture

GROWTH_ALLOWED = 64
"""A body may exceed the raw pixels by this many bytes, so that tiny images keep their coding."""
NOISE_SHARE, QUICK_BYTES, WORTHWHILE_SHARE = 0.85, 1 << 14, 0.97
"""A body that is over 85% of its raw blocks, and too long to be read quickly, has to save 3%."""


def choices() -> list[str]:
    """Return the names that users can ask for."""
    return sorted(name for name in NUMBERS if by_name(name).can_be_named)


def choose(name: object) -> Coding:
    """Return the coding that an option names, or the default for None."""
    if name is None:
        return by_name("context" if COMPILED else "deflate")
    if not (isinstance(name, str) and name in NUMBERS and by_name(name).can_be_named):
        raise ValueError(f"coding must be one of {', '.join(choices())}, not {name!r}")
    return by_name(name)


def for_bases() -> BaseSupport:
    """A base has no field for its coding, so the format has one kind of them."""
    support = by_name("context").bases
    assert support is not None
    return support


def store(pixels: Array, mode: Mode) -> tuple[Coding, bytes]:
    """Return a body of the pixels as they are, without making a tree of them."""
    from vvformat.codings import stored

    return stored.CODING, stored.encode_pixels(pixels, mode)


def encode_body(picture: Picture, coding: Coding, watch: Watcher) -> tuple[Coding, bytes]:
    """Return the coding that was used, and the payload. The skeleton must be canonical."""
    skeleton, mode = picture.skeleton, picture.mode
    raw, leaf_bytes = mode.raw_bytes(skeleton.area), mode.raw_bytes(16 * skeleton.leaves)
    # A model is the slowest to read where it gains the least: on blocks that are noise.
    noisy = min(NOISE_SHARE * raw, max(QUICK_BYTES, NOISE_SHARE * leaf_bytes))
    fallback, wanted = by_name("deflate"), None
    if coding is not fallback and coding.can_hold(skeleton, mode):
        # Bytes beyond `noisy` are not spent for good, since another coding may yet take over.
        wanted = coding.encode(
            skeleton, mode, lambda done, size: watch(done, min(size, int(noisy)))
        )
        is_good = wanted is not None and len(wanted) <= max(noisy, QUICK_BYTES)
        if wanted is not None and (is_good or not coding.gives_way_on_noise):
            return coding, wanted
    body = fallback.encode(skeleton, mode, watch)
    # Stored as pixels, a lossy tree would lose its bound on V at the edges.
    if body is None or (len(body) > raw + GROWTH_ALLOWED and picture.lossless):
        fallback = by_name("stored")
        body = fallback.encode(skeleton, mode, watch)
    assert body is not None
    if wanted is not None and len(wanted) < WORTHWHILE_SHARE * len(body):
        return coding, wanted
    return fallback, body
