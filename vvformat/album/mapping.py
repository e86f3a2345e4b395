"""The public class `Album`, which reads one."""

import os
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from typing import IO, Any, Self

from PIL import Image

from vvformat.api import (
    File,
    checked_limits,
    is_a_path,
    seekable,
    tree_of,
)
from vvformat.atomic import file_identity
from vvformat.errors import VVCError, naming, naming_member
from vvformat.file.album.reading import AlbumReader
from vvformat.file.reading import Part
from vvformat.limits import Limits
from vvformat.plugin.image_file import VVCImageFile
from vvformat.tree.tree import Tree


class Album(Mapping[str, Image.Image]):
    """The pictures of an album by their names, in the order in which they were written.

    Opening reads only the index. Each lookup decodes a new image, which stays good when the album
    is closed. Threads and forked processes can share an album, and one that was opened by its path
    can be pickled. The copy opens the file again, and refuses to go on if it has changed.

    Raises:
        VVCError: The index is damaged or over `limits`; or, on a lookup, that member is.
    """

    _own: IO[bytes] | None = None
    _is_replaced = False

    def __init__(self, file: File, *, limits: Limits | None = None) -> None:
        self._path, limits = None, checked_limits(limits)
        with ExitStack() as stack:
            if is_a_path(file):
                self._path = os.path.realpath(file)
                file = self._own = stack.enter_context(open(file, "rb"))
                self._identity = file_identity(os.fstat(file.fileno()))
            self._name = getattr(file, "name", None)
            with naming(self._name):
                self._opened = AlbumReader(seekable(file), limits)
            stack.pop_all()
        self._closed = False

    @property
    def _reader(self) -> AlbumReader:
        """The reader of the album. It raises VVCError if the file has changed since pickling.

        The error is raised here because one raised while unpickling would take a worker pool down.
        """
        if self._is_replaced:
            with naming(self._name):
                raise VVCError("the album has been replaced since it was opened: open it again")
        return self._opened

    def __getitem__(self, name: str) -> Image.Image:
        parts = self._parts_of(name)
        with naming(self._name), naming_member(name):
            for width, height in (part.front.header.size for part in parts):
                self._reader.limits.check("pixels", width * height)
        return VVCImageFile._of_member(parts, self._name, name)

    def tree(self, name: str) -> Tree:
        """Return a member as `vvformat.read` would, with all the bits of deep colour."""
        parts, names = self._parts_of(name), (naming_member(name), naming(self._name))
        with names[1], names[0]:
            return tree_of(parts, *names)

    def _parts_of(self, name: str) -> list[Part]:
        if (number := self._number_of(name)) is None:
            raise KeyError(name)
        if self._closed:
            raise ValueError("the album is closed")
        with naming(self._name), naming_member(name):
            return self._reader.parts(number)

    def __contains__(self, name: object) -> bool:
        return self._number_of(name) is not None

    def _number_of(self, name: object) -> int | None:
        index = self._reader.index
        with naming(self._name):
            return index.find(name) if isinstance(name, str) else None

    def __iter__(self) -> Iterator[str]:
        index = self._reader.index
        with naming(self._name):
            return iter(index.names)

    def __len__(self) -> int:
        return len(self._reader.index)

    # Albums compare by identity, because `Mapping.__eq__` would decode every member.
    __eq__, __hash__ = object.__eq__, object.__hash__

    def __repr__(self) -> str:
        return f"<vvformat.Album of {len(self._opened.index):,} members>"

    def __getstate__(self) -> tuple[Any, ...]:
        if self._path is None:
            raise TypeError("only an album that was opened by its path can be pickled")
        digest = None if self._closed else self._reader.digest
        return self._path, self._reader.limits, self._identity, digest

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        path, limits, *stated = state  # A pickle of release 2 has only the first two.
        Album.__init__(self, path, limits=limits)
        # A copy of the file, as on another machine, is still the same album.
        if stated and stated[0] != self._identity:
            self._is_replaced = stated[1] != self._opened.digest

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def __del__(self) -> None:
        """Close the file, since nothing else closes a copy that was unpickled in a worker."""
        if self._own:
            self._own.close()

    def close(self) -> None:
        """Close the file, if it was opened by its path, and free the decoded bases."""
        self._closed = True
        self._opened.forget_bases()
        if self._own:
            self._own.close()
