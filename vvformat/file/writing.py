"""Pictures to bytes."""

from collections.abc import Callable, Sequence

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


def choose_coding(coding: object) -> str:
    """The coding that an option names, or the default for None."""
    if coding is None:
        return "context" if COMPILED else "deflate"
    if not isinstance(coding, str) or coding not in CHOICES:
        raise ValueError(f"coding must be one of {', '.join(CHOICES)}, not {coding!r}")
    return coding


def build_file(
    pictures: Sequence[Picture],
    coding: str,
    progress: Callable[[float], object] = lambda done: None,
) -> bytes:
    """A file with one part for each picture, whose skeletons must be canonical."""
    pieces = [SIGNATURE]
    for number, picture in enumerate(pictures):
        skeleton = picture.skeleton
        used, body = _build_body(
            picture, coding, lambda done, n=number: progress((n + done) / len(pictures))
        )
        frames, more_parts = len(skeleton.roots), number + 1 < len(pictures)
        header = Header(skeleton.size, picture.mode, frames, used, picture.lossless, more_parts)
        chunks = [(HEADER_TAG, build_header(header)), *build_metadata(picture.metadata, header)]
        pieces += [build_chunk(tag, payload) for tag, payload in [*chunks, (BODY_TAG, body)]]
    return b"".join(pieces)


def may_fit(pictures: Sequence[Picture], coding: str, most: int) -> bool:
    """False if the file is certain to be over `most` bytes, found out as early as can be."""
    largest = max(pictures, key=lambda picture: sum(picture.skeleton.counts))
    skeleton, mode = largest.skeleton, largest.mode
    if (
        coding != "context"
        or not context.can_hold(skeleton)
        or most >= stored.data_bytes(skeleton.area, mode)
    ):
        return True
    return context.encode(skeleton, mode, most, lambda done: None) is not None


def _build_body(
    picture: Picture, coding: str, progress: Callable[[float], object]
) -> tuple[str, bytes]:
    """The coding that was used, and the body."""
    skeleton, mode = picture.skeleton, picture.mode
    if coding == "plain":  # the paper's count, whatever it comes to
        return coding, plain.encode(skeleton, mode)
    raw = stored.data_bytes(skeleton.area, mode) + GROWTH_ALLOWED
    room = min(
        raw, GROWTH_ALLOWED + MOST_BYTES_A_TYPE * sum(skeleton.counts) + 8 * len(skeleton.roots)
    )
    body = (
        context.encode(skeleton, mode, room, progress)
        if coding == "context" and context.can_hold(skeleton)
        else None
    )
    if body is None:
        coding, body = "deflate", deflate.encode(skeleton, mode)
    if len(body) > raw and picture.lossless:  # a lossy tree would lose its bound on V at the edges
        return "stored", stored.encode(skeleton, mode)
    return coding, body
