"""The public functions: `encode`, `write`, `read` and `count_parts`."""

import errno
import io
import os
import secrets
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import numpy as np
from PIL import Image

from vvformat.atomic import replacing, temporary_beside, write_all
from vvformat.compressor import Compressor
from vvformat.encoder.default import Source
from vvformat.encoder.options import Options, Progress
from vvformat.errors import naming, whole_number
from vvformat.file.album.reading import parts_in
from vvformat.file.drawing import are_alike, stack_of
from vvformat.file.reading import Opener, Part, opener_of, warn_if_over_limits
from vvformat.file.signature import H266_HINT, SIGNATURE, is_video
from vvformat.file.writing import build_file
from vvformat.foreign import frame_of
from vvformat.foreign.origin import source_of_image
from vvformat.frames.pictures import contents_of
from vvformat.limits import Limits
from vvformat.metadata import ONLY_AN_ARRAY
from vvformat.notes import note
from vvformat.tree.array_input import ENCODE_ARRAY_HINT, Fitted
from vvformat.tree.picture import Picture
from vvformat.tree.raster import Content, Contents, Raster
from vvformat.tree.sharing import canonical_picture, check_sides, share_frames
from vvformat.tree.tree import Tree

if TYPE_CHECKING:
    from typing_extensions import TypeIs

Name = str | bytes | os.PathLike[str]
File = Name | IO[bytes]


def encode(
    image: Any,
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
    mode: str | None = None,
) -> Tree:
    """The tree of a Pillow image's current frame, of a (height, width[, channels]) array or a tree.

    An array may be anything that has `shape` and `dtype` and can be sliced, such as a memory map
    or a Dask or Zarr array. It is read a strip at a time. Integers of any dtype will do, if their
    values fit the mode. Colour of dtype uint16 keeps its 16 bits, if any sample is over 255.

    Give at most one goal. With none, the tree is exact unless all of the image looks like a
    photograph, which gets `quality=80`.

    Args:
        image: The pixels.
        lossless: Share identical blocks only. False is the same as leaving it out.
        v: At most this many types on each level; or one number for each level, from the root.
        quality: From 0 to 100, where 100 is exact.
        psnr: Reach at least this many decibels.
        max_bytes: Keep the whole file within this size.
        coding: "quick", "context", "deflate" or "plain", for `write` and for measuring sizes.
        method: With `v`: "ward", the default, or "paper" for the published recipe.
        seed: Seeds the random choices, so that the same call gives the same tree.
        progress: Called now and then with the share of the work that is done, from 0 to 1.
        mode: The mode of an array, where its dtype and shape suggest another.
    """
    options = Options(
        lossless=lossless,
        v=v,
        quality=quality,
        psnr=psnr,
        max_bytes=max_bytes,
        method=method,
        seed=seed,
        progress=progress,
    )
    compressor = Compressor(options, coding)
    if isinstance(image, Image.Image | Tree) and mode not in (None, image.mode):
        raise ValueError(f"mode={mode!r} is for arrays; convert the image of mode {image.mode}")
    exact: Contents
    if isinstance(image, Image.Image):
        exact, source = list(contents_of([frame_of(image, {})])), source_of_image(image)
    else:
        exact, source = without_pillow(image, mode, compressor)
    (picture,) = compressor.approximate(compressor.prepared(exact), source)
    compressor.report(1.0)
    return Tree(picture, compressor.coding)


def write(tree: Tree, file: File, *, coding: str | None = None) -> None:
    """Write a tree to a path, which is replaced whole or not at all, or to a binary stream.

    `coding` defaults to the one given to `encode`, and else to the smallest that is fast here.
    Naming one gives a pure tree, in which a wavelet layer becomes exact pixels.
    """
    if not isinstance(tree, Tree):
        raise TypeError(f"tree must be a vvformat.Tree, not {tree!r:.60}")
    compressor = Compressor(Options(), tree._coding if coding is None else coding)
    content = _content_of(tree)
    # A tree keeps a layer that it was encoded with, unless a coding is named here.
    if coding is not None or isinstance(content, Raster):
        (content,) = compressor.prepared([content], tree._limits)
    data = build_file([content], compressor.coding)
    warn_if_over_limits(data)
    with writing_to(file) as (stream, _):
        write_all(stream, data)


def read(file: File, *, part: int | None = None, limits: Limits | None = None) -> Tree:
    """The tree in a path or a binary stream. No pixel is drawn, so the image may be of any size.

    A file may have several parts, and `part` says which to read. Without it, parts of one size,
    mode and palette are read as one stack; of any others the first is read, with a warning. The
    parts of an album are those of all its members, in order. A large picture or a stack in the
    quick coding is decoded as the tree is used.

    Raises:
        VVCError: The file is damaged, newer than this reader, or over `limits`.
    """
    limits = checked_limits(limits)
    if is_a_path(file):
        with open(file, "rb") as opened:
            return _tree_in(opened, part, limits, opener_of(file) if opened.seekable() else None)
    return _tree_in(file, part, limits, None)


