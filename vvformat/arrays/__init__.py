"""Store arrays of any number of dimensions as .vvc files (SPEC.md, section 5.1).

`writing` has the public `encode_array`. It asks `elements` to turn the array's elements into
pixels, and `slices` to choose which axes become frames, rows and columns. It then codes the frames
as a tree, as pixels or as plain bytes, and `guessing` says which of those are worth trying.
`reading` has the public `decode_array`, which draws the frames, turns their pixels back into
elements and restores the order of the axes.

`zarr_codec` and `numcodecs_codec` adapt both directions to Zarr and numcodecs, which load them
through entry points.
"""
