"""The context coding: arithmetic coding along a walk of the tree (SPEC.md, section 10).

`reading` and `writing` convert from and to the model, which `start` sets up. It is compiled:

    walk -> pixels -> values      what is decided, for blocks, pixels and new values
    candidates, inventory         the guesses, and the types met so far
    mixer -> range_coder          how likely each decision is, and its bits
    journal                       what a member of an album has changed in those tables
    painter                       the inventory's types as pixels

Its tables are larger than a core's cache, and most of its time is spent waiting for them. So the
methods called `expect` fetch early what may be needed next. They never change a result.
"""
