"""Sizes and boxes of pixels."""

MAX_SIDE = (1 << 31) - 1

Size = tuple[int, int]
"""Width and height."""
Box = tuple[int, int, int, int]
"""Left, top, right and bottom, in pixels. Right and bottom are exclusive."""
Area = tuple[slice, slice]
"""The slices of rows and of columns that select a box from an array."""


def overlap(a: Box, b: Box) -> Box | None:
    left, top, right, bottom = max(a[0], b[0]), max(a[1], b[1]), min(a[2], b[2]), min(a[3], b[3])
    return (left, top, right, bottom) if left < right and top < bottom else None


def area_of(box: Box) -> Area:
    return slice(box[1], box[3]), slice(box[0], box[2])


def area_in(outer: Box, inner: Box) -> Area:
    """Return the slices that select `inner` from an array of the pixels of `outer`."""
    left, top = outer[:2]
    return area_of((inner[0] - left, inner[1] - top, inner[2] - left, inner[3] - top))


def depth_of(size: Size) -> int:
    """Return the number of levels below the root in the tree of an image of this size."""
    return (max(size) - 1).bit_length()
