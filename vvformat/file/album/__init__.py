"""An album to bytes and back (SPEC.md, section 12).

An album is an index followed by checksummed *pieces*. The first pieces are the *commons*, which
several members share: bases, references and metadata chunks. Then comes one piece for each member.

`writing` splits a member's chunks into its index entry and its piece, and writes the album.
`reading` reads a member's pieces only when that member is asked for. `index` parses the index into
`entries`, and its structures are in `layout`. `bases` keeps the decoded bases and references that
members start from. `storage` lets threads and forked processes read from one file.

Bases are coded in `vvformat.codings`, and `vvformat.album` decides what goes into each.
"""
