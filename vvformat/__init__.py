"""The .vvc image format: V-variable image compression. Importing this registers it with Pillow.

The names in `__all__` are the public interface. Every submodule is private.

To write an image, `foreign` reads it into the plain pixels and metadata of `frames`, and `tree`
finds its distinct blocks. `compressor` lets `encoder` make that tree lossy if the goal calls for
it. Then `codings` turns the tree into bytes, and `file` puts chunks around them. To read an image,
`file` checks the chunks against the `limits`, `codings` decodes the tree, and `tree` and `layer`
draw the pixels.

The entry points are `api`, `plugin` (for Pillow), `album`, `arrays` and `cli`. docs/development.md
has a map of all the packages.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from vvformat.plugin import register

if TYPE_CHECKING:
    from vvformat.album.editing import update_album, write_album
    from vvformat.album.mapping import Album
    from vvformat.api import count_parts, encode, read, write
    from vvformat.arrays.reading import decode_array
    from vvformat.arrays.writing import encode_array
    from vvformat.errors import VVCError
    from vvformat.limits import Limits
    from vvformat.plugin.image_file import VVCImageFile
    from vvformat.tree.tree import Tree

__all__ = [
    "Album",
    "Limits",
    "Tree",
    "VVCError",
    "VVCImageFile",
    "count_parts",
    "decode_array",
    "encode",
    "encode_array",
    "read",
    "register",
    "update_album",
    "write",
    "write_album",
]
__version__ = "3.0.0"

_HOMES = {
    "Album": "album.mapping",
    "Limits": "limits",
    "Tree": "tree.tree",
    "VVCError": "errors",
    "VVCImageFile": "plugin.image_file",
    "count_parts": "api",
    "decode_array": "arrays.reading",
    "encode": "api",
    "encode_array": "arrays.writing",
    "read": "api",
    "update_album": "album.editing",
    "write": "api",
    "write_album": "album.editing",
}
"""The submodule that defines each public name, other than `register`."""

if not TYPE_CHECKING:  # Hidden from type checkers, which would otherwise accept any misspelt name.

    def __getattr__(name: str) -> object:
        """Import a public name on first use, so that NumPy and construct load only if needed."""
        if name not in _HOMES:
            raise AttributeError(f"module 'vvformat' has no attribute {name!r}")
        return getattr(import_module(f"vvformat.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


register()
