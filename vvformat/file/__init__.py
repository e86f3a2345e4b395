"""The container: pictures to the chunks of a .vvc file, and back.

`writing` gets each picture's body from `vvformat.codings`, and puts chunks around it. `reading`
checks the chunks and the limits, and returns a `Part` for each picture without decoding it.
`drawing` then decodes as much of a part as a frame needs.

Both directions use the same modules for the pieces of a file:

    signature, chunks      how a file starts, and the framing and checksum of a chunk
    layout                 the tags, and the structures that construct parses
    header                 the chunk that opens a part
    metadata, array        the metadata chunks, and the one that describes an array
    layer                  the two chunks of a wavelet layer
    album                  a file of many named members, with an index
"""
