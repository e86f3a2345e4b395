"""HEIC and other HEIF files, which are only read. pillow-heif decodes them."""

import re
from collections.abc import Iterator
from typing import IO

import numpy as np
from PIL import Image

from vvformat.foreign.base import Format, Info, Plugin
from vvformat.foreign.decoding import whole
from vvformat.foreign.items import (
    all_boxes,
    aspect_info,
    cicp_info,
    is_in_ycbcr,
    report_the_rest,
)
from vvformat.foreign.reporting import leave_out_picture
from vvformat.foreign.samples import frame_of_samples
from vvformat.frames.damage import DamageError
from vvformat.frames.exif import UPRIGHT, orientation_of
from vvformat.frames.frame import Frame
from vvformat.frames.turning import already_turned
from vvformat.limits import Limits

PLUGIN = Plugin("pillow_heif", "heic", "HEIC", (".heic", ".heif", ".hif", ".heics", ".heifs"))
BLOCKS = ("icc_profile", "exif", "xmp")
TURNS = {b"irot", b"imir"}
"""The boxes for rotation and mirroring. Viewers apply these, and ignore EXIF's orientation."""


class Heif(Format):
    signature = re.compile(b"....ftyp(?:he[iv].|m[is]f1)", re.DOTALL)
    plugin = PLUGIN

    def is_lossy(self, file: IO[bytes] | None) -> bool:
        """Return True for a file that does not say that it codes RGB.

        A phone's file may have only an ICC profile, and no box that names its colour matrix.
        """
        return file is not None and is_in_ycbcr(whole(file), unstated=True)

    def read(self, file: IO[bytes], limits: Limits) -> Iterator[Frame]:
        library, data = PLUGIN.imported(), whole(file)
        found = all_boxes(data)
        tags = {box.tag for box in found}
        try:
            opened = library.open_heif(data, convert_hdr_to_8bit=False)
        except (ValueError, SyntaxError, RuntimeError, EOFError) as error:
            raise ValueError(f"pillow-heif cannot read this HEIC: {str(error).strip()}") from error
        report_the_rest(data, self.name, pictures_read=len(opened), applied=(b"clap",))
        if b"moov" in tags:
            leave_out_picture("the sequence of pictures beside the still one")
        for image in sorted(opened, key=lambda image: not image.info["primary"]):
            limits.check("pixels", image.size[0] * image.size[1])
            try:
                samples = np.atleast_3d(np.asarray(image))
            except (ValueError, SyntaxError, RuntimeError, EOFError) as error:
                reason = str(error).strip()
                raise DamageError(f"damaged: the pixels do not decode ({reason})") from error
            info = {key: image.info.get(key) for key in BLOCKS} | _colour_in(image.info)
            info |= aspect_info(found)
            frame = frame_of_samples(
                samples, image.info["bit_depth"], info, premultiplied=image.premultiplied_alpha
            )
            yield already_turned(frame, orientation_of(frame.metadata) if tags & TURNS else UPRIGHT)

    def corrected_info(self, image: Image.Image) -> Info:
        info = super().corrected_info(image)
        return _colour_in(info) | info


def _colour_in(info: Info) -> Info:
    colour = None if info.get("icc_profile") else info.get("nclx_profile")
    return (
        cicp_info(colour["color_primaries"], colour["transfer_characteristics"]) if colour else {}
    )
