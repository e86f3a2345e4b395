"""The wavelet layer, which shows through the holes of a tree (SPEC.md, section 11).

`patches` holds a layer as coded patches, and decodes and caches those that are drawn. `walk` takes
one patch from its coarsest level to its finest, for both the decoder and the encoder in
`encoder/photo/`. On each level:

1. `guide` measures gradients and edge directions in the low band.
2. `prediction` predicts each high band from those and from the bands already coded.
3. `bands` range-codes the quantised residuals, or *indices*, and adds them to the prediction.
4. `lifting` joins the four bands into the low band of the next finer level.

Finally, `restoring` filters the planes and turns them into colours. `planes` defines the padded
arrays that these steps work on, and `tables` holds their fixed numbers.

`guide`, `prediction`, `bands`, `lifting` and `restoring` are compiled with bounds checks off, so
that the C compiler can use SIMD. Instead, each function first checks its planes with
`planes.inner_shape`, and then reads no further out than the margin.
"""
