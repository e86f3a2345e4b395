"""Tree to bytes and back: the layout, the chunks and one module or folder for each coding."""
