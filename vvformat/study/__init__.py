"""The paper's other systems, and comparisons with other formats. The codec uses none of this.

`comparison` runs an image through other formats, and `experiments` repeats the paper's experiments
on it. Both use `trials`, which writes the image, reads it back and scores it with `measures`.
`plots` draws the resulting trials as curves, and `sheets` as rows of pictures. `type_sheet` uses
`sheets` to show the types of a tree.

The systems in the experiments are `block_coding` (fractal blocks), `generalised` (V-variable coding
on any of the `tilings`, which are built with `code_trees`) and `hybrid` (one wavelet patch).
`block_coding` and `code_trees` are public, for repeating the paper's experiments.
"""
