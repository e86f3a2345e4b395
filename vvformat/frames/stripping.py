"""Leave out a frame's metadata: all of it, or all that does not affect how it is shown."""

from dataclasses import replace

from vvformat.colour_space import is_srgb
from vvformat.frames.frame import Frame
from vvformat.frames.turning import upright
from vvformat.metadata import Metadata
from vvformat.notes import collecting, note

INDISPENSABLE = ("palette", "palette_alphas", "transparent_value", "loop")
"""The fields that are always kept, since the picture cannot be shown properly without them."""
IMPERSONAL = (
    *(
        "icc_profile",
        "gamma",
        "chromaticity",
        "srgb",
        "cicp",
        "mdcv",
        "clli",
        "sbit",
        "sample_type",
    ),
    *("dpi", "dpi_unit", "aspect"),
)
"""The fields for the colour space and the resolution, which --strip-private keeps.

Listing the fields to keep means that any field added later is stripped by default.
"""


def stripped(frame: Frame, *, keep_colours: bool) -> Frame:
    """Drop the metadata. The pixels are turned upright first, since the orientation is dropped."""
    if not (keep_colours or is_srgb(frame.metadata)):
        what = "ICC profile" if frame.metadata.icc_profile else "colour space"
        note(f"the {what} is left out, so the colours may shift; --strip-private keeps it")
    # Warnings about metadata lost in the turn are discarded, since it is dropped anyway.
    with collecting():
        frame = upright(frame)
    kept = INDISPENSABLE + IMPERSONAL * keep_colours
    return replace(frame, metadata=Metadata(**{key: getattr(frame.metadata, key) for key in kept}))
