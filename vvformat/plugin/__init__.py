"""Pillow's `ImageFile` and save handlers for .vvc.

Every program that might meet a .vvc registers them, so they are imported only when one does.
"""

from typing import IO

from PIL import Image, ImageFile

from vvformat.file.signature import H266_HINT, SIGNATURE, looks_like_h266

FORMAT = "VVC"


def register() -> None:
    """Teach Pillow the format "VVC" and the extension .vvc. Importing vvformat does this too."""
    Image.register_open(FORMAT, _open, _accept)
    Image.register_save(FORMAT, _save)
    Image.register_save_all(FORMAT, _save_all)
    Image.register_extension(FORMAT, ".vvc")
    Image.register_mime(FORMAT, "image/x-vvformat")


def _accept(prefix: bytes) -> bool | str:
    """A string means no, and becomes a warning if no other format takes the file."""
    return H266_HINT if looks_like_h266(prefix) else prefix.startswith(SIGNATURE)


def _open(stream: IO[bytes], filename: str | bytes) -> ImageFile.ImageFile:
    from vvformat.plugin.image_file import VVCImageFile

    return VVCImageFile(stream, filename)


def _save(image: Image.Image, stream: IO[bytes], filename: str | bytes) -> None:
    from vvformat.plugin.saving import save

    save(image, stream)


def _save_all(image: Image.Image, stream: IO[bytes], filename: str | bytes) -> None:
    from vvformat.plugin.saving import save_all

    save_all(image, stream)
