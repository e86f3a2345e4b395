"""The .vvc image format: V-variable image compression. Importing this registers it with Pillow.

The names in `__all__` are the public interface. Every submodule is private.
"""

from vvformat.library import encode, read, write
from vvformat.plugin import register
from vvformat.plugin.image_file import VVCImageFile
from vvformat.tree.limits import Limits, VVCError
from vvformat.tree.tree import Tree

__all__ = ["Limits", "Tree", "VVCError", "VVCImageFile", "encode", "read", "register", "write"]
__version__ = "1.0.0"

register()
