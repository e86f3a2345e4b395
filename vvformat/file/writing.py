"""Pictures to bytes."""

from collections.abc import Callable
from functools import partial

from vvformat.codings import deflate, plain, stored
from vvformat.codings.context import writing as context
from vvformat.compilation import COMPILED
from vvformat.file.chunks import build_chunk
from vvformat.file.header import Header, build_header
from vvformat.file.layer import build_layer
from vvformat.file.layout import BODY_TAG, HEADER_TAG, LAYER_TAG, PATCHES_TAG
from vvformat.file.metadata import build_metadata
from vvformat.file.signature import SIGNATURE
from vvformat.layer.patches import Layer
from vvformat.metadata import Metadata
from vvformat.tree.picture import Picture, Pictures

CHOICES = ("context", "deflate", "plain")
"""The codings that can be asked for. "stored" is only ever fallen back on."""

GROWTH_ALLOWED = 64
"""Bytes by which a body may exceed the raw pixels, so that tiny images keep their coding."""

NOISE_SHARE, QUICK_BYTES, WORTHWHILE_SHARE = 0.85, 1 << 14, 0.97
"""A context body that is over 85% of its raw blocks, and not quick to read, has to save 3%."""

MOST_BYTES_A_TYPE = 32
"""Far more than the context coding takes, which bounds the room set aside for a huge image."""


Watcher = Callable[[float, int], object]
"""Is told now and then the share of the work that is done, and bytes that are spent for good.

It may raise, to end the work.
"""


def choose_coding(coding: object) -> str:
    """The coding that an option names, or the default for None."""
    if coding is None:
        return "context" if COMPILED else "deflate"
    if not isinstance(coding, str) or coding not in CHOICES:
        raise ValueError(f"coding must be one of {', '.join(CHOICES)}, not {coding!r}")
    return coding


def build_file(
    pictures: Pictures, named: str | None, watch: Watcher = lambda done, size: None
) -> bytes:
    """A file with one part for each picture, whose skeletons must be canonical.

    Where a coding is `named`, the palette is in the chunk that every release reads.
    """
    data, coding = bytearray(SIGNATURE), choose_coding(named)

    def watch_part(number: int, done: float, size: int) -> None:
        watch((number + done) / len(pictures), len(data) + size)

    for number, picture in enumerate(pictures):
        skeleton = picture.skeleton
        used, body = _build_body(picture, coding, partial(watch_part, number))
        frames, more_parts = len(skeleton.roots), number + 1 < len(pictures)
        header = Header(skeleton.size, picture.mode, frames, used, picture.lossless, more_parts)
        data += build_part(header, picture.metadata, body, picture.layer, compact=named is None)
    return bytes(data)


def build_part(
    header: Header, metadata: Metadata, body: bytes, layer: Layer | None, *, compact: bool
) -> bytes:
    chunks = [
        (HEADER_TAG, build_header(header)),
        *build_metadata(metadata, header, compact=compact),
    ]
    chunks.append((BODY_TAG, body))
    if layer is not None:
        patches, streams = build_layer(layer)
        chunks[-1:] = (PATCHES_TAG, patches), chunks[-1], (LAYER_TAG, streams)
    return b"".join([build_chunk(tag, payload) for tag, payload in chunks])


def _build_body(picture: Picture, coding: str, watch: Watcher) -> tuple[str, bytes]:
    """The coding that was used, and the body."""
    skeleton, mode = picture.skeleton, picture.mode
    if coding == "plain":  # the paper's count, whatever it comes to
        return coding, plain.encode(skeleton, mode)
    raw = stored.data_bytes(skeleton.area, mode)
    leaf_bytes = stored.data_bytes(16 * skeleton.leaves, mode)
    # Context is the slowest to read where it gains the least: on blocks that are noise.
    noisy = min(NOISE_SHARE * raw, max(QUICK_BYTES, NOISE_SHARE * leaf_bytes))
    modelled = None
    if coding == "context" and context.can_hold(skeleton):
        ample = MOST_BYTES_A_TYPE * (sum(skeleton.counts) + len(skeleton.roots))
        room = min(raw, ample) + GROWTH_ALLOWED
        modelled = context.encode(skeleton, mode, room, lambda d, n: watch(d, min(n, int(noisy))))
        if modelled is not None and len(modelled) <= max(noisy, QUICK_BYTES):
            return coding, modelled
    used, body = "deflate", deflate.encode(skeleton, mode)
    # Stored as pixels, a lossy tree would lose its bound on V at the edges.
    if len(body) > raw + GROWTH_ALLOWED and picture.lossless:
        used, body = "stored", stored.encode(skeleton, mode)
    if modelled is not None and len(modelled) < WORTHWHILE_SHARE * len(body):
        return coding, modelled
    return used, body
