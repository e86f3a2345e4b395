"""Draw a small, upright picture of a .vvc file for a file manager."""

from dataclasses import replace
from pathlib import Path

from PIL import Image

from vvformat.file.album.reading import parts_in
from vvformat.file.drawing import Drawer
from vvformat.frames.adapting import adapted
from vvformat.frames.frame import Frame
from vvformat.frames.turning import upright
from vvformat.limits import Limits
from vvformat.notes import collecting

OVERSAMPLING = 2
"""The picture is drawn at least this many times too large, and then resized with a good filter."""


def thumbnail_of(path: Path, side: int) -> Image.Image:
    """Return the first frame, of an album's first member, with no side longer than `side`."""
    limits = Limits()
    with path.open("rb") as stream, collecting():
        parts = parts_in(stream, limits)
        if not len(parts):
            raise ValueError("the album has no members")
        front = parts[0].front
        reduce = 1 << max(0, (max(front.header.size) // (OVERSAMPLING * side)).bit_length() - 1)
        pixels = Drawer(parts[0]).view(0, None, reduce, limits)
        frame = upright(Frame(pixels, front.header.mode, replace(front.metadata, array=None), None))
        image = Image.fromarray(adapted(frame, ("RGBA",), ()).pixels)
    image.thumbnail((side, side), Image.Resampling.LANCZOS)
    return image
