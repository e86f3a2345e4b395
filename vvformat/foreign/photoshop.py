"""Photoshop's PSD, which is only read, and its resources, which JPEG and TIFF files hold too."""

import io
import re
from collections.abc import Iterator
from typing import IO

import construct as c

from vvformat.foreign.base import Format, Info
from vvformat.foreign.decoding import load, opened
from vvformat.foreign.reporting import changed, leave_out
from vvformat.frames.frame import Frame, frame_from
from vvformat.limits import Limits
from vvformat.notes import note_loss

RESOURCE = c.Struct(
    c.Const(b"8BIM"),
    "number" / c.Int16ub,
    "name" / c.Aligned(2, c.Prefixed(c.Byte, c.GreedyBytes)),
    "data" / c.Prefixed(c.Int32ub, c.GreedyBytes),
)
RESOLUTION = c.Struct("across" / c.Int32ub, c.Padding(4), "down" / c.Int32ub)
"""The resolution resource: dots per inch on each axis, in units of 1/65,536."""

RESOLUTION_NUMBER, IPTC_NUMBER = 1005, 1028
BLOCKS = {IPTC_NUMBER: "iptc", 1039: "icc_profile", 1058: "exif", 1060: "xmp"}
"""The `info` key for each resource that is carried over, by the resource's number."""
PATHS = range(2000, 3000)
HARMLESS = {
    *(1001, 1002, 1010, 1011, 1012, 1013, 1014, 1015, 1016, 1017, 1018),  # printing
    *(1062, 1071, 1082, 1083, 1084, 1085, 1086, 10000),  # more printing
    *(1024, 1026, 1032, 1037, 1044, 1049, 1050, 1054, 1069, 1072, 1088),  # the editor's own state
    *(1006, 1007, 1045, 1053, 1077),  # how it shows channels
    *(1030, 1033, 1036, 1041, 1057, 1061, 1064),  # settings, thumbnails, a version and a digest
}
"""The numbers of the resources that are dropped without a warning."""

HEADER = c.Struct(
    c.Padding(4),
    "version" / c.Int16ub,
    c.Padding(6),
    "channels" / c.Int16ub,
    c.Padding(8),
    "depth" / c.Int16ub,
    c.Padding(2),
    "colour_bytes" / c.Int32ub,
)


def info_in(resources: bytes) -> Info:
    """Return the `info` in a run of image resources, and warn of those that are left out."""
    info: Info = {}
    stream = io.BytesIO(resources)
    try:
        while resources[stream.tell() :].strip(b"\0"):
            resource = RESOURCE.parse_stream(stream)
            stream.read(len(resource.data) % 2)
            if resource.number in BLOCKS:
                info[BLOCKS[resource.number]] = resource.data
            elif resource.number == RESOLUTION_NUMBER:
                fields = RESOLUTION.parse(resource.data)
                info["dpi"] = fields.across / 65_536, fields.down / 65_536
            elif resource.number in PATHS:
                leave_out("a Photoshop path")
            elif resource.number == 1034 and not any(resource.data):
                pass  # This is the copyright flag, and it is not set.
            elif resource.number not in HARMLESS:
                leave_out(f"Photoshop's resource {resource.number}")
    except c.ConstructError:
        leave_out("a damaged Photoshop resource")
    return info


def iptc_resource(iptc: bytes) -> bytes:
    return RESOURCE.build({"number": IPTC_NUMBER, "name": b"", "data": iptc}) + bytes(len(iptc) % 2)


class Psd(Format):
    signature = re.compile(b"8BPS")
    has_frames = False

    def read(self, file: IO[bytes], limits: Limits) -> Iterator[Frame]:
        file.seek(0)
        header = HEADER.parse_stream(file)
        if header.version != 1 or header.depth > 8:
            raise ValueError("Pillow reads no PSB, and no PSD of over 8 bits; export it as TIFF")
        file.seek(header.colour_bytes, io.SEEK_CUR)
        length = c.Int32ub.parse_stream(file)
        limits.check("metadata", length)
        info = info_in(file.read(length))
        if c.Int32ub.parse_stream(file):
            note_loss("the extra layers are left out")
        image = load(opened(file, self.name, limits))
        frame = frame_from(image, info, {})
        if header.channels > len(image.getbands()):
            frame = changed(
                frame, f"only {len(image.getbands())} of the {header.channels} channels are kept"
            )
        yield frame
