"""A frame as plain pixels with metadata: what every format is read into and written from.

A `Frame` (`frame.py`) is an array of pixels with a `Mode`, `Metadata` and a duration.

On the way into a .vvc file, a reader in `foreign/` makes the frames. `pixels.py` and `info.py`
convert a Pillow image and its `info`, `animation.py` composites the frames of an animation, and
`damage.py` keeps the good frames of a damaged file. If the caller has edited a Pillow image,
`edits.py` corrects its metadata, with the help of `stamps.py`. `pictures.py` then groups the frames
into exact `Picture`s or `Raster`s for the encoder.

On the way out, `lazy.py` draws one frame at a time, `adapting.py` converts it to a mode that the
target format has, and `turning.py` applies its orientation if the format cannot record one.

In either direction, `stripping.py` can remove the metadata. A crop, a reduction or a turn is
described by a `View` (`view.py`), and `geometry.py` updates the metadata to match it, using
`exif.py` and `geotiff.py`. `directories.py` reads and writes the TIFF tags that those two work on.
"""
