"""Read back a file that was written in another format, and report everything that it lost."""

import io
import math
from collections.abc import Iterator, Sequence
from dataclasses import fields, replace
from typing import IO, Any

import numpy as np
from PIL.ExifTags import TAGS
from PIL.ExifTags import Base as Tag

from vvformat.convert.jobs import Output
from vvformat.foreign.base import Format, Request
from vvformat.foreign.raw_profiles import with_profiles_from_text
from vvformat.frames.adapting import APPEARANCE_FIELDS, in_one_mode, look_of
from vvformat.frames.directories import ASCII, Directory
from vvformat.frames.exif import tags_of, with_dpi_from_exif
from vvformat.frames.frame import Frame
from vvformat.frames.turning import upright, upright_metadata
from vvformat.metadata import Metadata
from vvformat.modes import Model
from vvformat.notes import collecting, note
from vvformat.rectangles import Size

TAG_BLOCKS = ("exif", "geotiff")
"""Writers rebuild these blocks, so their tags are compared and not their bytes."""
COMPARED_ELSEWHERE = {Tag.Orientation, Tag.XResolution, Tag.YResolution, Tag.ResolutionUnit}
"""The EXIF tags that are checked indirectly, by comparing the upright pixels and the `dpi`."""
APART_ALLOWED = {"dpi": 0.02, "aspect": 1e-4, "gamma": 1e-5, "chromaticity": 1e-5}
"""The absolute tolerance for each metadata field that formats round."""
ONLY_A_FORM = ("dpi_unit", "sample_type")
"""The fields that say only how the source put something, and that change no value."""
SHOWN_BYTES = 8
"""The longest value, in bytes, that a message shows in hex."""


def checked(
    file: IO[bytes],
    format: Format,
    request: Request,
    frames: Sequence[Frame],
    originals: Sequence[Frame],
) -> Output:
    """Read a file back, warn of each difference, and return it as an `Output`.

    It was written from `frames`, which are the `originals` adapted to the format. The warnings
    and the PSNR compare it with `frames`, but it is exact only if it matches the `originals`.
    """
    is_lossy = request.quality is not None or not format.abilities().exact
    size = file.seek(0, io.SEEK_END)
    findings = _Findings(len(frames), expects_errors=is_lossy)
    with collecting():  # The reader's own warnings about a file that we wrote are discarded.
        back = format.read_back(file, frames, request)
        for number, kept in enumerate(back or ()):
            findings.count += 1
            if number < len(frames):
                findings.compare(frames[number], originals[number], kept)
    if back is None:
        note(f"Pillow cannot read {format.name} to check it")
        return Output(size, False, None)
    for loss in findings.losses():
        note(f"{format.name} {loss}")
    return Output(size, findings.exact and findings.count == len(originals), findings.psnr())


class _Findings:
    """Accumulates the differences between the frames that were written and those read back."""

    def __init__(self, written: int, *, expects_errors: bool) -> None:
        self._expects_errors = expects_errors
        self.written, self.count, self.exact = written, 0, True
        self._names = {verb: dict[str, None]() for verb in ("does not keep", "changes", "makes up")}
        self._compared: tuple[Metadata, Metadata] | None = None
        self._other_duration: str | None = None
        self._other_pixels: str | None = None
        self._other_size: Size | None = None
        self._error: float | None = 0.0
        self._pixels = 0

    def compare(self, wanted: Frame, original: Frame, kept: Frame) -> None:
        """Compare `kept`, which was read back, with `wanted`, which was made from `original`."""
        # Frames mostly share their metadata, so it is compared only when it changes.
        if (wanted.metadata, kept.metadata) != self._compared:
            self._compared = wanted.metadata, kept.metadata
            self._compare_metadata(_comparable(wanted), _comparable(kept))
        if not (self._other_duration or _same_duration(wanted, kept)):
            self._other_duration = f"{wanted.duration:g} ms becomes {kept.duration or 0:g} ms"
        ours, theirs = upright(wanted), upright(kept)
        if self.count == 1 and ours.size != theirs.size:
            self._other_size = theirs.size
        error = _error_between(ours, theirs)
        if error != 0 and ours.size == theirs.size and not self._other_pixels:
            self._other_pixels = _how_pixels_differ(ours, theirs)
        self._error = None if error is None or self._error is None else self._error + error
        self._pixels += math.prod(ours.size)
        is_as_it_was = original.pixels is wanted.pixels and look_of(original) == look_of(wanted)
        if self.exact:
            self.exact = (error if is_as_it_was else _error_between(upright(original), theirs)) == 0

    def losses(self) -> Iterator[str]:
        for verb, names in self._names.items():
            if listed := [name for name in names if name != "loop" or self.count > 1]:
                yield f"{verb}: {', '.join(listed)}"
        if self.count != self.written:
            yield f"keeps {self.count} of the {self.written} frames"
        elif self.count > 1 and self._other_duration:
            yield f"does not keep the durations as they are: {self._other_duration}"
        if self._other_pixels and not self._expects_errors:
            yield self._other_pixels
        if self._other_size:
            yield f"holds the image at {self._other_size[0]}x{self._other_size[1]}"

    def psnr(self) -> float | None:
        """Return the PSNR in dB, or None if the frames are identical or cannot be compared."""
        if not self._error or self.count != self.written:
            return None
        return 10 * math.log10(255**2 * self._pixels / self._error)

    def _compare_metadata(self, wanted: Metadata, kept: Metadata) -> None:
        for name in (field.name for field in fields(Metadata)):
            a, b = getattr(wanted, name), getattr(kept, name)
            if name in (*APPEARANCE_FIELDS, *ONLY_A_FORM):
                continue
            if a is not None and b is None:
                self._names["does not keep"][name] = None
            elif a is not None and not _says_the_same(name, a, b):
                self._names["changes"][_change_of(name, a, b)] = None
            elif a is None and b is not None and name == "dpi":
                self._names["makes up"][f"{name} {_in_words(b)}"] = None


