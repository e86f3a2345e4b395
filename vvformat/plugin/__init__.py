"""Pillow's `ImageFile` and save handlers for .vvc."""

from PIL import Image

from vvformat.plugin.image_file import VVCImageFile, accept
from vvformat.plugin.saving import save, save_all


def register() -> None:
    """Teach Pillow the format "VVC" and the extension .vvc. Importing vvformat does this too."""
    Image.register_open(VVCImageFile.format, VVCImageFile, accept)
    Image.register_save(VVCImageFile.format, save)
    Image.register_save_all(VVCImageFile.format, save_all)
    Image.register_extension(VVCImageFile.format, ".vvc")
    Image.register_mime(VVCImageFile.format, "image/x-vvformat")
