"""The stored coding: the pixels as they are, for noise (SPEC.md, section 9)."""

from functools import partial

from vvformat.codings.coding import Body, Coding, Outline
from vvformat.codings.raw import RawDecoder, bytes_of_tree


def read(outline: Outline, payload: bytes, cut: bool) -> Body:
    """Return the body. Its cost is that of a tree of noise: one type for every three pixels."""
    return Body(
        types=outline.area // 3, blocks=0, decoder=partial(RawDecoder, outline, payload, cut)
    )


CODING = Coding(
    name="stored",
    encode=lambda skeleton, mode, watch: bytes_of_tree(skeleton, mode),
    read=read,
    can_be_named=False,
)
