"""Albums, which hold many named pictures in one file (SPEC.md, section 12).

`file/album/` reads and writes the bytes, and this package decides what goes into them. `mapping`
has the public `Album`, and `editing` has `write_album` and `update_album`. Writing takes these
steps:

1. `locking` keeps other writers away from the file, and `goals` says how exact it is to be.
2. Each picture is coded as a file of its own, which `drafts` keeps in a temporary file.
3. `sharing` codes the drafts again from what they have in common, where that is smaller. For still
   pictures in the quick coding, `likeness` finds which are alike, and `reference_making` chains
   them. For trees, `base_choice` picks the pictures of a base, and `base_making` builds it.
4. `packing`, which runs step 3, stores repeated metadata once and writes the album. In an update it
   also copies the members that are kept, and the `commons` that they use.
"""
