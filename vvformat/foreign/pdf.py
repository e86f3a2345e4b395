"""PDF, which is only written. Pillow's writer would give all pages one resolution, and use JPEG."""

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import IO

import numpy as np

from vvformat.foreign.base import Abilities, Format, Request
from vvformat.foreign.decoding import encoded, load, opened
from vvformat.frames.frame import Frame
from vvformat.frames.pixels import to_image
from vvformat.frames.turning import upright
from vvformat.limits import NO_LIMITS
from vvformat.metadata import Metadata
from vvformat.ndarrays import Array

POINTS_IN_AN_INCH = 72
DEVICE_SPACES = {1: "/DeviceGray", 3: "/DeviceRGB", 4: "/DeviceCMYK"}
CATALOGUE, PAGES = 1, 2
"""The numbers of the two objects that every file has."""


class Pdf(Format):
    def abilities(self) -> Abilities:
        return Abilities(("1", "L", "LA", "P", "RGB", "RGBA", "CMYK"), pages=True, quality=True)

    def write(self, frames: Sequence[Frame], request: Request) -> bytes:
        document = _Document()
        pages = " ".join(_page(document, frame, request) for frame in frames)
        return document.build(f"<< /Type /Pages /Count {len(frames)} /Kids [{pages}] >>")

    def read_back(
        self, file: IO[bytes], frames: Sequence[Frame], request: Request
    ) -> Iterator[Frame] | None:
        """Work out what the pages hold from the frames, since Pillow cannot read a PDF."""
        return (_as_kept(upright(frame), request) for frame in frames)


class _Document:
    def __init__(self) -> None:
        self._objects = [f"<< /Type /Catalog /Pages {PAGES} 0 R >>".encode(), b""]

    def add(self, entries: str, stream: bytes | None = None) -> str:
        """Add a dictionary, with a stream or without, and return the reference to it."""
        if stream is None:
            self._objects.append(f"<< {entries} >>".encode())
        else:
            head = f"<< {entries} /Length {len(stream)} >>\nstream\n"
            self._objects.append(head.encode() + stream + b"\nendstream")
        return f"{len(self._objects)} 0 R"

    def build(self, pages: str) -> bytes:
        self._objects[PAGES - 1] = pages.encode()
        data, table = bytearray(b"%PDF-1.4\n%\xe2\xe3\xcf\xd3\n"), ["0000000000 65535 f \n"]
        for number, body in enumerate(self._objects, 1):
            table.append(f"{len(data):010} 00000 n \n")
            data += b"%d 0 obj\n%b\nendobj\n" % (number, body)
        ending = f"xref\n0 {len(table)}\n{''.join(table)}"
        ending += f"trailer\n<< /Size {len(table)} /Root {CATALOGUE} 0 R >>\n"
        return bytes(data) + f"{ending}startxref\n{len(data)}\n%%EOF\n".encode()


def _as_kept(frame: Frame, request: Request) -> Frame:
    """Return the frame with only the pixels and the metadata that its page stores."""
    given, jpeg = frame.metadata, _jpeg_of(frame, request)
    metadata = Metadata(palette=given.palette, icc_profile=given.icc_profile, dpi=given.dpi)
    pixels = np.asarray(load(opened(jpeg, "JPEG", NO_LIMITS))) if jpeg else frame.pixels
    return replace(frame, pixels=pixels, metadata=metadata, duration=None)


def _jpeg_of(frame: Frame, request: Request) -> bytes | None:
    """Return the page's pixels as a JPEG, or None if the page is stored without loss."""
    if request.quality is None or not frame.mode.has_plain_colours or frame.mode.has_alpha:
        return None
    image = to_image(frame.pixels, frame.mode, Metadata())
    return encoded(image, "JPEG", quality=request.lossy_quality)


def _page(document: _Document, frame: Frame, request: Request) -> str:
    dpi = frame.metadata.dpi or (POINTS_IN_AN_INCH, POINTS_IN_AN_INCH)
    width, height = (
        f"{side * POINTS_IN_AN_INCH / dots:.4f}" for side, dots in zip(frame.size, dpi, strict=True)
    )
    pixels, entries = frame.pixels, f"/ColorSpace {_colour_space(document, frame)}"
    if frame.mode.has_alpha:
        entries += f" /SMask {_image(document, pixels[..., -1], '/ColorSpace /DeviceGray')}"
        pixels = pixels[..., :-1]
    jpeg = _jpeg_of(frame, request)
    resources = f"<< /XObject << /Picture {_image(document, pixels, entries, jpeg)} >> >>"
    contents = document.add("", f"q {width} 0 0 {height} 0 0 cm /Picture Do Q".encode())
    box = f"/MediaBox [0 0 {width} {height}]"
    return document.add(
        f"/Type /Page /Parent {PAGES} 0 R {box} /Resources {resources} /Contents {contents}"
    )


def _colour_space(document: _Document, frame: Frame) -> str:
    channels = 3 if frame.mode.is_indexed else frame.mode.colours
    space = DEVICE_SPACES[channels]
    if profile := frame.metadata.icc_profile:
        stream = document.add(f"/N {channels} /Filter /FlateDecode", zlib.compress(profile))
        space = f"[/ICCBased {stream}]"
    if frame.mode.is_indexed:
        return f"[/Indexed {space} 255 <{frame.metadata.palette_colours()[:, :3].tobytes().hex()}>]"
    return space


def _image(document: _Document, pixels: Array, entries: str, jpeg: bytes | None = None) -> str:
    bilevel = pixels.dtype == bool
    entries += f" /Subtype /Image /Width {pixels.shape[1]} /Height {len(pixels)}"
    entries += (
        f" /BitsPerComponent {1 if bilevel else 8} /Filter /{'DCT' if jpeg else 'Flate'}Decode"
    )
    rows = np.packbits(pixels, axis=1) if bilevel else pixels
    return document.add(entries, jpeg or zlib.compress(rows.tobytes()))
