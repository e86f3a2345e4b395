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
from vvformat.tree.raster import Content, Contents, Raster


def asks_for_release_1(named: str | None) -> bool:
    """Return whether the file must do without a layer and without the compact palette."""
    return named is not None and codings.choose(named).asks_for_release_1


def build_file(
    contents: Contents,
    named: str | None,
    watch: Watcher = lambda done, size: None,
    *,
    as_trees: bool = False,
) -> bytes:
    """Return a file with one part for each content. `encode_part` explains the arguments."""
    data = bytearray(SIGNATURE)

    def watch_part(number: int, done: float, size: int) -> None:
        watch((number + done) / len(contents), len(data) + size)

    for number, content in enumerate(contents):
        more_parts, watcher = number + 1 < len(contents), partial(watch_part, number)
        data += encode_part(content, named, watcher, more_parts=more_parts, as_trees=as_trees)
    return bytes(data)


def encode_part(
    content: Content, named: str | None, watch: Watcher, *, more_parts: bool, as_trees: bool = False
) -> bytes:
    """Return the chunks of one part. A picture's skeleton must be canonical.

    `named` is the coding's name, or None for the default. If it asks for a file that every release
    reads, a palette goes into chunk `P` and never into the compact chunk `Q`. With `as_trees`, a
    picture's default is always a coding of trees, which an album's bases and an array's slices
    need.
    """
    if isinstance(content, Raster):
        (used, body), layer = codings.encode_raster(content, named, watch), None
    else:
        coding = codings.choose(named) if named or as_trees else codings.default_for(content)
        (used, body), layer = codings.encode_body(content, coding, watch), content.layer
    header = Header(content.size, content.mode, content.frames, used, content.lossless, more_parts)
    return build_part(header, content.metadata, body, layer, compact=not asks_for_release_1(named))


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
