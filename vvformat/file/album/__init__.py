"""An album to bytes and back (SPEC.md, section 12).

An album is an index followed by checksummed *pieces*. The first pieces are the *commons*, which
several members share: bases and metadata chunks. Then comes one piece for each member.

`writing` splits a member's chunks into its index entry and its piece, and writes the album.
`reading` parses the index, and reads a member's pieces only when that member is asked for. Both use
`index` for the header and the pages of the index, whose structures are in `layout`. `storage` lets
threads and forked processes read from one file.

Bases are coded in `vvformat.codings`, and `vvformat.album` decides what goes into each.
"""
