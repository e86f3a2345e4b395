"""Arrays of any number of dimensions as .vvc files (SPEC.md, section 5.1).

writing, reading                 `encode_array` and `decode_array`, which are public
elements, slices                 an element as a pixel; the axes as frames, rows and columns
zarr_codec, numcodecs_codec      the adapters, which their libraries load through entry points
"""
