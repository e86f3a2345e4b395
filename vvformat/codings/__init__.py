"""The codings: the ways in which a picture becomes the bytes of a body, and back.

The rest of vvformat sees a coding only as its `Coding` record, and imports only from this module.

On the way out, `encode_body` gives a picture's skeleton to the coding that was asked for, and falls
back on a simpler one where that serves better. On the way in, the container finds the record by the
header's number, and `Coding.read` checks the payload and returns a `Body`. The container holds the
body's costs against the limits. Only then does anyone ask for a `Decoder`, which gives the skeleton
or the pixels of the frames that are wanted.

To add a coding, write a module or folder here that defines `CODING`, and list it in `table.py`.
"""

from vvformat.codings.choice import choices, choose, encode_body, for_bases, store
from vvformat.codings.coding import (
    Base,
    Body,
    Coding,
    Decoder,
    MemberEncoder,
    Outline,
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
    "Watcher",
    "by_number",
    "choices",
    "choose",
    "encode_body",
    "for_bases",
    "store",
]
