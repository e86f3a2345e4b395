"""The engine of vvdiff, and of git's diffs and merges.

`sides.py` lists the pictures of a file, a folder or an album, each as a `NamedPicture` that is not
yet decoded. `arrays.py` makes frames of those that are arrays. `changes.py` pairs the pictures of
two sides and yields a `Change` for each pair that differs. It leaves the pixels of two frames to
`pixels.py`. `describing.py` and `report.py` put the changes in lines and in a page.

For git, `listing.py` turns a file into lines of text, and `merging.py` joins two albums.
"""
