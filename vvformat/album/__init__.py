"""Albums, which hold many named pictures in one file (SPEC.md, section 12).

`file/album/` reads and writes the bytes, and this package decides what goes into them. `mapping`
has the public `Album` and `write_album`. Writing takes these steps:

1. `locking` keeps other writers away from the file.
2. Each picture is coded as a file of its own, which `drafts` keeps in a temporary file.
3. `base_choice` groups the drafts, and picks the pictures that go into each group's base.
4. `base_making` builds the bases, and codes each draft from one where that is smaller.
5. `packing`, which runs steps 3 and 4, stores repeated metadata once and writes the album. In an
   update it also copies the members that are kept from the older album.
"""
