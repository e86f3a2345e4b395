"""The context coding: arithmetic coding along a walk of the tree (SPEC.md, section 10).

`reading` and `writing` convert a body from and to the model. `base`, `base_writing` and `member`
do the same for albums. `state` sets the model up for all of them. The model itself is compiled:

    walk -> pixels -> values      what is decided, for blocks, pixels and new values
    candidates, inventory         the guesses, and the types met so far
    mixer -> range_coder          how likely each decision is, and its bits
    journal                       what a member of an album has changed in those tables
    painter                       the inventory's types as pixels

Its tables are larger than a core's cache, and most of its time is spent waiting for them. So the
methods called `expect` fetch early what may be needed next. They never change a result.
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
