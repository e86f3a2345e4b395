"""The codings: the ways in which a picture becomes the bytes of a body, and back.

The rest of vvformat sees a coding only as its `Coding` record, and imports only from this module.
`coding` defines that record. The codings are `quick`, `context`, `deflate`, `plain`, `stored` and
`zipped`. What several of them share is in `listing` and `raw`.

For writing, `encode_body` in `choice` gives a picture's skeleton to the coding that was asked for,
and falls back on a simpler one where that serves better. For reading, the container finds the
record by the header's number, and `Coding.read` checks the payload and returns a `Body`. The
container checks the body's costs against the limits. Only then is a `Decoder` made, which gives the
skeleton or the pixels of the frames that are wanted.

To add a coding, write a module or folder here that defines `CODING`, and list it in `table.py`.
"""

from vvformat.codings.choice import (
    choices,
    choose,
    default_for,
    encode_body,
    encode_raster,
    for_bases,
    for_references,
    store,
    takes_raster,
    zip_up,
)
from vvformat.codings.coding import (
    Base,
    Body,
    Coding,
    Decoder,
    MemberEncoder,
    Outline,
    Reference,
    RegionDecoder,
    Watcher,
    by_number,
)

__all__ = [
    "Base",
    "Body",
    "Coding",
    "Decoder",
    "MemberEncoder",
    "Outline",
    "Reference",
    "RegionDecoder",
    "Watcher",
    "by_number",
    "choices",
    "choose",
    "default_for",
    "encode_body",
    "encode_raster",
    "for_bases",
    "for_references",
    "store",
    "takes_raster",
    "zip_up",
]