def _tree_in(file: IO[bytes], part: int | None, limits: Limits, reopen: Opener | None) -> Tree:
    stream, named = seekable(file), naming(getattr(file, "name", None))
    with named:
        parts = parts_in(stream, limits, reopen)
        number = 0 if part is None else whole_number("part", part)
        if not 0 <= number < len(parts):
            raise ValueError(
                f"part must be from 0 to {len(parts) - 1}, not {part}"
                if parts
                else "the album has no members"
            )
        if part is None and isinstance(parts, list):
            return tree_of(parts, named)
        if part is None and len(parts) > 1:
            note(f"this is the first of an album's {len(parts):,} parts: use vvformat.Album")
        return tree_of([parts[number]], named)


def tree_of(parts: list[Part], *names: naming) -> Tree:
    """Return the tree of a stack, or else of the first part. `names` go into any later error."""
    is_stack = len(parts) > 1 and are_alike(parts)
    if len(parts) > 1 and not is_stack:
        note(
            f"this is only the first of {len(parts):,} parts that differ: `part=` reads the others"
        )
    content = stack_of(parts) if is_stack else parts[0].content()
    for name in names:
        if isinstance(content, Raster):  # A tile may yet turn out to be damaged.
            content = replace(content, region=name.around(content.region))
    if (layout := parts[0].front.metadata.array) and layout.form != "values":
        note(ONLY_AN_ARRAY)
    elif layout and layout.is_turned:
        note(
            f"the tree has the array's axes in the order {layout.order}: use vvformat.decode_array"
        )
    return Tree(content, limits=parts[0].limits)


def count_parts(file: File, *, limits: Limits | None = None) -> int:
    """Return how many parts `read` can choose from in a file, without decoding any."""
    if is_a_path(file):
        with open(file, "rb") as opened:
            return count_parts(opened, limits=limits)
    with naming(getattr(file, "name", None)):
        return len(parts_in(seekable(file), checked_limits(limits)))


def is_a_path(file: File) -> "TypeIs[Name]":
    """Return whether `file` is a path. Raise ValueError if it is a .vvc file's contents."""
    if isinstance(file, bytes) and file.startswith(SIGNATURE):
        raise ValueError("these bytes are a .vvc, and not its path: give io.BytesIO(data)")
    return isinstance(file, str | bytes | os.PathLike)


def checked_limits(limits: Limits | None) -> Limits:
    if not isinstance(limits, Limits | None):
        raise TypeError(f"limits must be a vvformat.Limits, not {limits!r}")
    return limits or Limits()


def seekable(file: IO[bytes]) -> IO[bytes]:
    """Return the stream if it can seek, and otherwise a copy of its contents in memory."""
    stream = _stream(file, "read")
    return (
        stream if hasattr(stream, "seekable") and stream.seekable() else io.BytesIO(stream.read())
    )


@contextmanager
def writing_to(file: File) -> Iterator[tuple[IO[bytes], Path | None]]:
    """Yield a stream that writes to `file`, and the file's folder, or None if there is none.

    The path of an ordinary file is replaced whole or not at all. A stream, a device or a pipe is
    written to directly, and has no folder.
    """
    if not is_a_path(file):
        yield _stream(file, "write"), None
        return
    path = Path(os.fsdecode(file))
    if path.exists() and not path.is_file():  # A device or a pipe cannot be replaced.
        with path.open("wb") as stream:
            yield stream, None
        return
    if path.exists() and is_video(path):
        raise FileExistsError(errno.EEXIST, H266_HINT, str(path))
    token = secrets.token_hex(8)
    try:
        with replacing(path, token) as temporary, temporary.open("wb") as stream:
            yield stream, temporary.parent
    except OSError as error:
        if error.errno and error.filename in (None, str(temporary_beside(path, token))):
            error.filename = str(path)
        raise


def without_pillow(image: Any, mode: str | None, compressor: Compressor) -> tuple[Contents, Source]:
    """Return the exact picture of an array or a `Tree`, and what is known of its origin.

    A tree is not read as an array, because it would lose its palette.
    """
    if not isinstance(image, Tree):
        return [_picture_of(image, mode)], Source()
    if image._source.metadata.array and compressor.may_lose:
        raise ValueError("the tree of an array can only be kept exact")
    source = Source(exact_because="the source is a tree")
    return compressor.prepared([_content_of(image)], image._limits), source


def _content_of(tree: Tree) -> Content:
    source = tree._source
    return source if isinstance(source, Raster) else canonical_picture(source)


def _picture_of(array: Any, mode: str | None) -> Content:
    if not all(hasattr(array, name) for name in ("shape", "dtype", "__getitem__")):
        raise TypeError(f"image must be a Pillow image or an array, not {array!r:.60}")
    if len(array.shape) not in (2, 3):
        raise ValueError(
            f"an array must have shape (height, width[, channels]), and this one of dtype "
            f"{array.dtype} has {array.shape}; {ENCODE_ARRAY_HINT}"
        )
    if np.ma.is_masked(array):
        note("the array's mask is left out: give its `filled(value)` to keep it as a value")
    height, width, *channels = map(int, array.shape)
    fitted = Fitted.of(array, tuple(channels), mode)
    if fitted.mode.is_deep:
        check_sides((width, height))
        return Raster.of_frames([np.array(fitted[:])], fitted.mode)
    return Picture(share_frames((width, height), fitted.mode, [fitted]), fitted.mode)


def _stream(file: IO[bytes], method: str) -> IO[bytes]:
    if not hasattr(file, method) or isinstance(file, io.TextIOBase):
        raise TypeError(f"file must be a path or a binary stream, not {file!r:.60}")
    return file
