"""The public functions that write albums: `write_album` and `update_album`."""

import os
import tempfile
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

from PIL import Image

from vvformat import codings
from vvformat.album import goals
from vvformat.album.locking import locked
from vvformat.album.packing import DRAFTING_SHARE, Packer
from vvformat.api import File, Name, checked_limits, is_a_path, without_pillow, writing_to
from vvformat.compressor import Compressor
from vvformat.encoder.options import Options, Progress
from vvformat.errors import naming
from vvformat.file.album.entries import check_name, folded_name, normal_name
from vvformat.file.album.reading import AlbumReader
from vvformat.foreign import frames_of
from vvformat.foreign.origin import source_of_image
from vvformat.frames.pictures import contents_of
from vvformat.limits import Limits
from vvformat.notes import note
from vvformat.threads import thread_count
from vvformat.tree.raster import Contents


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
    given: dict[str, Any] = {"v": v, "quality": quality, "psnr": psnr, "max_bytes": max_bytes}
    options = Options(lossless=lossless, method=method, seed=seed, progress=progress, **given)
    codings.choose(coding)
    names = _names_of(images)
    with (
        locked(Path(os.fsdecode(file))) if is_a_path(file) else nullcontext(),
        writing_to(file) as (stream, folder),
    ):
        _pack(images, {name: name for name in names}, names, stream, folder, None, options, coding)


def update_album(
    images: Mapping[str, Any],
    path: Name,
    *,
    remove: Iterable[str] = (),
    limits: Limits | None = None,
    coding: str | None = None,
    **goal: Any,
) -> None:
    """Add or replace the members in `images`, and remove those named. The others keep their bytes.

    The album is made if there is none, and is replaced whole or not at all. Without a goal, the
    one that the album remembers applies. `write_album` explains the pictures and the options.

    Raises:
        KeyError: The album has no member with a name in `remove`.
    """
    if not is_a_path(path):
        raise TypeError(f"an album is updated by its path, and not by {path!r:.60}")
    if isinstance(remove, str):
        raise TypeError(f"remove must be a list of names, not the string {remove!r}")
    options, limits, new = Options(**goal), checked_limits(limits), _names_of(images)
    codings.choose(coding)
    with locked(Path(os.fsdecode(path))), ExitStack() as stack:
        old, opened = None, stack.enter_context(ExitStack())
        if os.path.exists(path):
            with naming(path):
                old = AlbumReader(opened.enter_context(open(path, "rb")), limits)
        had = old.index.names if old else []
        spelled = {name: spelling_in(old, name) for name in new}
        gone = {spelling_in(old, name) for name in remove}
        if missing := gone.difference(had):
            raise KeyError(min(missing))
        names = names_after(had, spelled.values(), gone - {*spelled.values()})
        stream, folder = stack.enter_context(writing_to(path))
        _pack(images, spelled, names, stream, folder, old, options, coding)
        opened.close()  # Windows cannot replace a file that is open.


def spelling_in(album: AlbumReader | None, name: str) -> str:
    """Return the name as the album has it, if it has one that Unicode calls equivalent."""
    number = album.index.find(name) if album else None
    return name if album is None or number is None else album.index.entry(number).name


def names_after(before: list[str], added: Iterable[str], removed: Iterable[str]) -> list[str]:
    """Return the members' names after a change, sorted if the old ones were sorted."""
    gone = set(removed)
    names = list(dict.fromkeys([*(name for name in before if name not in gone), *added]))
    return sorted(names) if before == sorted(before) else names


def _names_of(images: Mapping[str, Any]) -> list[str]:
    if not (hasattr(images, "keys") and hasattr(images, "__getitem__")):
        raise TypeError(f"images must be a mapping of names to pictures, not {images!r:.60}")
    names, seen = list(dict.fromkeys(map(check_name, images.keys()))), dict[str, str]()
    for name in names:
        if (other := seen.setdefault(normal_name(name), name)) != name:
            raise ValueError(f"{other!a} and {name!a} are one name in two Unicode forms")
    return names


def _pack(
    images: Mapping[str, Any],
    spelled: dict[str, str],
    names: list[str],
    stream: IO[bytes],
    folder: Path | None,
    old: AlbumReader | None,
    options: Options,
    coding: str | None,
) -> None:
    """Write an album of these `names`. `spelled` has the member's name for each key of `images`."""
    report = options.progress or (lambda done: None)
    options, coding = goals.goal_for(old, replace(options, progress=None), coding)
    as_release_2, uses = goals.stays_release_2(old, coding), Counter(map(folded_name, names))
    for name in spelled.values():
        if uses[folded_name(name)] > 1:
            note(f"{name!r} differs from another name only in case, so it cannot be unpacked")
    with tempfile.TemporaryFile(dir=folder) as scratch:
        packer = Packer(scratch, old)
        for number, (key, name) in enumerate(spelled.items(), 1):
            compressor = Compressor(options, coding, for_album=True, as_trees=as_release_2)
            try:
                packer.add(name, *_draft_of(images[key], compressor))
            except Exception as error:
                error.add_note(f"while adding {key!r} to the album")
                raise
            report(DRAFTING_SHARE * number / len(spelled))
        packer.write(
            stream,
            names,
            goal=goals.to_remember(old, options, coding, 0 < len(spelled) == len(names)),
            as_release_2=as_release_2,
            threads=thread_count(),
            progress=lambda done: report(DRAFTING_SHARE + (1 - DRAFTING_SHARE) * done),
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
