"""The warnings with which every format reports what it leaves out or changes."""

from dataclasses import replace

from vvformat.frames.frame import Frame
from vvformat.notes import note, note_loss

PADDING = b"\0\xff \t\r\n\x1a"
"""The bytes that count as mere padding after the end of an image."""
TRUNCATED = "truncated: the file ends too soon; get a whole copy, or save what a viewer shows"


def leave_out(what: str) -> None:
    note(f"{what} is left out")


def leave_out_picture(what: str) -> None:
    """Warn of the loss of something that has samples of its own, such as a layer or a depth map."""
    note_loss(f"{what} is left out")


def leave_out_trailing(data: bytes) -> None:
    """Report what follows the end of the image, unless it only pads the file."""
    if data.strip(PADDING):
        video = ", which hold a video," if b"ftyp" in data[:4096] else ""
        note(f"{len(data):,} bytes after the end of the image{video} are left out")


def leave_out_unconfirmed(*keys: str) -> None:
    """Warn that these `info` keys are lost, because `Format.is_file_of` returned False."""
    if keys:
        note(
            f"{', '.join(keys)}: left out, since the image no longer matches the file that it was "
            "opened from; give them to `save`, or convert the file with vvconvert"
        )


def changed(frame: Frame, *how: str) -> Frame:
    """Report each message in `how` as a loss, and mark the frame as not exact if there is any."""
    for each in how:
        note_loss(each)
    return replace(frame, exact=False) if how else frame


def cut_to_8(depth: int) -> str:
    return f"only 8 of the {depth} bits of each sample are kept"


def name_of(tag: bytes) -> str:
    """Return the four-byte tag of a chunk or a box as quoted, printable text."""
    return ascii(tag.decode("latin-1").strip())
