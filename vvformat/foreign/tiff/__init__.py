"""TIFF, BigTIFF and GeoTIFF."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import IO, Any

import numpy as np
from PIL import Image
from PIL.ExifTags import Base as Tag

from vvformat.foreign.base import Abilities, Format, Info, Request
from vvformat.foreign.decoding import file_behind
from vvformat.foreign.tiff import reading, samples, writing
from vvformat.foreign.tiff.tags import info_of
from vvformat.frames.directories import Directory, DirectoryReader
from vvformat.frames.exif import UPRIGHT
from vvformat.frames.frame import Frame
from vvformat.frames.turning import TRANSPOSED
from vvformat.notes import collecting
from vvformat.tree.limits import Limits
from vvformat.tree.modes import MODES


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
        tags, order = _tags_behind(image)
        if not tags:  # a pickle has only `info`, where 1 dpi stands for none
            return info | {"dpi": None} if info.get("dpi") == (1, 1) else info
        turned = tags.number(Tag.Orientation, UPRIGHT) in TRANSPOSED
        tags.entries.pop(Tag.Orientation, None)
        with collecting():  # the caller has not asked for a conversion of the file
            stated = info_of(tags, order)
        if not _is_callers(info.get("dpi"), stated["dpi"], tags):
            info["dpi"] = stated["dpi"] and stated["dpi"][:: -1 if turned else 1]
        if "icc_profile" not in stated and image.tell():
            info.pop("icc_profile", None)
        return stated | info

    def abilities(self) -> Abilities:
        return Abilities(
            tuple(name for name in MODES if name != "YCbCr"), orientation=True, pages=True
        )

    def write(self, frames: Sequence[Frame], request: Request) -> bytes:
        return writing.write(frames)


def _tags_behind(image: Image.Image) -> tuple[Directory, str]:
    """Those of the image's page, from its file, since Pillow has used some up."""
    start = getattr(getattr(image, "tag_v2", None), "offset", None)
    with file_behind(image) as stream, suppress(ValueError):
        if stream and start:
            file = DirectoryReader(stream)
            return file.directory_at(start), file.order
    return Directory(), "<"


def _is_callers(dpi: Any, stated: Any, tags: Directory) -> bool:
    """Whether `info` has a resolution that Pillow did not put there from this page or another."""
    if stated is None:
        return Tag.XResolution not in tags.entries and dpi != (1, 1)
    return np.shape(dpi) != (2,) or not np.allclose(np.array(dpi, float), np.array(stated, float))
