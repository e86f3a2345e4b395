"""Tell whether a .vvc file holds the contents that it should."""

from collections.abc import Iterable, Iterator
from dataclasses import fields, replace
from itertools import zip_longest

from vvformat.file.layer import build_layer
from vvformat.file.reading import Part
from vvformat.metadata import Metadata
from vvformat.tree.holes import draw
from vvformat.tree.picture import Picture
from vvformat.tree.raster import Content, Raster
from vvformat.tree.sharing import canonical_picture, same_types
from vvformat.tree.skeleton import strip_boxes

OTHER_PIXELS = "has other pixels than the input gives"


def contents_in(parts: list[Part]) -> list[Content]:
    """Return what the parts hold, ready to be coded again."""
    found = (part.content() for part in parts)
    return [each if isinstance(each, Raster) else canonical_picture(each) for each in found]


def difference(found: Iterable[Content], wanted: Iterable[Content]) -> str | None:
    """Describe the first difference between `found` and `wanted`, or return None if they match.

    They may be cut into parts at other places, as another release may have cut them.
    """
    same_pixels = None
    for ours, theirs in zip_longest(_frames_of(found), _frames_of(wanted)):
        if ours is None or theirs is None:
            return f"has {'fewer' if ours is None else 'more'} frames than the input gives"
        (a, place), (b, number) = ours, theirs
        if place == 0 or number == 0:
            same_pixels = _have_same_trees(a, b) if place == number else None
        if b.lossless and not a.lossless:
            return "is lossy"
        if (a.mode, a.size) != (b.mode, b.size) or same_pixels is False:
            return OTHER_PIXELS
        if not (same_pixels or _have_same_frame(a, place, b, number)):
            return OTHER_PIXELS
        one, other = _metadata_of(a, place), _metadata_of(b, number)
        if one != other:
            names = (field.name for field in fields(Metadata))
            differing = (name for name in names if getattr(one, name) != getattr(other, name))
            return f"differs from the input in: {', '.join(differing)}"
        if a.lossless != b.lossless:
            return "is marked as exact, which the input does not allow"
    return None


def _frames_of(contents: Iterable[Content]) -> Iterator[tuple[Content, int]]:
    return ((content, frame) for content in contents for frame in range(content.frames))


def _metadata_of(content: Content, frame: int) -> Metadata:
    metadata = content.metadata.of_frame(frame)
    return replace(metadata, durations=metadata.durations and metadata.durations[frame : frame + 1])


def _have_same_trees(a: Content, b: Content) -> bool | None:
    """Compare two pictures without drawing them. Return None if that cannot be done."""
    if not (isinstance(a, Picture) and isinstance(b, Picture)) or a.frames != b.frames:
        return None
    layers = [each.layer and build_layer(each.layer) for each in (a, b)]
    return layers[0] == layers[1] and same_types(a.skeleton, b.skeleton)


def _have_same_frame(a: Content, place: int, b: Content, number: int) -> bool:
    return all(
        draw(a, place, box).tobytes() == draw(b, number, box).tobytes()
        for box in strip_boxes(a.size)
    )
