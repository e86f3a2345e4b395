"""TIFF, BigTIFF and GeoTIFF."""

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
from vvformat.foreign.tiff import reading, samples, writing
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

    def is_lossy(self, file: IO[bytes] | None) -> bool:
        pages = reading.directories(DirectoryReader(file)) if file else ()
        compressions = {tags.number(Tag.Compression) for _, tags in pages}
        return bool(compressions) and compressions <= {samples.JPEG, samples.OLD_JPEG}

    def read(self, file: IO[bytes], limits: Limits) -> Iterator[Frame]:
        return reading.read(file, limits)

    def true_info(self, image: Image.Image) -> Info:
        """Pillow makes up a resolution, keeps what an earlier page had, and turns the pixels."""
        info = super().true_info(image)
        tags, order = self._tags_behind(image)
        if not tags:  # a pickle has only `info`, where 1 dpi stands for none
            return info | {"dpi": None} if info.get("dpi") == (1, 1) else info
        orientation = tags.number(Tag.Orientation, UPRIGHT)
        turned = orientation in TRANSPOSED
        tags.entries.pop(Tag.Orientation, None)
        with collecting():  # the caller has not asked for a conversion of the file
            stated = info_of(tags, order)
        if not _is_callers(info.get("dpi"), stated["dpi"], tags):
            info["dpi"] = stated["dpi"] and stated["dpi"][:: -1 if turned else 1]
        if "icc_profile" not in stated and image.tell():
            info.pop("icc_profile", None)
        if "geotiff" in stated:  # The tags speak of the pixels as the file has them.
            size = tags.number(Tag.ImageWidth), tags.number(Tag.ImageLength)
            stamp(stated, size if orientation == UPRIGHT else None)
        return stated | info

    def agree(self, image: Image.Image, reopened: Image.Image) -> bool:
        """Only tags are taken from the file, so it is enough that those are the same."""
        return _pillows_tags(image) == _pillows_tags(reopened)

    def _tags_behind(self, image: Image.Image) -> tuple[Directory, str]:
        """Read the tags of the image's page from its file, since Pillow has used some up."""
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

    def write(self, frames: Sequence[Frame], request: Request) -> bytes:
        return writing.write(frames)


def _pillows_tags(image: Any) -> str:
    """Return a page's tags as text, in which NaN equals NaN. Loading uses up the orientation."""
    used_up = (Tag.Orientation, Tag.XMLPacket)
    tags = {tag: value for tag, value in image.tag_v2.items() if tag not in used_up}
    inner = [image.getexif().get_ifd(tag) for tag in (IFD.Exif, IFD.GPSInfo) if tag in tags]
    return repr([image.tag_v2.offset, *(sorted(each.items()) for each in (tags, *inner))])


def _is_callers(dpi: Any, stated: Any, tags: Directory) -> bool:
    """Whether `info` has a resolution that Pillow did not put there from this page or another."""
    if stated is None:
        return Tag.XResolution not in tags.entries and dpi != (1, 1)
    return np.shape(dpi) != (2,) or not np.allclose(np.array(dpi, float), np.array(stated, float))