def _comparable(frame: Frame) -> Metadata:
    """Return the frame's metadata in a normal form, regardless of where its format stores it."""
    metadata = with_dpi_from_exif(with_profiles_from_text(frame.metadata))
    metadata = upright_metadata(metadata, frame.size)
    tags = tags_of(metadata.exif)
    if not tags.children and tags.entries.keys() <= COMPARED_ELSEWHERE:
        metadata = replace(metadata, exif=None)
    text = list(metadata.text or ())
    if metadata.comment is None and text and text[-1][0] == "Comment":
        metadata = replace(metadata, comment=text.pop()[1].encode(), text=tuple(text) or None)
    if aspect := metadata.aspect:  # Most formats take only its ratio.
        ratio = aspect[0] / aspect[1]
        metadata = replace(metadata, aspect=None if ratio == 1 else (ratio, 1))
    return replace(metadata, loop=None if metadata.loop == 1 else metadata.loop)


def _says_the_same(name: str, wanted: Any, kept: Any) -> bool:
    if name in APART_ALLOWED:
        return bool(np.allclose(wanted, kept, rtol=0, atol=APART_ALLOWED[name]))
    return not _changed_tags(name, wanted, kept) if name in TAG_BLOCKS else bool(wanted == kept)


def _changed_tags(name: str, wanted: bytes, kept: bytes) -> list[int]:
    """Return the tags that have another value in the second block, or that it lacks."""

    def values_in(tags: Directory, parent: int = 0) -> dict[tuple[int, int], str]:
        found = {
            (parent, tag): repr(np.trim_zeros(e.numbers, "b")) for tag, e in tags.entries.items()
        }
        for tag, child in tags.children.items():
            found |= values_in(child, tag)
        return found

    tags, theirs = tags_of(wanted), values_in(tags_of(kept))
    # EXIF's first directory also says how the source stored its pixels, which may rightly go.
    may_go = {
        (0, tag) for tag, entry in tags.entries.items() if name == "exif" and entry.kind != ASCII
    }
    return [
        key[1]
        for key, value in values_in(tags).items()
        if theirs.get(key, value if key in may_go else None) != value
        and key[1] not in COMPARED_ELSEWHERE
    ]


def _change_of(name: str, wanted: Any, kept: Any) -> str:
    if name in TAG_BLOCKS:
        tags = _changed_tags(name, wanted, kept)
        return f"{name} in its tags {', '.join(TAGS.get(tag, str(tag)) for tag in tags)}"
    if name == "text":
        return f"the text {', '.join(repr(key) for key, _ in sorted(set(wanted) - set(kept)))}"
    return f"{name} from {_in_words(wanted)} to {_in_words(kept)}"


def _in_words(value: Any) -> str:
    if isinstance(value, bytes):
        return value.hex(" ") if len(value) <= SHOWN_BYTES else f"a block of {len(value):,} bytes"
    return " x ".join(f"{number:g}" for number in np.ravel(value))


def _how_pixels_differ(ours: Frame, theirs: Frame) -> str:
    if ours.mode != theirs.mode:
        return f"holds mode {ours.mode.name} as mode {theirs.mode.name}"
    count = np.count_nonzero((ours.pixels != theirs.pixels).reshape(-1, ours.mode.channels).any(1))
    return (
        f"changes {count:,} of a frame's pixels"
        if count
        else "changes the palette or the transparency"
    )


def _same_duration(wanted: Frame, kept: Frame) -> bool:
    return wanted.duration is None or abs(wanted.duration - (kept.duration or 0)) < 0.5


def _error_between(ours: Frame, theirs: Frame) -> float | None:
    """Return the squared error between two upright frames, or None if they are not comparable."""
    modes = ours.mode, theirs.mode
    if ours.size != theirs.size:
        return None
    if _same_values(ours, theirs):
        return 0.0
    if all(mode.model is Model.CMYK for mode in modes):
        return _squared_error(ours, theirs)
    can_be_rgb = all(mode.fits_rgba or mode.is_bilevel for mode in modes)
    return _squared_error(*in_one_mode([ours, theirs])) if can_be_rgb else None


def _same_values(ours: Frame, theirs: Frame) -> bool:
    if look_of(ours) == look_of(theirs):
        return ours.pixels.tobytes() == theirs.pixels.tobytes()
    whole_numbers = all(each.mode.is_wide and not each.mode.is_float for each in (ours, theirs))
    return whole_numbers and np.array_equal(ours.pixels, theirs.pixels)


def _squared_error(ours: Frame, theirs: Frame) -> float:
    """Return the squared error, summed over the pixels and averaged over the channels."""
    apart = np.subtract(ours.pixels, theirs.pixels, dtype=np.int16)
    return float(np.einsum("ijk,ijk->", apart, apart, dtype=np.int64)) / ours.mode.channels
