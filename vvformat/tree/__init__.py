"""The picture as data: types, rendering, regions and the paper's Code matrix."""
