"""Build the bytes of a file from its pictures."""

from functools import partial

from vvformat import codings
from vvformat.codings import Watcher
from vvformat.file.chunks import build_chunk
from vvformat.file.header import Header, build_header
from vvformat.file.layer import build_layer
from vvformat.file.layout import BODY_TAG, HEADER_TAG, LAYER_TAG, PATCHES_TAG
from vvformat.file.metadata import build_metadata
from vvformat.file.signature import SIGNATURE
from vvformat.layer.patches import Layer
from vvformat.metadata import Metadata
from vvformat.tree.picture import Pictures


def asks_for_release_1(named: str | None) -> bool:
    """Return whether the file must do without a layer and without the compact palette."""
    return named is not None and codings.choose(named).asks_for_release_1


def build_file(
    pictures: Pictures,
    named: str | None,
    watch: Watcher = lambda done, size: None,
    *,
    as_trees: bool = False,
) -> bytes:
    """Return a file with one part for each picture. The skeletons must be canonical.

    `named` is the coding's name, or None for the default. If it asks for a file that every release
    reads, a palette goes into chunk `P` and never into the compact chunk `Q`. With `as_trees`, the
    default is always a coding of trees, which an album's bases and an array's slices need.
    """
    data, is_old = bytearray(SIGNATURE), asks_for_release_1(named)

    def watch_part(number: int, done: float, size: int) -> None:
        watch((number + done) / len(pictures), len(data) + size)

    for number, picture in enumerate(pictures):
        skeleton = picture.skeleton
        coding = codings.choose(named) if named or as_trees else codings.default_for(picture)
        used, body = codings.encode_body(picture, coding, partial(watch_part, number))
        frames, more_parts = len(skeleton.roots), number + 1 < len(pictures)
        header = Header(skeleton.size, picture.mode, frames, used, picture.lossless, more_parts)
        data += build_part(header, picture.metadata, body, picture.layer, compact=not is_old)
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
