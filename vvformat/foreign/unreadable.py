"""Formats that viewers open and Pillow does not: what each is, and the way out."""

import re

from vvformat.foreign.base import Format

KNOWN_STARTS = {
    rb"....ftyp(he[iv].|m[is]f1)": "HEIC; turn it into a PNG with heif-convert",
    rb"....ftypcrx |FUJIFILMCCD|II[RU][OS\0]": "a camera's raw file; develop it, as darktable does",
    rb"....ftyp|\x1aE\xdf\xa3": "a video; take its frames out with ffmpeg",
    rb"\xff\x0a|\0\0\0\x0cJXL ": "a JPEG XL image; turn it into a PNG with djxl",
    rb"%PDF": "a PDF; take its pictures out with pdfimages, or draw its pages with pdftoppm",
    rb".{0,400}<svg": "an SVG drawing; draw it as a PNG with rsvg-convert or Inkscape",
    rb"v/1\x01|#\?RADIANCE|#\?RGBE|PF\s": "colour in floats, which .vvc has no mode for",
    rb"gimp xcf": "a GIMP project; export it as a PNG",
    rb"P7\s": "a PAM image; turn it into a PNG with pamtopng",
    rb"II\xbc": "a JPEG XR image; turn it into a TIFF with JxrDecApp",
    rb".{128}DICM": "a DICOM image; turn it into a PNG with dcm2pnm",
    rb"\x89PNG": "a PNG whose line ends were changed in a transfer as text; get it again",
    rb"version https://git-lfs": "a pointer of Git LFS; fetch the image with git lfs pull",
}


def why_unreadable(start: bytes) -> str:
    for pattern, what in KNOWN_STARTS.items():
        if re.match(pattern, start, re.DOTALL):
            return f"Pillow cannot read this: it is {what}"
    return "this is not an image that Pillow can read"


class Stub(Format):
    """Pillow names it, but needs another program to read it. So folders are not searched for it."""

    def is_readable(self) -> bool:
        return False
