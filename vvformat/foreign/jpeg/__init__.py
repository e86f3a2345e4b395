"""JPEG, and MPO, which is a JPEG with more pictures after its end.

`segments.py` splits a file into its marker segments. `metadata.py` reads the application segments,
and `scans.py` has Pillow decode the rest and checks that no pixel data is missing. To write a file,
Pillow codes the pixels, and the segments from `metadata.py` are inserted.
"""

import re
from collections.abc import Iterator, Sequence
from typing import IO

from PIL import Image
from PIL.ExifTags import Base as Tag

from vvformat.foreign import photoshop
from vvformat.foreign.base import Abilities, Format, Info, Request
from vvformat.foreign.decoding import encoded, whole
from vvformat.foreign.jpeg import scans
from vvformat.foreign.jpeg.metadata import JFIF_UNITS, XMP_PREFIX, info_in, segments_of, with_aspect
from vvformat.foreign.jpeg.segments import (
    APP2,
    END,
    LOSSLESS_FRAME,
    START,
    Segment,
    walk,
)
from vvformat.foreign.reporting import (
    TRUNCATED,
    changed,
    leave_out_trailing,
)
from vvformat.frames import exif
from vvformat.frames.damage import DamageError
from vvformat.frames.frame import Frame, frame_from
from vvformat.frames.info import EXIF_PREFIX
from vvformat.frames.pixels import to_image
from vvformat.limits import Limits
from vvformat.modes import Model
from vvformat.notes import collecting, note


class Jpeg(Format):
    signature = re.compile(b"\xff\xd8\xff")
    has_frames = False

    def is_lossy(self, file: IO[bytes] | None) -> bool:
        with collecting():
            segments = walk(whole(file))[0] if file else []
        return not any(segment.marker == LOSSLESS_FRAME for segment in segments)

    def read(self, file: IO[bytes], limits: Limits) -> Iterator[Frame]:
        segments, trailing = walk(whole(file))
        info = info_in(segments)
        if (
            trailing
            and trailing.lstrip(b"\0").startswith(START)
            and any(each.has(APP2, b"MPF\0") for each in segments)
        ):
            note("the extra pictures are left out")
            # A motion photo's video may follow the extra pictures, and is reported separately.
            trailing = (
                trailing[max(0, trailing.find(b"ftyp") - 4) :] if b"ftyp" in trailing else b""
            )
        leave_out_trailing(trailing or b"")
        pixels = [segment for segment in segments if not segment.is_metadata]
        image, changes = scans.decoded(pixels, limits), []
        is_made_up = scans.makes_up_pixels(pixels, image, limits)
        if trailing is None and (is_made_up or scans.ends_in_zeros(pixels)):
            raise DamageError(TRUNCATED)
        if is_made_up:
            changes.append("the JPEG's data ends too soon, so some of its pixels are made up")
        elif scans.lacks_scans(pixels):
            changes.append("the JPEG's last scans are missing, so it lacks detail or colour")
        elif trailing is None:
            note("the JPEG has no end marker, but all of its pixels are there")
        yield changed(frame_from(image, info, {}), *changes)

    def corrected_info(self, image: Image.Image) -> Info:
        info = super().corrected_info(image)
        if info.get("jfif_unit") not in JFIF_UNITS and "exif" in info:
            # Pillow uses EXIF's horizontal resolution for both axes, and 72 if there is none.
            tags = exif.tags_of(info["exif"].removeprefix(EXIF_PREFIX))
            stated = exif.dpi_in(tags)
            guesses = (72, tags.number(Tag.XResolution), stated and stated[0])
            if info.get("dpi") in [(guess, guess) for guess in guesses]:
                info["dpi"] = stated
        if info.get("jfif_unit") == 0:
            info.setdefault("aspect", info.get("jfif_density"))
        # Pillow reads the XMP itself from version 11.0.
        for marker, segment in getattr(image, "applist", ()):
            if marker == "APP1" and segment.startswith(XMP_PREFIX):
                info.setdefault("xmp", segment.removeprefix(XMP_PREFIX))
        info.setdefault("iptc", info.get("photoshop", {}).get(photoshop.IPTC_NUMBER))
        return info

    def abilities(self) -> Abilities:
        return Abilities(("L", "RGB", "CMYK"), orientation=True, quality=True, exact=False)

    def write(self, frames: Sequence[Frame], request: Request) -> bytes:
        frame, metadata = frames[0], frames[0].metadata
        dpi = metadata.dpi if metadata.dpi and max(metadata.dpi) <= 0xFFFF else (0, 0)
        # A CMYK JPEG has no JFIF segment, so its resolution goes into EXIF.
        if frame.mode.model is Model.CMYK:
            dpi, metadata = (0, 0), exif.with_dpi_in_exif(metadata)
        image = to_image(frame.pixels, frame.mode, metadata)
        data = encoded(image, "JPEG", quality=request.lossy_quality, subsampling="4:4:4", dpi=dpi)
        first, *others = walk(data)[0]
        first = with_aspect(first, metadata.aspect)
        return START + b"".join(map(Segment.build, (first, *segments_of(metadata), *others))) + END
