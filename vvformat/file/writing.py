"""Pictures to bytes."""

from collections.abc import Callable, Sequence
from functools import partial

from vvformat.file import context, deflate, plain, stored
from vvformat.file.chunks import build_chunk
from vvformat.file.header import Header, build_header
from vvformat.file.layout import BODY_TAG, HEADER_TAG, SIGNATURE
from vvformat.file.metadata import build_metadata
from vvformat.tree.picture import Picture
from vvformat.tree.type_table import COMPILED

CHOICES = ("context", "deflate", "plain")
"""The codings that can be asked for. "stored" is only ever fallen back on."""

GROWTH_ALLOWED = 64
"""Bytes by which a body may exceed the raw pixels, so that tiny images keep their coding."""

MOST_BYTES_A_TYPE = 32
"""Far more than the context coding takes, which bounds the room set aside for a huge image."""


Watcher = Callable[[float, int], object]
"""Is told now and then the share of the work that is done, and the bytes so far. It may raise."""


def choose_coding(coding: object) -> str:
    """The coding that an option names, or the default for None."""
    if coding is None:
        return "context" if COMPILED else "deflate"
    if not isinstance(coding, str) or coding not in CHOICES:
        raise ValueError(f"coding must be one of {', '.join(CHOICES)}, not {coding!r}")
    return coding


def build_file(
    pictures: Sequence[Picture], coding: str, watch: Watcher = lambda done, size: None
) -> bytes:
    """A file with one part for each picture, whose skeletons must be canonical."""
    data = bytearray(SIGNATURE)

    def watch_part(number: int, done: float, size: int) -> None:
        watch((number + done) / len(pictures), len(data) + size)

    for number, picture in enumerate(pictures):
        skeleton = picture.skeleton
        used, body = _build_body(picture, coding, partial(watch_part, number))
        frames, more_parts = len(skeleton.roots), number + 1 < len(pictures)
        header = Header(skeleton.size, picture.mode, frames, used, picture.lossless, more_parts)
        chunks = [(HEADER_TAG, build_header(header)), *build_metadata(picture.metadata, header)]
        for tag, payload in [*chunks, (BODY_TAG, body)]:
            data.extend(build_chunk(tag, payload))
    return bytes(data)


def _build_body(picture: Picture, coding: str, watch: Watcher) -> tuple[str, bytes]:
    """The coding that was used, and the body."""
    skeleton, mode = picture.skeleton, picture.mode
    if coding == "plain":  # the paper's count, whatever it comes to
        return coding, plain.encode(skeleton, mode)
    raw = stored.data_bytes(skeleton.area, mode) + GROWTH_ALLOWED
    if coding == "context" and context.can_hold(skeleton):
        ample = GROWTH_ALLOWED + MOST_BYTES_A_TYPE * (sum(skeleton.counts) + len(skeleton.roots))
        if (body := context.encode(skeleton, mode, min(raw, ample), watch)) is not None:
            return coding, body
    body = deflate.encode(skeleton, mode)
    if len(body) > raw and picture.lossless:  # a lossy tree would lose its bound on V at the edges
        return "stored", stored.encode(skeleton, mode)
    return "deflate", body
