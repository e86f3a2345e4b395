"""Compare metadata by what it says, whichever format has stored it and however it was rounded."""

from dataclasses import fields, replace
from typing import Any

import numpy as np
from PIL.ExifTags import TAGS
from PIL.ExifTags import Base as Tag

from vvformat.foreign.raw_profiles import with_profiles_from_text
from vvformat.foreign.tiff.tags import HARMLESS, LAYOUT
from vvformat.frames.directories import ASCII, Directory
from vvformat.frames.exif import tags_of, with_dpi_from_exif
from vvformat.frames.frame import Frame
from vvformat.frames.turning import upright_metadata
from vvformat.metadata import Metadata

TAG_BLOCKS = ("exif", "geotiff")
"""Writers rebuild these blocks, so their tags are compared and not their bytes."""
COMPARED_ELSEWHERE = {Tag.Orientation, Tag.XResolution, Tag.YResolution, Tag.ResolutionUnit}
"""The EXIF tags that are checked indirectly, by comparing the upright pixels and the `dpi`."""
APART_ALLOWED = {"dpi": 0.02, "aspect": 1e-4, "gamma": 1e-5, "chromaticity": 1e-5}
"""The absolute tolerance for each metadata field that formats round."""
MOST_SHARE_APART = 0.002
"""No value may be further off than this share of itself, however small it is."""
ONLY_A_FORM = ("dpi_unit", "sample_type")
"""The fields that say only how the source put something, and that change no value."""
SHOWN_BYTES = 8
"""The longest value, in bytes, that a message shows in hex."""


def comparable(frame: Frame) -> Metadata:
    """Return the frame's metadata in a normal form, regardless of where its format stores it."""
    metadata = with_dpi_from_exif(with_profiles_from_text(frame.metadata))
    metadata = upright_metadata(metadata, frame.size)
    tags = tags_of(metadata.exif)
    if not tags.children and tags.entries.keys() <= COMPARED_ELSEWHERE:
        metadata = replace(metadata, exif=None)
    text = list(metadata.text or ())
    if metadata.comment is None and text and text[-1][0] == "Comment":
        metadata = replace(metadata, comment=text.pop()[1].encode(), text=tuple(text) or None)
    if aspect := metadata.aspect:  # Most formats take only its ratio.
        ratio = aspect[0] / aspect[1]
        metadata = replace(metadata, aspect=None if ratio == 1 else (ratio, 1))
    return replace(metadata, loop=None if metadata.loop == 1 else metadata.loop)


def differing_fields(first: Frame, second: Frame) -> list[str]:
    """Return the names of the fields in which the frames' metadata differs, either way round."""
    ones, others, names = comparable(first), comparable(second), list[str]()
    if (
        first.metadata.aspect and second.metadata.aspect
    ):  # A microscope's scale is more than a ratio.
        ones = replace(ones, aspect=first.metadata.aspect)
        others = replace(others, aspect=second.metadata.aspect)
    for name in (each.name for each in fields(Metadata) if each.name not in ONLY_A_FORM):
        one, other = getattr(ones, name), getattr(others, name)
        if one is None or other is None:
            is_same = one is other or name == "array"  # A picture's format cannot call it an array.
        else:
            is_same = says_the_same(name, one, other) and says_the_same(name, other, one)
            if name == "exif":
                lone = tags_of(one).entries.keys() ^ tags_of(other).entries.keys()
                is_same = is_same and lone <= {*COMPARED_ELSEWHERE, *LAYOUT, *HARMLESS}
        if not is_same:
            names.append(name)
    return names


def says_the_same(name: str, wanted: Any, kept: Any) -> bool:
    if name in APART_ALLOWED:
        allowed = np.minimum(APART_ALLOWED[name], MOST_SHARE_APART * np.abs(wanted))
        return bool(np.all(np.abs(np.subtract(wanted, kept)) <= allowed))
    return not _changed_tags(name, wanted, kept) if name in TAG_BLOCKS else bool(wanted == kept)


def _changed_tags(name: str, wanted: bytes, kept: bytes) -> list[int]:
    """Return the tags that have another value in the second block, or that it lacks."""

    def values_in(tags: Directory, parent: int = 0) -> dict[tuple[int, int], str]:
        found = {
            (parent, tag): repr(np.trim_zeros(e.numbers, "b")) for tag, e in tags.entries.items()
        }
        for tag, child in tags.children.items():
            found |= values_in(child, tag)
        return found

    tags, theirs = tags_of(wanted), values_in(tags_of(kept))
    # EXIF's first directory also says how the source stored its pixels, which may rightly go.
    may_go = {
        (0, tag) for tag, entry in tags.entries.items() if name == "exif" and entry.kind != ASCII
    }
    return [
        key[1]
        for key, value in values_in(tags).items()
        if theirs.get(key, value if key in may_go else None) != value
        and key[1] not in COMPARED_ELSEWHERE
    ]


def change_of(name: str, wanted: Any, kept: Any) -> str:
    if name in TAG_BLOCKS:
        tags = _changed_tags(name, wanted, kept)
        return f"{name} in its tags {', '.join(TAGS.get(tag, str(tag)) for tag in tags)}"
    if name == "text":
        return f"the text {', '.join(repr(key) for key, _ in sorted(set(wanted) - set(kept)))}"
    return f"{name} from {in_words(wanted)} to {in_words(kept)}"


def in_words(value: Any) -> str:
    if isinstance(value, bytes):
        return value.hex(" ") if len(value) <= SHOWN_BYTES else f"a block of {len(value):,} bytes"
    return " x ".join(f"{number:g}" for number in np.ravel(value))
