"""Turn an exact picture into a lossy one. This is the codec's only user of SciPy.

`goals` is the entry point. It takes exact pictures and the caller's `options`, and returns the
pictures to write. Without a goal, `default` chooses between exact and lossy from the statistics of
`evidence` and the size that `estimate` predicts.

The goal `v` goes to `top_down`, the paper's algorithm, which clusters each level with `kmeans` and
`ward`. A quality, a PSNR or a size goes to `rate`, which sets the *price*: the squared error that
one bit is worth, or the Lagrange multiplier. For a PSNR or a size, `search` tries several prices,
`error` or the caller's `FileSizer` measures each result, and `splice` combines two results if no
price meets the target.

At each price, a picture is approximated in one of three ways:

- `lossy.ByChoosing`, for the context coding: `codebook` picks the values, and `block_chooser`
  picks each block's content, with errors weighted by `visibility`.
- `lossy.ByMerging`, for the other codings: `top_down` merges similar types.
- `photo.hybrid.Hybrid`: photographs go into a wavelet layer, and the rest to `ByChoosing`.

`space` turns pixel values into points that can be averaged and compared, and back.
"""
