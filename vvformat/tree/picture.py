"""A skeleton together with what gives its values meaning."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from vvformat.layer.patches import Layer
from vvformat.metadata import Metadata
from vvformat.modes import Mode
from vvformat.tree.skeleton import Skeleton


@dataclass(frozen=True)
class Picture:
    """What one part of a file holds: frames of one size and mode that share a set of types."""

    skeleton: Skeleton
    mode: Mode
    metadata: Metadata = field(default_factory=Metadata)
    lossless: bool = True
    layer: Layer | None = None
    """The wavelet layer that shows through the skeleton's holes, if there is one."""


Pictures = Sequence[Picture]
"""The parts of one file."""
