"""The data that travels to a worker and back. It is plain, so that any executor can pickle it."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

from construct import ConstructError
from PIL import Image

from vvformat.encoder.options import Options
from vvformat.errors import LimitError
from vvformat.limits import Limits
from vvformat.rectangles import Box

Status = Literal[
    "converted", "added", "changed", "removed", "unchanged", "planned", "skipped", "failed"
]
"""What became of an input. "added" to "unchanged" occur only when an album is packed."""


class ConversionError(Exception):
    """One file cannot be converted. The message says why, without the file's name."""


class MismatchError(Exception):
    """An existing output does not match its input. The message says how it differs."""


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The settings that apply to every file of a batch. Most are vvconvert's flags."""

    options: Options = field(default_factory=Options)
    coding: str | None = None
    to: str | None = None
    """The extension, without its dot, of the format that .vvc inputs become."""
    out_dir: Path | None = None
    output: Path | None = None
    only: tuple[str, ...] = ()
    """Patterns for the members to unpack."""
    keep: bool = False
    remove: tuple[str, ...] = ()
    """Patterns for the members to remove."""
    rename: tuple[tuple[str, str], ...] = ()
    salvage: bool = False
    is_goal_remembered: bool = False
    """Whether the goal is an album's own. It then holds only for pictures that have changed."""
    as_trees: bool = False
    """Whether pictures are coded as for an album of release 2."""
    recursive: bool = False
    force: bool = False
    skip_if_larger: bool = False
    strip: bool = False
    strip_private: bool = False
    preserve: bool = False
    verify: bool = False
    crop: Box | None = None
    reduce: int = 1
    labels: bool = False
    limits: Limits = field(default_factory=Limits)

    @property
    def strips(self) -> bool:
        return self.strip or self.strip_private

    @property
    def proves_exact(self) -> bool:
        """Whether a file fails unless all of its samples are kept, as under --lossless --verify."""
        return self.verify and self.options.asks_for_exact

    @property
    def named_extension(self) -> str | None:
        """The outputs' extension, without its dot, if --to or -o gives one."""
        return self.to or (self.output.suffix[1:] if self.output else None)


@dataclass(frozen=True, slots=True)
class Job:
    source: str
    target: str
    format: str
    """Pillow's name for the format of the target."""
    extension: str
    """The target's extension, which picks a variant of some formats. It is set for a pipe too."""
    from_vvc: bool
    member: str | None = None
    """The name of the member to read, if the source is an album."""
    name: str | None = None
    """The name that the picture gets as a member, if the target is an album."""

    def result(self, status: Status, reason: str | None = None) -> "Result":
        return Result(self.source, self.target, status, reason, member=self.name or self.member)


@dataclass(frozen=True)
class Output:
    """What is known of a converted file."""

    size: int
    exact: bool
    psnr: float | None
    why: str | None = None

    def reported_in(self, result: "Result", input_bytes: int | None) -> "Result":
        """Return `result` with the sizes and the fidelity of this output filled in."""
        sized = replace(result, input_bytes=input_bytes, output_bytes=self.size)
        return replace(sized, exact=self.exact, psnr=self.psnr, why=self.why)


@dataclass(frozen=True, slots=True)
class Result:
    """What became of one input. `vvconvert --json` prints these fields."""

    input: str
    output: str | None
    status: Status
    reason: str | None = None
    """Why the file was skipped or failed."""
    input_bytes: int | None = None
    output_bytes: int | None = None
    exact: bool | None = None
    psnr: float | None = None
    notes: tuple[str, ...] = ()
    """Whatever was lost or changed on the way."""
    why: str | None = None
    """Why the encoder chose exact or lossy coding, if no goal was given."""
    member: str | None = None
    """The picture's name in the album that is packed or unpacked."""


def reason_for(error: BaseException) -> str:
    """Return a message for the user about an error, without the file name of an OSError."""
    if isinstance(error, MemoryError):
        return "there is not enough memory"
    if isinstance(error, Image.DecompressionBombError):
        return "it has more pixels than the limit; to allow that, give --limit pixels=N"
    if isinstance(error, LimitError):
        fewer = ", or use --crop or --reduce on a .vvc" if "pixels" in error.limit else ""
        return f"{error.excess}; to allow that, give --limit {error.limit}=N{fewer}"
    if isinstance(error, ConstructError):
        return "damaged: one of its headers is cut short or malformed"
    if isinstance(error, OSError) and error.strerror:
        return error.strerror
    if isinstance(error, ConversionError | OSError | ValueError | SyntaxError) and str(error):
        return str(error)
    return f"an unexpected {type(error).__name__} ended the work" + f": {error}" * bool(str(error))
