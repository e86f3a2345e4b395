"""Leave out a frame's metadata: all of it, or all that does not affect how it is shown."""

from dataclasses import replace

from vvformat.colour_space import is_srgb
from vvformat.frames.frame import Frame
from vvformat.frames.turning import upright
from vvformat.metadata import Metadata
from vvformat.notes import collecting, note

INDISPENSABLE = ("palette", "palette_alphas", "transparent_value", "loop")
IMPERSONAL = ("icc_profile", "gamma", "chromaticity", "srgb", "cicp", "mdcv", "clli", "sbit", "dpi")
"""The colour space and the resolution. Listing what stays lets nothing new slip through."""


def stripped(frame: Frame, *, keep_colours: bool) -> Frame:
    """Turn the pixels upright, since the orientation goes too, and drop the metadata."""
    if not (keep_colours or is_srgb(frame.metadata)):
        what = "ICC profile" if frame.metadata.icc_profile else "colour space"
        note(f"the {what} is left out, so the colours may shift; --strip-private keeps it")
    with collecting():  # Whatever the turn costs the metadata, the caller does not want it anyway.
        frame = upright(frame)
    kept = INDISPENSABLE + IMPERSONAL * keep_colours
    return replace(frame, metadata=Metadata(**{key: getattr(frame.metadata, key) for key in kept}))
