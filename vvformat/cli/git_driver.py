"""What git runs for .vvc files, once `vvsetup git` has told it to.

Git gives temporary copies of the file, and /dev/null for a side that lacks it.
"""

import os
import shlex
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import click

from vvformat.atomic import replacing
from vvformat.cli import terminal
from vvformat.convert.jobs import ConversionError, reason_for
from vvformat.diff.changes import Differ
from vvformat.diff.describing import line_of, summary_of
from vvformat.diff.listing import described, lines_of
from vvformat.diff.merging import Conflict, Merge
from vvformat.diff.sides import Side, side_at
from vvformat.escaping import printable
from vvformat.file.album.reading import AlbumReader
from vvformat.file.signature import is_album, prefix_of
from vvformat.limits import Limits

NO_FILE = ("/dev/null", os.devnull)
REMINDERS = (
    "Run these from the top folder of the repository.",
    "In a rebase, ours is the branch that you rebase onto.",
)
AS_GIT_GIVES = {"ignore_unknown_options": True, "help_option_names": []}
"""A file's name may start with a dash."""


@click.group()
def git_driver() -> None:
    """Show and merge .vvc files for git."""


@git_driver.command(context_settings=AS_GIT_GIVES)
@click.argument("file")
def text(file: str) -> None:
    """Print a line for each picture. Git compares these lines in `git log -p` and `git show`."""
    try:
        lines = lines_of(_side_at(file))
    except (OSError, ConversionError) as error:
        lines = [f"error: {reason_for(error)}"]
    for line in lines:
        click.echo(printable(line))


@git_driver.command(context_settings=AS_GIT_GIVES)
@click.argument("path")
@click.argument("rest", nargs=-1)
def diff(path: str, rest: tuple[str, ...]) -> None:
    """Print what `git diff` shows. It never fails, since git would then show no further files."""
    if not rest:
        click.echo(printable(f"* Unmerged path {path}"))
        return
    old, _, _, new, _, _, *renamed = rest
    click.echo(printable(f"vvdiff a/{path} b/{renamed[0] if renamed else path}"))
    try:
        changes = list(Differ().changes(_side_at(old, path), _side_at(new, path)))
    except (OSError, ConversionError) as error:
        click.echo(printable(f"error: {reason_for(error)}"))
        return
    for change in changes:
        if change.status != "same":
            click.echo(printable(line_of(change)))
    click.echo(summary_of(Counter(change.status for change in changes)))


@git_driver.command(context_settings=AS_GIT_GIVES)
@click.argument("files", nargs=3, type=click.Path(path_type=Path))
@click.argument("path")
def merge(files: tuple[Path, Path, Path], path: str) -> None:
    """Join their changes into our file, which is the second. Exit with 1 on a conflict."""
    quoted = shlex.quote(f"./{path}")  # No name can then be taken for a flag.
    try:
        if all(is_album(prefix_of(file)) for file in files[1:]):
            advice = [line for each in _merged_albums(*files) for line in _advice_on(each, quoted)]
        else:
            advice = [] if _merged_pictures(*files) else [f"{path} was changed on both sides"]
            advice += _choosing_a_side(quoted) * bool(advice)
    except (OSError, ConversionError) as error:
        advice = [f"{path} cannot be merged: {reason_for(error)}", *_choosing_a_side(quoted)]
    if advice:
        ending = f"Then: git add {quoted}"
        click.echo("\n".join(map(printable, [*advice, ending, *REMINDERS])), err=True)
        sys.exit(terminal.FAILED)


def _side_at(file: str, name: str | None = None) -> Side:
    return Side() if file in NO_FILE else side_at(Path(file), Limits(), name)


def _merged_albums(ancestor: Path, ours: Path, theirs: Path) -> list[Conflict]:
    with (
        replacing(ours) as temporary,
        temporary.open("wb") as out,
        ancestor.open("rb") as old,
        ours.open("rb") as own,
        theirs.open("rb") as other,
    ):
        before = AlbumReader(old, Limits()) if is_album(prefix_of(ancestor)) else None
        joined = Merge(before, AlbumReader(own, Limits()), AlbumReader(other, Limits()))
        joined.write(out)
    if joined.drops_a_goal:
        click.echo("warning: both sides gave an album a new goal, and ours is kept", err=True)
    return joined.conflicts


def _merged_pictures(ancestor: Path, ours: Path, theirs: Path) -> bool:
    """Return whether the pictures can be merged, and make our file the result if so.

    They can if both sides have the same picture, or if one has only coded the old one anew.
    """
    old, own, other = (
        [described(each) for each in _side_at(str(file)).pictures.values()]
        if file.stat().st_size
        else []
        for file in (ancestor, ours, theirs)
    )
    if own == old != other:
        ours.write_bytes(theirs.read_bytes())
    return other in (old, own) or own == old


def _choosing_a_side(album: str) -> list[str]:
    return [f"  to keep {side}: git checkout --{side} -- {album}" for side in ("ours", "theirs")]


def _advice_on(conflict: Conflict, album: str) -> Iterator[str]:
    command, name = f"vvconvert --album {album}", shlex.quote(conflict.name)
    if conflict.other_name is None:
        yield f"CONFLICT in {album}: {conflict.name} {conflict.cause}, and is kept"
        yield f"  to drop it: {command} --remove {name}"
        return
    other = shlex.quote(conflict.other_name)
    yield f"CONFLICT in {album}: {conflict.name} {conflict.cause}. Theirs is kept as {other}"
    yield f"  to keep ours:   {command} --remove {other}"
    yield f"  to keep theirs: {command} --rename {other} {name}"


if __name__ == "__main__":
    terminal.run_command(git_driver)
