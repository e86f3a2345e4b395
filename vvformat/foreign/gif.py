"""GIF."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from PIL import Image

from vvformat.foreign.base import Abilities, Format
from vvformat.frames.frame import Frame, image_of
from vvformat.tree.metadata import PALETTE_SIZE, Palette
from vvformat.tree.modes import MODES


class Gif(Format):
    has_palette = True

    def abilities(self) -> Abilities:
        return Abilities(("L", "P", "RGB", "RGBA"), animation=True)

    def true_info(self, image: Any) -> dict[str, Any]:
        info = super().true_info(image)
        if image.mode not in ("P", "L"):
            info.pop("transparency", None)  # an index into a palette that has been applied
        return info

    def each_frame(self, image: Image.Image) -> Iterator[Image.Image]:
        for current in super().each_frame(image):
            # Pillow gives later frames as colours, and frames of one mode can share types.
            colours = "RGBA" if current.has_transparency_data else "RGB"
            yield current.convert(colours) if current.mode == "P" else current

    def image_to_write(self, frame: Frame) -> Image.Image:
        return _gif_image(frame)

    def timing(self, frames: Sequence[Frame]) -> dict[str, Any]:
        options = super().timing(frames)
        if frames[0].metadata.loop is None:  # without a count, a GIF plays once
            del options["loop"]
        if frames[0].mode.has_alpha:
            options["disposal"] = 2  # or a pixel could never turn transparent again
        return options

    def lost_in_writing(self, frames: Sequence[Frame]) -> Iterator[str]:
        if any(image_of(frame).getcolors(PALETTE_SIZE) is None for frame in frames):
            yield "GIF holds only 256 colours in a frame"


def _gif_image(frame: Frame) -> Image.Image:
    """Pillow's own way to a palette changes colours even where there are few enough."""
    if frame.mode.channels == 1:
        return image_of(frame)
    clear = frame.pixels[..., 3] < 128 if frame.mode.has_alpha else np.zeros(frame.size[::-1], bool)
    shown = MODES["RGB"].pack(frame.pixels[~clear][:, :3])
    colours, indices = np.unique(shown, return_inverse=True)
    if len(colours) + clear.any() > PALETTE_SIZE:
        return image_of(frame)
    pixels = np.full(clear.shape, len(colours) % PALETTE_SIZE, np.uint8)
    pixels[~clear] = indices
    listed = MODES["RGB"].to_bytes(colours).tobytes() + bytes(3) * bool(clear.any())
    key = len(colours) if clear.any() else None
    metadata = replace(frame.metadata, palette=Palette(3, listed), transparent_value=key)
    return image_of(Frame(pixels, MODES["P"], metadata, frame.duration))
