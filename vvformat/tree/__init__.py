"""The picture as a tree of shared blocks, and everything that can be done without a file.

Pixels come in through `sharing`, which gives identical blocks one type with the help of
`type_table` and `first_use`. The result is a `Skeleton`, and with its mode and metadata a
`Picture`. `array_input` fits a caller's array to a mode first, `tiles` builds a tree from a tile
map, and `code_matrix` converts from and to the paper's matrix.

Pixels go out through `render`, which draws a region of a skeleton, and `holes`, which adds the
wavelet layer. `reduce`, `slicing` and `thumbnail` build on those two. `tree` wraps all of this in
the public class `Tree`. `limits` only keeps old import paths working.
"""
