"""A skeleton together with what gives its values meaning."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from vvformat.layer.patches import Layer
from vvformat.metadata import Metadata
from vvformat.modes import Mode
from vvformat.rectangles import Size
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

    @property
    def size(self) -> Size:
        return self.skeleton.size

    @property
    def frames(self) -> int:
        return len(self.skeleton.roots)

    @property
    def area(self) -> int:
        return self.skeleton.area


Pictures = Sequence[Picture]
"""The parts of one file."""
