"""The public interface to albums: `Album` reads one, and `write_album` writes one."""

import os
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, Self

from PIL import Image

from vvformat import codings
from vvformat.album.locking import locked
from vvformat.album.packing import DRAFTING_SHARE, Packer
from vvformat.api import (
    File,
    checked_limits,
    is_a_path,
    seekable,
    tree_of,
    without_pillow,
    writing_to,
)
from vvformat.atomic import file_identity
from vvformat.compressor import Compressor
from vvformat.encoder.options import Options, Progress
from vvformat.errors import VVCError
from vvformat.file.album.index import check_name
from vvformat.file.album.reading import AlbumReader
from vvformat.file.reading import Part, naming, naming_member
from vvformat.foreign import frames_of
from vvformat.foreign.origin import source_of_image
from vvformat.frames.pictures import contents_of
from vvformat.limits import Limits
from vvformat.plugin.image_file import VVCImageFile
from vvformat.threads import thread_count
from vvformat.tree.raster import Contents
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
        number = self._reader.index.numbers[name]
        if self._closed:
            raise ValueError("the album is closed")
        with naming(self._name), naming_member(name):
            return self._reader.parts(number)

    def __contains__(self, name: object) -> bool:
        return name in self._reader.index.numbers

    def __iter__(self) -> Iterator[str]:
        return iter(self._reader.index.names)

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


def write_album(
    images: Mapping[str, Any],
    file: File,
    *,
    lossless: bool = False,
    v: int | Sequence[int] | None = None,
    quality: float | None = None,
    psnr: float | None = None,
    max_bytes: int | None = None,
    coding: str | None = None,
    method: str | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> None:
    """Write named pictures to a stream, or to a path, which is replaced whole or not at all.

    A picture is a Pillow image with all its frames, an array or a `Tree`. Each is looked up once,
    and released before the next. They are exact unless a goal is given, which applies to each as if
    it were a file of its own. `vvformat.encode` explains the options.
    """
    if not (hasattr(images, "keys") and hasattr(images, "__getitem__")):
        raise TypeError(f"images must be a mapping of names to pictures, not {images!r:.60}")
    goals: dict[str, Any] = {"v": v, "quality": quality, "psnr": psnr, "max_bytes": max_bytes}
    options = Options(lossless=lossless, method=method, seed=seed, progress=progress, **goals)
    options = replace(options.or_lossless(), progress=None)
    codings.choose(coding)
    names = list(dict.fromkeys(map(check_name, images.keys())))
    report = progress or (lambda done: None)
    with (
        locked(Path(os.fsdecode(file))) if is_a_path(file) else nullcontext(),
        writing_to(file) as (stream, folder),
        tempfile.TemporaryFile(dir=folder) as scratch,
    ):
        packer = Packer(scratch)
        for number, name in enumerate(names, 1):
            try:
                packer.add(
                    name, *_draft_of(images[name], Compressor(options, coding, for_album=True))
                )
            except Exception as error:
                error.add_note(f"while adding {name!r} to the album")
                raise
            report(DRAFTING_SHARE * number / len(names))
        rest = 1 - DRAFTING_SHARE
        packer.write(
            stream, names, thread_count(), lambda done: report(DRAFTING_SHARE + rest * done)
        )
    report(1.0)


def _draft_of(image: Any, compressor: Compressor) -> tuple[bytes, bool]:
    """Return the picture as a file of its own, and whether it came from a lossy format."""
    exact: Contents
    if isinstance(image, Image.Image):
        exact, source = list(contents_of(frames_of(image, {}))), source_of_image(image)
    else:
        exact, source = without_pillow(image, None, compressor)
    return compressor.compressed(exact, source), source.is_lossy
