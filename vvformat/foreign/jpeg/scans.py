"""Decode a JPEG's scans, and find out whether they really hold all of its pixels.

If a scan's data ends too soon, libjpeg invents the rest and only prints a warning, which Pillow
hides. But if the data is complete, bytes that are added after it are never used. So the picture is
decoded again with `FILLER` inserted before each marker, and any pixel that changes was invented.
"""

import math
import re
from dataclasses import replace
from itertools import product

import construct as c
from PIL import Image

from vvformat.foreign.decoding import FILLER, load, opened
from vvformat.foreign.jpeg.segments import (
    END,
    FRAME_MARKERS,
    LOSSLESS_FRAME,
    PILLOWS_FRAMES,
    SCAN,
    START,
    Segment,
)
from vvformat.foreign.reporting import TRUNCATED
from vvformat.frames.damage import DamageError
from vvformat.limits import Limits

RESTART_INTERVAL, PROGRESSIVE_FRAME = 0xDD, 0xC2
HUFFMAN_FRAMES = (*PILLOWS_FRAMES, LOSSLESS_FRAME)
"""The frame markers for which the filler test works.

An arithmetic coder may omit its last bytes, so even a complete scan could read the filler.
"""
RESTART = re.compile(rb"\xff[\xd0-\xd7]")
COEFFICIENTS, BLOCK_SIDE, LONG_RUN = 64, 8, 64
"""The coefficients in a block, its side in pixels, and the zero bytes that suggest truncation."""
FRAME = c.Struct(
    "depth" / c.Byte,
    "height" / c.Int16ub,
    "width" / c.Int16ub,
    "components" / c.PrefixedArray(c.Byte, c.Struct("id" / c.Byte, "sampling" / c.Byte, c.Byte)),
)
SCAN_HEADER = c.Struct(
    "components" / c.PrefixedArray(c.Byte, c.Struct("id" / c.Byte, c.Byte)),
    "first" / c.Byte,
    "last" / c.Byte,
    "bits" / c.Byte,
)


def decoded(segments: list[Segment], limits: Limits) -> Image.Image:
    frame = _frame_of(segments)
    try:
        return load(opened(START + b"".join(map(Segment.build, segments)) + END, "JPEG", limits))
    except ValueError as error:
        if frame.data[0] != 8:
            kind = f"has {frame.data[0]} bits a sample"
        elif frame.marker not in PILLOWS_FRAMES:
            kind = "is lossless, hierarchical or arithmetic-coded"
        elif frame.data[1:3] == b"\0\0":
            kind = "gives its height only after its pixels"
        else:
            raise
        raise ValueError(
            f"this JPEG {kind}, which Pillow cannot read; turn it into a TIFF with ImageMagick"
        ) from error


def makes_up_pixels(segments: list[Segment], image: Image.Image, limits: Limits) -> bool:
    """Return whether the decoder invented part of `image`, which it decoded from `segments`."""
    if _frame_of(segments).marker not in HUFFMAN_FRAMES:
        return False
    if _lacks_restarts(segments):
        return True
    return image.tobytes() != decoded(with_filler(segments), limits).tobytes()


def with_filler(segments: list[Segment]) -> list[Segment]:
    """Return the segments with `FILLER` before each restart marker and after each scan."""

    def filled(scan: bytes) -> bytes:
        return RESTART.sub(lambda found: FILLER + found[0], scan.rstrip(b"\xff")) + FILLER

    return [
        replace(each, scan=filled(_without_fill_bytes(each.scan))) if each.marker == SCAN else each
        for each in segments
    ]


def lacks_scans(segments: list[Segment]) -> bool:
    """Return whether the scans fail to code every bit of every coefficient of every component."""
    frame = _frame_of(segments)
    components = [each.id for each in FRAME.parse(frame.data).components]
    missing = set(product(components, range(COEFFICIENTS)))
    for scan in (SCAN_HEADER.parse(each.data) for each in segments if each.marker == SCAN):
        band = range(COEFFICIENTS)
        if frame.marker & 3 == PROGRESSIVE_FRAME & 3:
            # The low four bits are Al, the lowest bit that the scan codes. It is 0 in a last pass.
            band = range(0) if scan.bits & 15 else range(scan.first, scan.last + 1)
        missing -= set(product((each.id for each in scan.components), band))
    return bool(missing) and len(set(components)) == len(components)


def ends_in_zeros(segments: list[Segment]) -> bool:
    """Return whether the last scan ends in a long run of zero bytes.

    An interrupted download into a preallocated file leaves zeros, which decode without an error.
    """
    return segments[-1].scan.endswith(bytes(LONG_RUN))


def _frame_of(segments: list[Segment]) -> Segment:
    """Return the start-of-frame segment. Raise DamageError if it or all scan data is missing."""
    frame = next((each for each in segments if each.marker in FRAME_MARKERS and each.data), None)
    if frame is None or not any(segment.scan for segment in segments):
        raise DamageError(TRUNCATED)
    return frame


def _without_fill_bytes(scan: bytes) -> bytes:
    """Remove the extra 0xFF bytes that may precede a marker."""
    return re.sub(rb"\xff{2,}", b"\xff", scan)


def _lacks_restarts(segments: list[Segment]) -> bool:
    """Return whether a scan has fewer restart markers than its number of MCUs requires.

    The filler test misses a scan that is cut exactly at the end of a restart interval.
    """
    header = _frame_of(segments)
    frame, interval = FRAME.parse(header.data), 0
    samplings = {each.id: divmod(each.sampling, 16) for each in frame.components}
    most = [max(each) for each in zip(*samplings.values(), strict=True)]
    side = 1 if header.marker == LOSSLESS_FRAME else BLOCK_SIDE
    for segment in segments:
        if segment.marker == RESTART_INTERVAL:
            interval = int.from_bytes(segment.data)
        elif segment.marker == SCAN and interval:
            first, *others = SCAN_HEADER.parse(segment.data).components
            sampling = (1, 1) if others else samplings.get(first.id, (1, 1))
            axes = zip((frame.width, frame.height), sampling, most, strict=True)
            units = math.prod(-(-length * own // (side * top)) for length, own, top in axes)
            if len(RESTART.findall(segment.scan)) < (units - 1) // interval:
                return True
    return False
