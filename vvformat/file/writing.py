"""Pictures to bytes."""

from collections.abc import Callable, Sequence

from vvformat.file import deflate, plain, stored
from vvformat.file.chunks import build_chunk
from vvformat.file.header import Header, build_header
from vvformat.file.layout import BODY_TAG, HEADER_TAG, SIGNATURE
from vvformat.file.metadata import build_metadata
from vvformat.tree.modes import Mode
from vvformat.tree.picture import Picture
from vvformat.tree.skeleton import Skeleton

ENCODERS: dict[str, Callable[[Skeleton, Mode], bytes]] = {
    "plain": plain.encode,
    "deflate": deflate.encode,
}

GROWTH_ALLOWED = 48
"""Bytes by which a body may exceed the raw pixels, so that tiny images keep the coding asked for."""


def choose_coding(coding: object) -> str:
    """The coding that an option names, or the default for None."""
    if coding is None:
        return "deflate"
    if not isinstance(coding, str) or coding not in ENCODERS:
        raise ValueError(f"coding must be one of {', '.join(ENCODERS)}, not {coding!r}")
    return coding


def build_file(pictures: Sequence[Picture], coding: str) -> bytes:
    """A file with one part for each picture, whose skeletons must be canonical."""
    pieces = [SIGNATURE]
    for number, picture in enumerate(pictures, 1):
        skeleton = picture.skeleton
        used, body = _build_body(picture, coding)
        frames, more_parts = len(skeleton.roots), number < len(pictures)
        header = Header(skeleton.size, picture.mode, frames, used, picture.lossless, more_parts)
        chunks = [(HEADER_TAG, build_header(header)), *build_metadata(picture.metadata, header)]
        pieces += [build_chunk(tag, payload) for tag, payload in [*chunks, (BODY_TAG, body)]]
    return b"".join(pieces)


def _build_body(picture: Picture, coding: str) -> tuple[str, bytes]:
    """The coding used, and the body. The plain coding is the paper's count, so it stands."""
    skeleton, mode = picture.skeleton, picture.mode
    body = ENCODERS[coding](skeleton, mode)
    grew = len(body) > stored.data_bytes(skeleton.area, mode) + GROWTH_ALLOWED
    if grew and picture.lossless and coding != "plain":
        return "stored", stored.encode(skeleton, mode)
    return coding, body
