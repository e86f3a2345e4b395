"""TIFF, BigTIFF and GeoTIFF.

`reading.py` goes through a file's pages. For each, `layout.py` says how its samples are stored,
`samples.py` decompresses them to an array, `meaning.py` interprets that as frames in our modes, and
`tags.py` turns the other tags into metadata. `stacks.py` understands the description of a stack.
`writing.py` builds a file from frames, with the help
of `strips.py`. The directories of tags are parsed and built by `frames/directories.py`.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import IO, Any

import numpy as np
from PIL import Image
from PIL.ExifTags import IFD
from PIL.ExifTags import Base as Tag

from vvformat.foreign.base import Abilities, Format, Info, Request
from vvformat.foreign.reopening import file_behind
from vvformat.foreign.reporting import leave_out_unconfirmed
from vvformat.foreign.tiff import layout, reading, writing
from vvformat.foreign.tiff.tags import DESCRIPTIVE, GEOTIFF, info_of
from vvformat.frames.directories import Directory, DirectoryReader
from vvformat.frames.exif import UPRIGHT
from vvformat.frames.frame import Frame
from vvformat.frames.stamps import stamp
from vvformat.frames.view import TRANSPOSED
from vvformat.limits import Limits
from vvformat.modes import MODES
from vvformat.notes import collecting


class Tiff(Format):
    signature = re.compile(rb"II[*+]\0|MM\0[*+]")
    holds_measurements = True

    def is_lossy(self, file: IO[bytes] | None) -> bool:
        pages = reading.directories(DirectoryReader(file)) if file else ()
        kinds = (
            tags.number(Tag.Compression) in (layout.JPEG, layout.OLD_JPEG) for _, tags in pages
        )
        return next(kinds, False) and all(kinds)

    def has_deep_colour(self, file: IO[bytes]) -> bool:
        reader = DirectoryReader(file)
        page = layout.layout_of(reader.directory_at(reader.first))
        return page.bits > 8 and page.samples > 1

    def read(self, file: IO[bytes], limits: Limits) -> Iterator[Frame]:
        return reading.read(file, limits)

    def corrected_info(self, image: Image.Image) -> Info:
        """Return `info` corrected from the page's own tags.

        Pillow invents a resolution, keeps values from earlier pages, and turns the pixels upright.
        """
        info = super().corrected_info(image)
        tags, order = self._tags_behind(image)
        if not tags:  # A pickled image has only `info`, in which 1 dpi means no resolution.
            return info | {"dpi": None} if info.get("dpi") == (1, 1) else info
        orientation = tags.number(Tag.Orientation, UPRIGHT)
        turned = orientation in TRANSPOSED
        tags.entries.pop(Tag.Orientation, None)
        # The caller is saving an image, not converting its file, so dropped tags need no warning.
        with collecting():
            stated = info_of(tags, order)
        if not _is_callers(info.get("dpi"), stated["dpi"], tags):
            info["dpi"] = stated["dpi"] and stated["dpi"][:: -1 if turned else 1]
        if turned and "aspect" in stated:
            stated["aspect"] = stated["aspect"][::-1]
        if "icc_profile" not in stated and image.tell():
            info.pop("icc_profile", None)
        if "geotiff" in stated:  # The tags describe the pixels as stored, before Pillow turns them.
            size = tags.number(Tag.ImageWidth), tags.number(Tag.ImageLength)
            stamp(stated, size if orientation == UPRIGHT else None)
        return stated | info

    def agree(self, image: Image.Image, reopened: Image.Image) -> bool:
        """Compare only the tags, since nothing else is taken from the reopened file."""
        return _pillows_tags(image) == _pillows_tags(reopened)

    def _tags_behind(self, image: Image.Image) -> tuple[Directory, str]:
        """Return the page's tags and byte order from the file, since Pillow removes some tags."""
        own = getattr(image, "tag_v2", {})
        with file_behind(image) as stream, suppress(ValueError):
            if own and stream and self.is_file_of(image, stream):
                file = DirectoryReader(stream)
                return file.directory_at(getattr(own, "offset", 0)), file.order
        kinds = {"exif": DESCRIPTIVE, "geotiff": GEOTIFF}
        leave_out_unconfirmed(*(k for k in kinds if kinds[k] & set(own) and k not in image.info))
        return Directory(), "<"

    def abilities(self) -> Abilities:
        return Abilities(
            tuple(name for name in MODES if name != "YCbCr"), orientation=True, pages=True
        )

    def write_to(self, file: IO[bytes], frames: Sequence[Frame], request: Request) -> None:
        writing.write(file, frames)


def _pillows_tags(image: Any) -> str:
    """Return a page's tags as text for comparison, so that NaN equals NaN.

    The tags that Pillow changes when it applies the orientation on loading are left out.
    """
    used_up = (Tag.Orientation, Tag.XMLPacket)
    tags = {tag: value for tag, value in image.tag_v2.items() if tag not in used_up}
    inner = [image.getexif().get_ifd(tag) for tag in (IFD.Exif, IFD.GPSInfo) if tag in tags]
    return repr([image.tag_v2.offset, *(sorted(each.items()) for each in (tags, *inner))])


def _is_callers(dpi: Any, stated: Any, tags: Directory) -> bool:
    """Return whether `dpi` was set by the caller, and not by Pillow from the file's tags."""
    if stated is None:
        return Tag.XResolution not in tags.entries and dpi != (1, 1)
    return np.shape(dpi) != (2,) or not np.allclose(np.array(dpi, float), np.array(stated, float))
