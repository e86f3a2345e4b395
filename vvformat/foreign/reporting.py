"""The words in which every format reports what is not carried, or is changed."""

from dataclasses import replace

from vvformat.frames.frame import Frame
from vvformat.notes import note

PADDING = b"\0\xff \t\r\n\x1a"
TRUNCATED = "truncated: the file ends too soon; get a whole copy, or save what a viewer shows"


def leave_out(what: str) -> None:
    note(f"{what} is left out")


def leave_out_trailing(data: bytes) -> None:
    """Report what follows the end of the image, unless it only pads the file."""
    if data.strip(PADDING):
        video = ", which hold a video," if b"ftyp" in data[:4096] else ""
        note(f"{len(data):,} bytes after the end of the image{video} are left out")


def leave_out_aspect(across: float, down: float) -> None:
    """A resolution without a unit only says whether pixels are square."""
    if across and down and across != down:
        leave_out("the shape of the pixels, which are not square,")


def changed(frame: Frame, *how: str) -> Frame:
    """The frame as one that is not what its file holds, if anything is said here."""
    for each in how:
        note(each)
    return replace(frame, exact=False) if how else frame


def cut_to_8(depth: int) -> str:
    return f"only 8 of the {depth} bits of each sample are kept"


def name_of(tag: bytes) -> str:
    """A chunk's or a box's four bytes, as text."""
    return ascii(tag.decode("latin-1").strip())
