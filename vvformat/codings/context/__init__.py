"""The context coding: arithmetic coding along a walk of the tree (SPEC.md, section 10).

`writing` runs the model over a skeleton to make a body. `reading` runs the same model over a body
to fill an inventory of types, which `drawing` turns into a skeleton or pixels. In an album, `base`
and `member` do the reading and `base_writing` the writing. `state` sets the model up for all of
them, and `layout` has the fields that precede a stream.

The model is compiled as one unit, `model`, from these modules:

    walk, pixels, values       the binary decisions for blocks, pixels and new values
    candidates, inventory      the guesses at the next type, and the types met so far
    mixer, hashing             the probability of each decision, given its hashed contexts
    range_coder                decisions to bytes and back
    journal                    undoes an album member's changes to the hash tables
    painter                    draws the inventory's types as pixels

The mixer takes its fixed tables from `tables`, and its learning rule from `weights`.

The model's hash tables are larger than a core's cache, and most of its time is spent waiting for
memory. So its methods named `expect...` prefetch what may be needed next. They never change a
result.
"""

from vvformat.codings.coding import BaseSupport, Coding
from vvformat.codings.context import base, base_writing, member, reading, writing

CODING = Coding(
    name="context",
    encode=writing.encode,
    read=reading.read,
    can_hold=writing.can_hold,
    gives_way_on_noise=True,
    rewards_prediction=True,
    asks_for_release_1=True,
    bases=BaseSupport(
        build=base_writing.build_base,
        decode=base.DecodedBase,
        encoder=base_writing.BasedEncoder,
        read=member.read,
    ),
)
