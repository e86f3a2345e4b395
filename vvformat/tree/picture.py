"""A skeleton together with what gives its values meaning."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from vvformat.layer.patches import Layer
from vvformat.metadata import Metadata
from vvformat.modes import Mode
from vvformat.tree.skeleton import Skeleton


@dataclass(frozen=True)
class Picture:
    """Frames of one size and mode over one set of types: what one part of a file holds."""

    skeleton: Skeleton
    mode: Mode
    metadata: Metadata = field(default_factory=Metadata)
    lossless: bool = True
    layer: Layer | None = None
    """What shows in the skeleton's holes."""


Pictures = Sequence[Picture]
"""The parts of one file."""
