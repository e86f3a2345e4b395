"""Pillow's `ImageFile` and save handlers for .vvc.

`Image.open` goes to `image_file`, which reads the header and the metadata at once and draws a frame
on `load`. For an album, `album_frames` finds the member that holds each frame. `Image.save` goes to
`saving`, which turns the frames into pictures and gives those to a `Compressor`.

Registering has to be cheap for programs that never meet a .vvc file, so these modules are imported
only when one is opened or saved.
"""

from typing import IO, TYPE_CHECKING

from PIL import Image

from vvformat.file.signature import H266_HINT, MIME_TYPE, SIGNATURE, looks_like_h266

if TYPE_CHECKING:  # The start-up hook may run this while `ImageFile` is only half imported.
    from PIL import ImageFile

FORMAT = "VVC"


def register() -> None:
    """Teach Pillow the format "VVC" and the extension .vvc. Importing vvformat does this too."""
    Image.register_open(FORMAT, _open, _accept)
    Image.register_save(FORMAT, _save)
    Image.register_save_all(FORMAT, _save_all)
    Image.register_extension(FORMAT, ".vvc")
    Image.register_mime(FORMAT, MIME_TYPE)


def _accept(prefix: bytes) -> bool | str:
    """Return whether the file is a .vvc image, or a hint if it is H.266 video.

    Pillow takes a string as a refusal, and warns with it if no other format accepts the file.
    """
    return H266_HINT if looks_like_h266(prefix) else prefix.startswith(SIGNATURE)


def _open(stream: IO[bytes], filename: str | bytes) -> "ImageFile.ImageFile":
    from vvformat.plugin.image_file import VVCImageFile

    return VVCImageFile(stream, filename)


def _save(image: Image.Image, stream: IO[bytes], filename: str | bytes) -> None:
    from vvformat.plugin.saving import save

    save(image, stream)


def _save_all(image: Image.Image, stream: IO[bytes], filename: str | bytes) -> None:
    from vvformat.plugin.saving import save_all

    save_all(image, stream)
