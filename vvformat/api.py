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
from vvformat.errors import whole_number
from vvformat.file.album.reading import parts_in
from vvformat.file.reading import naming, warn_if_over_limits
from vvformat.file.signature import H266_HINT, SIGNATURE, is_video
from vvformat.file.writing import asks_for_release_1, build_file
from vvformat.foreign import frame_of
from vvformat.foreign.origin import source_of_image
from vvformat.frames.pictures import pictures_of
from vvformat.limits import Limits
from vvformat.metadata import ONLY_AN_ARRAY
from vvformat.notes import note
from vvformat.tree.array_input import ENCODE_ARRAY_HINT, Fitted
from vvformat.tree.picture import Picture, Pictures
from vvformat.tree.raster import Raster
from vvformat.tree.sharing import canonical_picture, share_frames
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
    values fit the mode.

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
        mode: The Pillow mode of an array, where its dtype and shape suggest another.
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
    exact: Pictures
    if isinstance(image, Image.Image):
        exact, source = pictures_of([frame_of(image, {})]), source_of_image(image)
    else:
        exact, source = without_pillow(image, mode, compressor)
    (picture,) = compressor.approximate(exact, source)
    compressor.report(1.0)
    return Tree(picture, compressor.coding)


def write(tree: Tree, file: File, *, coding: str | None = None) -> None:
    """Write a tree to a path, which is replaced whole or not at all, or to a binary stream.

    `coding` defaults to the one given to `encode`, and else to the smallest that is fast here.
    Naming one gives a pure tree, in which a wavelet layer becomes exact pixels.
    """
    if not isinstance(tree, Tree):
        raise TypeError(f"tree must be a vvformat.Tree, not {tree!r:.60}")
    picture = tree._pure() if asks_for_release_1(coding) else tree._picture
    coding = tree._coding if coding is None else coding
    data = build_file([canonical_picture(picture)], coding)
    warn_if_over_limits(data)
    with writing_to(file) as (stream, _):
        write_all(stream, data)


def read(file: File, *, part: int = 0, limits: Limits | None = None) -> Tree:
    """The tree in a path or a binary stream. No pixel is drawn, so the image may be of any size.

    Pages that differ in size, mode or palette are separate trees: `part` says which to read.
    The parts of an album are those of all its members, in order. A large picture in the quick
    coding is decoded tile by tile, as the tree is used.

    Raises:
        VVCError: The file is damaged, newer than this reader, or over `limits`.
    """
    limits = checked_limits(limits)
    if is_a_path(file):
        with open(file, "rb") as opened:
            return read(opened, part=part, limits=limits)
    stream = seekable(file)
    with naming(name := getattr(file, "name", None)):
        parts = parts_in(stream, limits)
        if not 0 <= whole_number("part", part) < len(parts):
            raise ValueError(
                f"part must be from 0 to {len(parts) - 1}, not {part}"
                if parts
                else "the album has no members"
            )
        picture = parts[part].decode_on_demand()
    if isinstance(picture, Raster):  # A tile may yet turn out to be damaged.
        region, whole = naming(name).around(picture.region), naming(name).around(picture.whole)
        picture = replace(picture, region=region, whole=whole)
    if (layout := picture.metadata.array) and layout.form != "values":
        note(ONLY_AN_ARRAY)
    elif layout and layout.is_turned:
        note(
            f"the tree has the array's axes in the order {layout.order}: use vvformat.decode_array"
        )
    return Tree(picture, limits=limits)


def count_parts(file: File, *, limits: Limits | None = None) -> int:
    """Return how many trees `read` finds in a path or a binary stream, without decoding any."""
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


def without_pillow(image: Any, mode: str | None, compressor: Compressor) -> tuple[Pictures, Source]:
    """Return the exact picture of an array or a `Tree`, and what is known of its origin.

    A tree is not read as an array, because it would lose its palette.
    """
    if not isinstance(image, Tree):
        return [_picture_of(image, mode)], Source()
    picture = image._picture
    if picture.metadata.array and compressor.may_lose:
        raise ValueError("the tree of an array can only be kept exact")
    source = Source(exact_because="the source is a tree")
    return compressor.prepared([canonical_picture(picture)], image._limits), source


def _picture_of(array: Any, mode: str | None) -> Picture:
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
    return Picture(share_frames((width, height), fitted.mode, [fitted]), fitted.mode)


def _stream(file: IO[bytes], method: str) -> IO[bytes]:
    if not hasattr(file, method) or isinstance(file, io.TextIOBase):
        raise TypeError(f"file must be a path or a binary stream, not {file!r:.60}")
    return file
