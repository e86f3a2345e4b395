"""Find the photographs in a picture, and code them as patches of the wavelet layer.

`hybrid` is the entry point, and takes these steps:

1. `regions` finds the areas of each frame that look like photographs, from the statistics of
   `cells`. `rectangles` finds their straight borders, and `captions` excludes text on them.
2. `trial` codes a sample of each doubtful region both ways, and keeps it if the layer wins.
3. `patch_sources` turns the regions of all frames into the rectangles that become patches.
4. `patch` transforms and codes each one, with the quantiser steps of `tuning`. `trellis` chooses
   the indices, and `filters` fits the restoration filter.

The regions become holes in the tree, and `encoder.lossy` approximates the rest of the picture.
"""
