"""Many named pictures in one file. `file/album/` has the bytes, and this package the choices.

mapping      `Album` and `write_album`, which are public
packing      drafts, and members of an older album, to an album
basing       which drafts start from which base
choosing     which pictures are put in a base
drafts       a picture as a file of its own, kept on disk until its turn
"""
