"""The wavelet layer, which a tree's holes show (SPEC.md, section 11).

    patches                 the layer as data
    walk                    the order in which one patch is coded, for both directions
    bands                   the arithmetic coder, and the model of a band's indices
    guide, prediction       what the coarser level and the first channel say of a band
    lifting, restoring      the transform; the filter and the colours that follow it

The last three rows are compiled. They work on whole planes with bounds checks off, so that the
C compiler can use SIMD. In their place, each function first checks its planes with
`planes.inner_shape`, and then reads no further out than the margin.
"""
