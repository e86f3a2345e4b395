"""Recognise files that Pillow cannot read, and tell the user what each is and how to convert it."""

import re

from vvformat.foreign.base import Format

RAW = "a camera's raw file; develop it, as darktable does"
RAW_EXTENSIONS = {
    *(".3fr", ".arw", ".cr2", ".cr3", ".crw", ".dng", ".erf", ".iiq", ".mrw", ".nef", ".nrw"),
    *(".orf", ".pef", ".raf", ".rw2", ".rwl", ".sr2", ".srf", ".srw", ".x3f"),
}
"""The extensions of cameras' raw files. Most start as a TIFF does, so a signature cannot tell."""
PICTURES = {
    rb"....ftypcrx |FUJIFILMCCD|II[RU][OS\0]": RAW,
    rb"(\xef\xbb\xbf)?\s*(<[?!][^>]*>\s*)*<svg": "an SVG drawing; draw it with rsvg-convert",
    rb"v/1\x01|#\?RADIANCE|#\?RGBE|PF\s": "colour in floats, which .vvc has no mode for",
    rb"gimp xcf": "a GIMP project; export it as a PNG",
    rb"P7\s": "a PAM image; turn it into a PNG with pamtopng",
    rb"II\xbc": "a JPEG XR image; turn it into a TIFF with JxrDecApp",
    rb".{128}DICM": "a DICOM image; turn it into a PNG with dcm2pnm",
    rb"\x89PNG": "a PNG whose line ends were changed in a transfer as text; get it again",
    rb"%!PS\S* EPSF|\xc5\xd0\xd3\xc6": "an EPS drawing; draw it as a PNG with Ghostscript",
}
"""The description and advice for each kind of picture, by a pattern for the file's start."""
OTHERS = {
    rb"....ftyp|\x1aE\xdf\xa3": "a video; take its frames out with ffmpeg",
    rb"%PDF": "a PDF; take its pictures out with pdfimages, or draw its pages with pdftoppm",
    rb"version https://git-lfs": "a pointer of Git LFS; fetch the image with git lfs pull",
}
"""The same as `PICTURES`, for files that are not pictures."""


def why_unreadable(start: bytes) -> str:
    what = _kind_of(start, PICTURES | OTHERS)
    return (
        f"Pillow cannot read this: it is {what}"
        if what
        else "this is not an image that Pillow can read"
    )


def picture_in(extension: str, start: bytes) -> str | None:
    """Return a description and advice if the file is an unreadable picture, or else None."""
    what = RAW if extension in RAW_EXTENSIONS else _kind_of(start, PICTURES)
    return what and f"it is {what}"


def _kind_of(start: bytes, kinds: dict[bytes, str]) -> str | None:
    return next((kinds[each] for each in kinds if re.match(each, start, re.DOTALL)), None)


class Stub(Format):
    """A format that Pillow knows but needs another program to read. Folder searches skip it."""

    def is_readable(self) -> bool:
        return False
