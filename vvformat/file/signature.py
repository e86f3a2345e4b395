"""Tell from a file's first bytes whether it is an image, an album or raw H.266/VVC video.

Such video has the extension .vvc too, and must not be overwritten. Registering with Pillow imports
this module, so it imports next to nothing itself.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pathlib import Path

SIGNATURE = b"\x89VVC"
MIME_TYPE = "image/x-vvformat"
ALBUM_FLAGS, DIRECTORY_FLAG = 8, 16
"""An album's header has the first flag, and the second too unless release 2 can read it."""
PREFIX_BYTES = 16
START_CODES = (b"\0\0\1", b"\0\0\0\1")
H266_HINT = "this looks like raw H.266/VVC video, not a vvformat image; try ffmpeg"
_FOLLOWED = bytes(range(0x80, 0x100))
"""The byte values that say that another byte of a Number follows."""


def is_album(prefix: bytes) -> bool:
    """Whether a file's first chunk is a header of version 1 with an album's flags."""
    if not prefix.startswith(SIGNATURE + b"H"):
        return False
    last_of_length = prefix[len(SIGNATURE) + 1 :].lstrip(_FOLLOWED)
    return last_of_length[1:3] in (bytes([1, ALBUM_FLAGS | more]) for more in (0, DIRECTORY_FLAG))


def looks_like_h266(prefix: bytes) -> bool:
    """Whether a file begins with a start code and a NAL unit that can open an H.266 stream."""
    unit = prefix.lstrip(b"\0")
    if len(prefix) - len(unit) not in (2, 3) or len(unit) < 3 or unit[0] != 1:
        return False
    layer, kind, temporal_id_plus_1 = unit[1], unit[2] >> 3, unit[2] & 7
    return layer < 56 and 12 <= kind <= 23 and temporal_id_plus_1 == 1


def is_video(path: "Path") -> bool:
    """Return whether a file looks like raw H.266 video.

    A start code alone is enough only if the name ends in .vvc, since an icon can start that way
    too.
    """
    prefix = prefix_of(path)
    start_code = prefix.startswith(START_CODES)
    return looks_like_h266(prefix) or (start_code and path.suffix.lower() == ".vvc")


def prefix_of(path: "Path") -> bytes:
    with path.open("rb") as file:
        return file.read(PREFIX_BYTES)
